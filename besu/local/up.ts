/** `network up`: a folder's nodes as processes on this machine. */
import { existsSync } from "node:fs";

import { InputError, QuorateError } from "../../base/errors";
import { type Finding, note } from "../../base/findings";
import { holdingSignals } from "../../base/interruption";
import { option } from "../../base/terms";
import { sentenceOf } from "../../base/words";
import type { Release } from "../../consensus/rules/releases/release";
import type { Network } from "../../network/model";
import type { Besu } from "../find";
import { assertRoomFor } from "../memory";
import type { BesuProcess } from "../process";
import { type Arrival, awaitBlocks, type WaitOptions } from "./blocks";
import { assertKnownNames, type DescribedNode, readNetwork } from "./folder";
import {
  findEnded,
  keepNodes,
  type LocalNode,
  reportNode,
  startNode,
  stopAbandoned,
  stopNodes,
} from "./nodes";
import { assertMeantForHere, type LocalPlan, type NodeStart, planLocally, planStarts } from "./plan";
import { HeldRecord, isUp } from "./record";
import { trialName, trialPath, validatorsElsewhere } from "./trial";
import { formatNames, LocalWatch, namesOf } from "./watch";

export interface RunOptions extends Omit<WaitOptions, "onLook"> {
  /** Default: all. */
  readonly nodes?: readonly string[] | undefined;
  /** Called only if a node is to be started. */
  readonly findBesu: () => Promise<Besu>;
}

export interface UpOptions extends RunOptions {
  /** Run the network under stand-in keys, with data of its own. */
  readonly trial?: boolean | undefined;
}

export interface RunningNetwork {
  /** False if no new block was seen. A finding then says why. */
  readonly isMakingBlocks: boolean;
  readonly head: number;
  /** All that run. */
  readonly nodes: readonly LocalNode[];
  /** What this command started them with. */
  readonly besu?: { readonly version: Release } | undefined;
  /** Of a trial: where its genesis and its stand-in keys are. */
  readonly trialFolder?: string | undefined;
  readonly findings: readonly Finding[];
}

/** Starts those of the nodes that are down, and waits for blocks. If it throws, those that it started are down again. */
export async function networkUp(folder: string, options: UpOptions): Promise<RunningNetwork> {
  const { nodes: names = [], trial = false } = options;
  const network = await readNetwork(folder);
  if (!trial) assertMeantForHere(folder, network);
  const known = namesOf([...network.nodes, ...(trial ? validatorsElsewhere(network) : [])]);
  assertKnownNames(folder, names, known);
  if (known.length === 0) {
    const words = {
      problem: `The validators of ${folder} are known only by address, so it has no node`,
      fix: `Add ${option("trial", true)} to run them under stand-in keys`,
    };
    throw new InputError("NODES_NONE", words);
  }

  return HeldRecord.during(folder, async (record) => {
    await stopAbandoned(record);
    await enterMode(record, trial ? trialName(network) : undefined);
    const plan = await planLocally(record, network);
    const chosen =
      names.length > 0 ? plan.nodes.filter(({ name }) => names.includes(name)) : withKeysHere(plan, network);
    const down = chosen.filter(({ name }) => !isUp(record.node(name)));
    const ended = await findEnded(record, record.named(namesOf(down)));
    const starts = await planStarts(record, plan, down);
    assertRoomFor(starts.length);
    const watch = await LocalWatch.of(record, plan, starts);
    const besu = starts.length > 0 ? await options.findBesu() : undefined;

    const wait = async (onLook: () => void): Promise<Arrival> => {
      const arrival = await awaitBlocks(watch, namesOf(chosen), { ...options, onLook });
      // Nodes may be named one by one. With none named, there is nobody left to start.
      if (names.length > 0 || arrival.delay?.code !== "QUORUM_UNREACHABLE") return arrival;
      const { code, problem, fix } = arrival.delay;
      const orTry = `If their keys are not here, add ${option("trial", true)} to run the network under stand-in keys`;
      throw new QuorateError(code, { problem, fix: trial ? fix : `${fix ?? ""}. ${orTry}` });
    };
    const arrival = await (besu ? startAllOrNone(record, besu, starts, wait) : wait(() => undefined));
    options.onProgress?.(1, 1);

    const keyless = names.length > 0 ? [] : plan.nodes.filter((node) => !chosen.includes(node));
    const words = { problem: `Not started, because their owners hold their keys: ${formatNames(keyless)}` };
    const findings: Finding[] = [...ended, ...starts.flatMap((start) => start.findings)];
    if (keyless.length > 0) findings.push(note("NODE_KEY_WITH_OWNER", words));
    return reportNetwork(watch, arrival, besu, findings, (name) =>
      namesOf(down).includes(name) ? "started" : "running",
    );
  });
}

