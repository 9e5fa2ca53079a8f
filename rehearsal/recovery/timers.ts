/** What the validators' round timers make of nodes that come back, with and without a restart of all. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { currentConditions } from "../../simulator/consensus/network";
import { type SecondsRange, START_SECONDS, waitRange } from "../../simulator/consensus/wait-range";
import { healthOf, nextIfLive, nextSet, applyFault } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import { restartRiskNow } from "../restarts";

/** The time until the next block, or nothing if it never comes. */
export interface Waits<Time = number> {
  readonly withoutRestart: Time | undefined;
  readonly withRestart: Time | undefined;
}

export interface Forecast {
  /** In the simulator, whose nodes take part the moment that they are started. */
  readonly waitSeconds: Waits;
  /** On real nodes. */
  readonly waitRangeSeconds: Waits<SecondsRange>;
}

/** Each is played message by message. */
const MOST_TURNS_TRIED = 16;

/**
 * Brings `returning` online and ends any partition. It leaves the nodes as they were, unless that restarts the chain.
 * Where a restart of GoQuorum's nodes is unsafe, none is tried.
 */
export async function tryReturn(node: SimulatorNode, returning: readonly Address[]): Promise<Forecast> {
  const { network } = node;
  const undo = node.markNodes();
  const { validators } = await healthOf(node);
  const { offline, sides } = currentConditions(network, validators);
  if (sides.size > 0) await applyFault(node, { kind: "partition", groups: [] });
  if (returning.length > 0) await applyFault(node, { kind: "online", validators: returning });
  const withoutRestart = await waitOf(node);
  const rangeWithout = withoutRestart === undefined ? undefined : await waitRangeOf(node, returning);

  if (await restartRiskNow(node)) {
    if (withoutRestart === undefined) undo();
    return {
      waitSeconds: { withoutRestart, withRestart: undefined },
      waitRangeSeconds: { withoutRestart: rangeWithout, withRestart: undefined },
    };
  }
  const running = validators.filter(
    (one) => one !== ZERO_ADDRESS && (!offline.has(one) || returning.includes(one)),
  );
  await applyFault(node, { kind: "restart", validators: running });
  const withRestart = await waitOf(node);
  const rangeWith = withRestart === undefined ? undefined : await waitRangeOf(node, running);
  if (withRestart === undefined) undo();
  return {
    waitSeconds: { withoutRestart, withRestart },
    waitRangeSeconds: { withoutRestart: rangeWithout, withRestart: rangeWith },
  };
}

export async function waitOf(node: SimulatorNode): Promise<number | undefined> {
  const next = await nextIfLive(node);
  return next && Math.max(0, Math.ceil(next.decision.finalAt - node.clock.nowSeconds));
}

/** How long real nodes would take from now to the next block, if `starting` are started or restarted now. */
export async function waitRangeOf(
  node: SimulatorNode,
  starting: readonly Address[],
): Promise<SecondsRange | undefined> {
  const { planner, chain, network, clock, pool } = node;
  const at = Math.max(clock.nowSeconds, network.since);
  const rules = planner.rulesAfter(chain.head, await nextSet(node), {
    transactionsAt: pool.size > 0 ? at : Infinity,
  });
  const takesSeconds = START_SECONDS[chain.rules.client];
  const timeline = planner.timelineAfter(chain.head, network, at);
  // A head that was only described has no seals and no proposer of its own, so it could be anybody's turn.
  const isTurnKnown = chain.head === chain.genesis || chain.head.signers.length > 0;
  const turns = isTurnKnown || rules.members.length > MOST_TURNS_TRIED ? 1 : rules.members.length;
  const ranges = Array.from({ length: turns }, (_, turn) =>
    waitRange({ ...rules, proposerOf: (round) => rules.proposerOf(round + turn) }, timeline, {
      validators: starting,
      at,
      takesSeconds,
    }),
  );
  if (!ranges.every((range) => range !== undefined)) return undefined;
  return {
    least: Math.min(...ranges.map(({ least }) => least)),
    most: Math.max(...ranges.map(({ most }) => most)),
  };
}

/** The seconds that a restart gains. */
export function savingOf({ withoutRestart = Infinity, withRestart = Infinity }: Waits): number {
  return withoutRestart > withRestart ? withoutRestart - withRestart : 0;
}

/** Judged by the middle of each range. */
export function isRestartQuicker({ withoutRestart, withRestart }: Waits<SecondsRange>): boolean {
  const middle = (range?: SecondsRange): number => (range ? (range.least + range.most) / 2 : Infinity);
  return middle(withRestart) < middle(withoutRestart);
}
