/** Putting a simulated chain through outages, and asking how it is doing. */
import type { Address } from "../base/address";
import type { OnProgress } from "../base/progress";
import type { Rulebook } from "../consensus/rules/rulebook";
import type { BlockValidators } from "./block";
import { type Conditions, conditionsAfter, type Incident, largestTeam } from "./consensus/conditions";
import { Contest } from "./consensus/contest";
import { marginOf } from "./consensus/margin";
import { currentConditions } from "./consensus/network";
import { ChainHaltedError, halt } from "./halt";
import type { SimulatorNode } from "./node";
import type { Fleet } from "./nodes/fleet";
import { type NextBlock, workloadOf } from "./planner";
import { withLastingEffects } from "./restart";

export interface ChainHealth {
  /** Whether another block will come if nothing more changes. */
  readonly isLive: boolean;
  /** Why not. */
  readonly haltReason: string | undefined;
  /** The set for the next block, ascending. Empty if the validator contract gives none. */
  readonly validators: readonly Address[];
  readonly quorum: number;
  /** The most validators that are online and in touch with each other. */
  readonly available: readonly Address[];
  /** How many more of them may fail. Below zero, how many must come back. */
  readonly margin: number;
  /** The round that each running validator is in. */
  readonly rounds: Readonly<Record<Address, number>>;
  /** `timestamp` is when it comes. In GoQuorum a block of a later round bears an earlier one. */
  readonly nextBlock:
    { readonly timestamp: number; readonly round: number; readonly proposer: Address } | undefined;
}

const NO_SET: BlockValidators = { members: [], openVotes: [], isFromContract: true };
const BLOCKS_PER_REPORT = 4096;

/**
 * Lets something happen to nodes, now.
 * @param whileDown Changes their setups or their data, after those that restart have stopped.
 */
export async function applyFault(
  node: SimulatorNode,
  given: Incident,
  whileDown?: (fleet: Fleet) => void,
): Promise<void> {
  const set = await nextSet(node);
  const { members } = set;
  const incident = withLastingEffects(node.chain, set, currentConditions(node.network, members), given);
  if (!(await nextIfLive(node))) openHeight(node);
  const fleet = whileDown ? await node.tellNodesApart() : node.fleet;
  if (fleet === undefined) {
    node.recordIncident(incident, members);
    return;
  }

  const { rules } = node.chain;
  const before = currentConditions(node.network, members);
  const starting = startedBy(incident, before);
  const setups = starting.length > 0 ? await node.readSetups?.(starting) : undefined;
  if (incident.kind === "restart") fleet.stop(starting);
  for (const [address, setup] of setups ?? []) fleet.change(address, { setup });
  whileDown?.(fleet);
  // The links first, or a node that starts would send its first messages to nobody.
  await node.settleNodes(conditionsAfter(before, incident, members));
  node.recordIncident(incident, members);
  // The open height cannot be replayed with a set that nobody had then.
  if (rules !== node.chain.rules && (await nextSet(node)).members.join() !== members.join()) {
    node.restartAll(currentConditions(node.network, members));
    await node.settleNodes();
  }
}

function startedBy(incident: Incident, { offline }: Conditions): readonly Address[] {
  if (incident.kind === "online") return incident.validators.filter((one) => offline.has(one));
  return incident.kind === "restart" ? incident.validators : [];
}

/** Changes running nodes without a restart, as Besu's `admin_addPeer` does. */
export function changeNodes(node: SimulatorNode, change: (fleet: Fleet) => void): Promise<void> {
  return applyFault(node, { kind: "online", validators: [] }, change);
}

/** Lets the validators work for a while: they make every block that falls due, or their timers run on in vain. */
export async function passTime(node: SimulatorNode, seconds: number, onProgress?: OnProgress): Promise<void> {
  const { clock } = node;
  const start = clock.nowSeconds;
  const end = start + seconds;
  // From the start, not from the clock, which runs on while we work.
  for (
    let next = await nextIfLive(node, start);
    next && next.decision.finalAt <= end;
    next = await nextIfLive(node, start)
  ) {
    await node.mine(next);
    if (next.number % BLOCKS_PER_REPORT === 0) onProgress?.(next.timestamp - start, seconds + 1);
  }
  clock.setTo(end);
  openHeight(node, (await nextIfLive(node, start)) ? start : undefined);
  onProgress?.(seconds, seconds);
}

export async function healthOf(node: SimulatorNode): Promise<ChainHealth> {
  const { planner, network, chain, clock, pool } = node;
  const next = await node.planNext().catch(halt);
  const set = await nextSet(node);
  const workload = workloadOf(set, node.proposals, pool.size > 0 ? clock.nowSeconds : Infinity);
  const rules = planner.rulesAfter(chain.head, set, workload);
  const available = largestTeam(currentConditions(network, set.members), set.members);
  const isHalted = next instanceof ChainHaltedError;

  const timeline = planner.timelineAfter(chain.head, network, isHalted ? 0 : clock.nowSeconds);
  const contest = new Contest(rules, timeline, planner.seedAfter(chain.head));
  // A block that is due this instant has not been asked for, so its round 0 has not begun.
  if (set.members.length > 0)
    contest.play(network.openedAt === undefined && !isHalted ? -Infinity : clock.nowSeconds).next();
  return {
    isLive: !isHalted,
    haltReason: isHalted ? next.reason : undefined,
    validators: [...set.members],
    quorum: rules.quorum,
    available,
    margin: marginOf(currentConditions(network, set.members), set.members, rules.quorum).margin,
    rounds: Object.fromEntries(contest.rounds),
    nextBlock: isHalted
      ? undefined
      : { timestamp: timeOf(next, chain.rules), round: next.round, proposer: next.coinbase },
  };
}

function timeOf({ number, timestamp, decision }: NextBlock, rules: Rulebook): number {
  return rules.engineAt(number).keepsFirstTimestamp
    ? Math.max(timestamp, Math.floor(decision.finalAt))
    : timestamp;
}

/** The block that would be made now, unless the chain has halted. */
export async function nextIfLive(node: SimulatorNode, nowSeconds?: number): Promise<NextBlock | undefined> {
  try {
    return await node.planNext(undefined, nowSeconds);
  } catch (error) {
    halt(error);
    return undefined;
  }
}

/** Fixes when round 0 of the next block began, if it has by now: by default, as soon as it could. */
function openHeight(node: SimulatorNode, notBefore = 0): void {
  const { opensAt } = node.planner.timelineAfter(node.chain.head, node.network, notBefore);
  if (opensAt <= node.clock.nowSeconds) node.startRoundsAt(opensAt);
}

/** The set for the next block. It is empty if the validator contract gives none. */
export async function nextSet({ planner, chain }: SimulatorNode): Promise<BlockValidators> {
  try {
    return await planner.validators.setAfter(chain.head);
  } catch (error) {
    halt(error);
    return NO_SET;
  }
}
