/** `network restart`: one node at a time, and never one that the chain cannot spare. */
import { InputError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { splitProgress } from "../../base/progress";
import { type Arrival, awaitBlocks } from "./blocks";
import { assertKnownNames, readNetwork } from "./folder";
import { findEnded, keepNodes, startNode, stopAbandoned, stopNodes } from "./nodes";
import { planLocally, planStarts } from "./plan";
import { HeldRecord, isUp, readRecord } from "./record";
import { assertEnoughRun, awaitSpare } from "./spare";
import { trialName } from "./trial";
import { reportNetwork, type RunningNetwork, type RunOptions, withAftermath } from "./up";
import { LocalWatch, namesOf } from "./watch";

/** Restarts the named nodes, or all that `up` left running, with their files as they now are. */
export async function networkRestart(folder: string, options: RunOptions): Promise<RunningNetwork> {
  const { nodes: names = [], onProgress } = options;
  const network = await readNetwork(folder);
  if (!(await readRecord(folder)).nodes.some(isUp)) throw nothingRuns(folder);

  return HeldRecord.during(folder, async (record) => {
    await stopAbandoned(record);
    if (!record.nodes.some(isUp)) throw nothingRuns(folder);
    if (record.trial !== undefined && record.trial !== trialName(network)) {
      const words = {
        problem: `${folder} has a new genesis, and is running a trial of the old one`,
        fix: "Use network down, and then network up",
      };
      throw new InputError("STATE_OF_OTHER_CHAIN", words);
    }
    const plan = await planLocally(record, network);
    assertKnownNames(folder, names, namesOf(plan.nodes));
    const chosen = plan.nodes.filter(({ name }) =>
      names.length > 0 ? names.includes(name) : record.node(name)?.run,
    );
    const ended = await findEnded(record, record.named(namesOf(chosen)));
    const starts = await planStarts(record, plan, chosen);
    const watch = await LocalWatch.of(record, plan, starts);
    const look = await watch.nextLook();
    // Those that are down come first, since the chain may need them before it can spare another. Validators come last.
    const rankOf = (name: string): number =>
      [look.nodes, look.validators].filter((nodes) => namesOf(nodes).includes(name)).length;
    starts.sort((a, b) => rankOf(a.node.name) - rankOf(b.node.name));
    if (chosen.every(({ name }) => rankOf(name) > 0)) assertEnoughRun(watch, look, namesOf(chosen));
    const besu = await options.findBesu();

    const done: string[] = [];
    let arrival: Arrival = { head: look.status.chain?.head.number ?? 0 };
    const bars = splitProgress(onProgress, ...starts.map(() => 1));
    for (const [index, start] of starts.entries()) {
      const { name } = start.node;
      const [sparing, starting] = splitProgress(bars[index], 1, 4);
      let untouched = starts.slice(index);
      try {
        await awaitSpare(watch, name, { ...options, onProgress: sparing });
        untouched = untouched.slice(1);
        await stopNodes(record, record.named([name]));
        // Kept at once: it was running before, and an interruption is no reason for it to end.
        await keepNodes(record, new Map([[name, await startNode(record, besu, start)]]));
        arrival = await awaitBlocks(watch, [name], { ...options, onProgress: starting });
        done.push(name);
      } catch (error) {
        const rest = formatList(untouched.map(({ node }) => node.name));
        throw withAftermath(
          error,
          `Restarted: ${formatList(done) || "none"}. Not touched: ${rest || "none"}.`,
        );
      }
    }
    onProgress?.(1, 1);
    const findings = [...ended, ...starts.flatMap((start) => start.findings)];
    return reportNetwork(watch, arrival, besu, findings, (name) =>
      done.includes(name) ? "restarted" : "running",
    );
  });
}

function nothingRuns(folder: string): InputError {
  return new InputError("NODES_NONE", {
    problem: `No node of ${folder} is running`,
    fix: `Start them with: quorate network up ${folder}`,
  });
}
