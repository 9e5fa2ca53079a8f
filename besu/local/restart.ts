/** `network restart`: one node at a time, and never one that the chain cannot spare. */
import { InputError, QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { splitProgress } from "../../base/progress";
import { type Arrival, awaitBlocks } from "./blocks";
import { assertKnownNames, readNetwork } from "./folder";
import { findEnded, keepNodes, startNode, stopAbandoned, stopNodes } from "./nodes";
import { planLocally, planStarts } from "./plan";
import { HeldRecord, isUp, readRecord } from "./record";
import { assertEnoughRun, awaitSpare } from "./spare";
import { trialName } from "./trial";
import { reportNetwork, type RunningNetwork, type RunOptions } from "./up";
import { LocalWatch } from "./watch";

/** Restarts the named nodes, or all that `up` left running, with their files as they now are. */
export async function networkRestart(folder: string, options: RunOptions): Promise<RunningNetwork> {
  const { nodes: names = [], onProgress } = options;
  const network = await readNetwork(folder);
  if (!(await readRecord(folder)).nodes.some(isUp)) throw nothingRuns(folder);

  return HeldRecord.during(folder, async (record) => {
    await stopAbandoned(record);
    if (!record.nodes.some(isUp)) throw nothingRuns(folder);
    if (record.trial !== undefined && record.trial !== trialName(network)) {
      const message = `${folder} has a new genesis, and is running a trial of the old one. Use network down, and then network up.`;
      throw new InputError("STATE_OF_OTHER_CHAIN", message);
    }
    const plan = await planLocally(record, network);
    assertKnownNames(
      folder,
      names,
      plan.nodes.map(({ name }) => name),
    );
    const chosen = plan.nodes.filter(({ name }) =>
      names.length > 0 ? names.includes(name) : record.node(name)?.run,
    );
    const ended = await findEnded(
      record,
      chosen.flatMap(({ name }) => record.node(name) ?? []),
    );
    const starts = await planStarts(record, plan, chosen);
    const watch = await LocalWatch.of(record, plan, starts);
    const look = await watch.look();
    const isAmong = (nodes: readonly { name: string }[], name: string): boolean =>
      nodes.some((node) => node.name === name);
    // Those that are down come first, since the chain may need them before it can spare another.
    const rankOf = (name: string): number =>
      Number(isAmong(look.nodes, name)) + Number(isAmong(look.validators, name));
    starts.sort((a, b) => rankOf(a.node.name) - rankOf(b.node.name));
    if (chosen.every(({ name }) => rankOf(name) > 0))
      assertEnoughRun(
        watch,
        look,
        chosen.map(({ name }) => name),
      );
    const besu = await options.findBesu();

    const done: string[] = [];
    let arrival: Arrival = { head: look.status.chain?.head.number ?? 0 };
    const bars = splitProgress(onProgress, ...starts.map(() => 1));
    try {
      for (const [index, start] of starts.entries()) {
        const { name } = start.node;
        await awaitSpare(watch, name, options);
        await stopNodes(
          record,
          record.nodes.filter((node) => node.name === name),
        );
        // Kept at once: it was running before, and an interruption is no reason for it to end.
        await keepNodes(record, new Map([[name, await startNode(record, besu, start)]]));
        arrival = await awaitBlocks(watch, [name], { ...options, onProgress: bars[index] });
        done.push(name);
      }
    } catch (error) {
      if (!(error instanceof QuorateError) || error instanceof InputError) throw error;
      const rest = starts.slice(done.length + 1).map(({ node }) => node.name);
      const account = [
        `Restarted: ${formatList(done) || "none"}.`,
        ...(rest.length > 0 ? [`Not touched: ${formatList(rest)}.`] : []),
      ];
      throw new QuorateError(error.code, `${error.message}\n${account.join(" ")}`, { cause: error });
    }
    onProgress?.(1, 1);
    const findings = [...ended, ...starts.flatMap((start) => start.findings)];
    return reportNetwork(watch, arrival, besu, findings, (name) =>
      done.includes(name) ? "restarted" : "running",
    );
  });
}

function nothingRuns(folder: string): InputError {
  return new InputError(
    "NODES_NONE",
    `No node of ${folder} is running. Start them with: quorate network up ${folder}`,
  );
}