/** @param wait Is given a function to call now and then, which throws after Ctrl-C. The nodes are kept only if it resolves. */
async function startAllOrNone(
  record: HeldRecord,
  besu: Besu,
  starts: readonly NodeStart[],
  wait: (stopIfInterrupted: () => void) => Promise<Arrival>,
): Promise<Arrival> {
  const children = new Map<string, BesuProcess>();
  const arrival = await holdingSignals(async (stopIfInterrupted) => {
    try {
      for (const start of starts) children.set(start.node.name, await startNode(record, besu, start));
      return await wait(stopIfInterrupted);
    } catch (error) {
      // Before the record is written, which a held Ctrl-C would prevent.
      await Promise.all([...children.values()].map((child) => child.stop()));
      await stopNodes(record, record.named(children.keys()));
      throw withAftermath(error, "The nodes that were just started are down again, and keep their data.");
    }
  });
  await keepNodes(record, children);
  return arrival;
}

/** Adds to a failure what has become of the nodes. Bad input, and a fault of ours, stay as they are. */
export function withAftermath(error: unknown, aftermath: string): unknown {
  if (!(error instanceof QuorateError) || error instanceof InputError) return error;
  const { code, place, problem, fix } = error;
  const words = fix
    ? { problem, fix: `${sentenceOf({ problem: fix })}\n${aftermath}` }
    : { problem: `${sentenceOf({ problem })}\n${aftermath}` };
  return new QuorateError(code, { place, ...words }, { cause: error });
}

export function reportNetwork(
  { record, plan }: LocalWatch,
  { head, delay }: Arrival,
  besu: Besu | undefined,
  findings: readonly Finding[],
  stateOf: (name: string) => LocalNode["state"],
): RunningNetwork {
  const { folder, trial } = record;
  const nodes = record.nodes.filter(isUp).map((node) => {
    const { address } = plan.nodes.find(({ name }) => name === node.name) ?? {};
    return {
      ...reportNode(record, node, stateOf(node.name)),
      address: address && plan.standIns.originalOf(address),
    };
  });
  return {
    ...{ isMakingBlocks: delay === undefined, head, nodes },
    besu: besu && { version: besu.version },
    trialFolder: trial && trialPath(folder, trial),
    findings: delay ? [...findings, delay] : findings,
  };
}

/** A folder runs either its own chain or a trial, never both. */
async function enterMode(record: HeldRecord, trial: string | undefined): Promise<void> {
  if (record.trial === trial) return;
  const { folder } = record;
  if (!record.nodes.some(isUp)) return record.change({ trial, nodes: [] });
  const running =
    record.trial === undefined
      ? "its own chain"
      : trial === undefined
        ? "a trial"
        : "a trial of an earlier genesis";
  throw new InputError("STATE_IN_USE", {
    problem: `${folder} is running ${running}`,
    fix: `Stop that first: quorate network down ${folder}`,
  });
}

/** All but those whose keys the folder never had, unless that leaves none. */
function withKeysHere({ nodes }: LocalPlan, network: Network): readonly DescribedNode[] {
  const isWithOwner = ({ name, keyFile }: DescribedNode): boolean =>
    !existsSync(keyFile) && network.nodes.some((node) => node.name === name && !node.hasKey);
  return nodes.every(isWithOwner) ? nodes : nodes.filter((node) => !isWithOwner(node));
}
