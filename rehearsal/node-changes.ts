/** The steps that restart nodes with another fork schedule, release or gas target, or with no data. */
import type { Address } from "../base/address";
import type { Code } from "../base/codes/all";
import { formatNumber } from "../base/count";
import {
  type Fork,
  type ForkSchedule,
  FORKS,
  formatFork,
  includesFork,
  isTimeFork,
} from "../consensus/forks";
import { behaves, newerReleaseFindings } from "../consensus/rules/releases/table";
import { applyFault, changeNodes } from "../simulator/faults";
import { rulesOf } from "../simulator/nodes/differences";
import type { Fleet } from "../simulator/nodes/fleet";
import { withForks, withRelease } from "../simulator/nodes/setup";
import type { NodeChangeStep, StepOf } from "./plan/plan";
import type { Stage } from "./stage";
import type { Cause } from "./standing";
import { describeMoment } from "./words";

export function runNodeChange(stage: Stage, step: NodeChangeStep): Promise<void> {
  switch (step.kind) {
    case "fork":
      return runFork(stage, step);
    case "upgrade":
      return runUpgrade(stage, step);
    case "gasLimit":
      return runGasLimit(stage, step);
    case "wipe":
      return runWipe(stage, step);
  }
}

/** Those that the step changes, running or not. */
function changedBy({ node, set, folderNodes }: Stage, { validators }: NodeChangeStep): readonly Address[] {
  if (validators !== "all") return validators;
  return [...new Set([...set.members, ...(node.fleet?.state.keys() ?? []), ...folderNodes])];
}

/** A folder's nodes that are alike have not been told apart. Those that do not validate have a genesis and data too. */
function meetFolderNodes({ node, folderNodes, conditions }: Stage): Promise<void> {
  // Nothing has noted where one that is offline stopped, so it is not counted on for any block.
  const dataOf = (one: Address): { lastBlock?: number } =>
    conditions.offline.has(one) ? { lastBlock: node.chain.genesis.number } : {};
  return changeNodes(node, (fleet) => {
    for (const one of folderNodes) if (!fleet.state.has(one)) fleet.change(one, dataOf(one));
  });
}

/** As in a restart step, a node that is named comes up, and "all" leaves those that are offline so. */
function restart(stage: Stage, step: NodeChangeStep, whileDown?: (fleet: Fleet) => void): Promise<void> {
  const { offline } = stage.conditions;
  const validators = changedBy(stage, step).filter((one) => step.validators !== "all" || !offline.has(one));
  return applyFault(stage.node, { kind: "restart", validators }, whileDown);
}

function causeOf({ journal }: Stage, step: NodeChangeStep, deed: (who: string) => string): Cause {
  const who = step.validators === "all" ? "all nodes" : journal.names.list(step.validators);
  return { step: step.number, sentence: `${journal.wording.subject(step.number)} ${deed(who)}.` };
}

/** Why a step cannot be carried out. `fault` follows "Step 3". */
interface Obstacle {
  readonly code: Code;
  readonly fault: string;
}

/** The time or the block at which the step's fork starts. */
function forkStartOf(stage: Stage, fleet: Fleet, step: StepOf<"fork">): number | Obstacle {
  const { node, head, journal } = stage;
  const { fork, start } = step;
  const known = [...fleet.state.keys()].flatMap((one) => startOf(fork, rulesOf(fleet, one).forks) ?? []);
  const reached = isTimeFork(fork) ? head.timestamp : head.number;
  const now = Math.ceil(node.clock.nowSeconds);
  const written = start && ("at" in start ? start.at : Math.max(now + start.afterSeconds, reached + 1));
  const at = written ?? (new Set(known).size === 1 ? known[0] : undefined);
  if (at === undefined) {
    const fault = `does not say when ${formatFork(fork)} starts, and the nodes have no one start to take it from.`;
    return {
      code: "PLAN_VALUE_MISSING",
      fault: `${fault} Give ${isTimeFork(fork) ? "after or at" : "block"}.`,
    };
  }
  const deed = `starts ${formatFork(fork)} at ${describeMoment({ fork, at })}`;
  if (at <= reached && !known.includes(at))
    return { code: "TRANSITION_IN_PAST", fault: `${deed}, which the chain has passed. Give a later start.` };
  for (const address of changedBy(stage, step)) {
    const { code, clause } = faultIn(rulesOf(fleet, address).forks, fork, at, reached) ?? {};
    if (code) return { code, fault: `${deed}, but on ${journal.names.of(address)} ${clause ?? ""}.` };
  }
  return at;
}

async function runFork(stage: Stage, step: StepOf<"fork">): Promise<void> {
  const { node, journal } = stage;
  const { fork, number } = step;
  await meetFolderNodes(stage);
  const fleet = await node.tellNodesApart();
  const at = forkStartOf(stage, fleet, step);
  if (typeof at !== "number") {
    journal.fail(number, at.code, at.fault);
    return;
  }
  const name = formatFork(fork);
  await restart(stage, step, () =>
    fleet.changeGenesis(step.validators, (genesis) =>
      withForks(genesis, withFork(genesis.rules.forks, fork, at)),
    ),
  );
  journal.mark(number, "done", `${name} starts at ${describeMoment({ fork, at })}.`);
  stage.lastFork = causeOf(stage, step, (who) => `schedules ${name} on ${who}`);
  stage.chronicle.noteIncident(stage.lastFork, []);
  await stage.look(stage.lastFork);
}

function startOf(fork: Fork, schedule: ForkSchedule): number | undefined {
  return schedule.find((one) => one.fork === fork)?.at;
}

/** Why a node cannot be given this start. */
function faultIn(
  schedule: ForkSchedule,
  fork: Fork,
  at: number,
  reached: number,
): { code: Code; clause: string } | undefined {
  const own = startOf(fork, schedule);
  if (own === at) return undefined;
  if (own !== undefined && own <= reached)
    return { code: "TRANSITION_IN_PAST", clause: "it has begun already" };
  if (isTimeFork(fork) && startOf("london", schedule) === undefined)
    return { code: "LONDON_MISSING", clause: "London is not scheduled. Add a fork step for that first" };
  const rival = schedule.find(
    (one) => one.fork !== fork && (includesFork(fork, one.fork) ? one.at > at : one.at < at),
  );
  const clause =
    rival &&
    `${formatFork(rival.fork)} starts at ${describeMoment(rival)}, and Besu refuses forks out of order`;
  return clause === undefined ? undefined : { code: "FORK_ORDER", clause };
}

/** Shanghai, Cancun and Prague come with a later fork, where the schedule lacks them. */
function withFork(schedule: ForkSchedule, fork: Fork, at: number): ForkSchedule {
  const isImplied = (one: Fork): boolean =>
    isTimeFork(one) &&
    includesFork(fork, one) &&
    !schedule.some((later) => later.fork !== fork && includesFork(later.fork, one));
  return FORKS.flatMap((one) => {
    const start = one === fork || isImplied(one) ? at : startOf(one, schedule);
    return start === undefined ? [] : { fork: one, at: start };
  });
}

async function runUpgrade(stage: Stage, step: StepOf<"upgrade">): Promise<void> {
  const { node, journal, releases } = stage;
  const { release, number } = step;
  const changed = changedBy(stage, step);
  const lockedOut =
    stage.head.number === 0 || behaves(release, "upgradesBonsai")
      ? []
      : changed.filter((one) => releases.hasNewBonsai(one));
  await restart(stage, step, (fleet) =>
    fleet.changeGenesis(step.validators, (genesis) => withRelease(genesis, release)),
  );
  releases.noteUpgrade(changed, release, number);
  journal.findings.push(...newerReleaseFindings(release));
  const cause = causeOf(stage, step, (who) => `moves ${who} to Besu ${release}`);
  if (lockedOut.length > 0) {
    await applyFault(node, { kind: "offline", validators: lockedOut });
    stage.chronicle.noteIncident(cause, lockedOut);
    const fault = `leaves ${journal.names.list(lockedOut)} down: Besu ${release} cannot open a Bonsai database that a later release has upgraded.`;
    journal.fail(number, "NODE_EXITED", `${fault} Such a node starts only from a backup, or with no data.`);
  }
  await stage.look(cause);
}

async function runGasLimit(stage: Stage, step: StepOf<"gasLimit">): Promise<void> {
  const { chain } = stage.node;
  const targets = changedBy(stage, step).map((one) => [one, step.target] as const);
  chain.gasTargets = new Map([...chain.gasTargets, ...targets]);
  await restart(stage, step);
  const target = formatNumber(Number(step.target));
  await stage.look(causeOf(stage, step, (who) => `gives ${who} a gas target of ${target}`));
}

/** Syncing takes no time here. The nodes are seen to be absent first, so that a halt meanwhile is reported. */
async function runWipe(stage: Stage, step: StepOf<"wipe">): Promise<void> {
  const { node } = stage;
  await meetFolderNodes(stage);
  const wiped = changedBy(stage, step);
  const cause = causeOf(stage, step, (who) => `wipes the data of ${who}`);
  const lastBlock = node.chain.genesis.number;
  const isSyncing = stage.head.number > 0;
  const wasHalted = stage.chronicle.isHalted;
  await restart(stage, step, (fleet) => wiped.forEach((one) => fleet.change(one, { lastBlock, isSyncing })));
  await stage.look(cause);
  if (stage.chronicle.isHalted && !wasHalted) stage.haltingWipe ??= cause;
  await changeNodes(node, (fleet) => wiped.forEach((one) => fleet.change(one, { isSyncing: false })));
  const stuck = wiped.filter((one) => stage.conditions.reach?.lagging.has(one));
  if (stuck.length > 0) stage.chronicle.noteIncident(cause, stuck);
  await stage.look(cause);
}
