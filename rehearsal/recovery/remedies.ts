/** Tries the remedies for a halt, the mildest first, and rehearses the one that makes a block. */
import { sentenceOf } from "../../base/words";
import { failingContractWarning } from "./causes";
import { findLowTarget } from "./low-target";
import type { Observed } from "./observed";
import { isDeepStrictEqual } from "node:util";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { errorFinding, type Finding, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { cleanSwitchOf, firstTimeFork, isSwitchTooEarly } from "../../consensus/mode-switch";
import type { RestartRisk } from "../../consensus/restart";
import { settingsAfter } from "../../consensus/transitions";
import { type GenesisSource, nameOfGenesis, textOfGenesis } from "../../genesis/source";
import { ALL_WELL } from "../../simulator/consensus/conditions";
import { currentConditions } from "../../simulator/consensus/network";
import { type ChainHealth, healthOf, nextIfLive } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import { restartRiskNow, restartWarning, strandedSteps } from "../restarts";
import { formatWait, type Names, sentences } from "../words";
import { reconnectStep, restartStep, returnStep } from "./advice";
import {
  afterPendingSwitch,
  type Amendment,
  contractSwitch,
  goesByTime,
  haltedGenesis,
  override,
  rulesIn,
  type TimeWindow,
  withdrawal,
} from "./amendments";
import type { Recovery, RehearsedRemedy, Remedy } from "./recovery";
import { savingOf, tryReturn, waitOf, type Waits } from "./timers";

export interface Halt {
  /** At the head, with its nodes as they are now. Those that are lost are offline. */
  readonly node: SimulatorNode;
  /** Whether the next block is overdue, whatever the simulator makes of it. */
  readonly isStalled: boolean;
  readonly lost: readonly Address[];
  readonly genesisFile: GenesisSource | undefined;
  /** False if the head's time is only an estimate. */
  readonly isHeadTimeExact: boolean;
  readonly window: TimeWindow | undefined;
  /** Whether the head is only described, and has the state and the gas limit of block 0. */
  readonly isDescribed: boolean;
  readonly cause: Observed["cause"];
  /** Whether `getValidators()` fails, as far as is known. */
  readonly isContractFailing: boolean;
  readonly newValidators: readonly Address[] | undefined;
  readonly newContract: Address | undefined;
  /** The validators of the head, if they can be told. */
  readonly fetchLastSet: () => Promise<readonly Address[]>;
  readonly names: Names;
}

/** If it has a wait with a restart, the node has been left as the remedy leaves it. */
type RemedyOutcome = Pick<Recovery, "remedy" | "steps"> & Partial<Omit<Recovery, "rehearsal">>;

/** A halt, with what the simulator says of it before anything is tried. */
interface DiagnosedHalt extends Halt {
  readonly health: ChainHealth;
  readonly offline: ReadonlySet<Address>;
  readonly isPartitioned: boolean;
  readonly stranded: ReadonlySet<Address>;
  readonly risk: RestartRisk | undefined;
}

const LEAST_BLOCKS_REHEARSED = 8;

export async function remedyFor(halt: Halt): Promise<Recovery> {
  const { node } = halt;
  const { number, timestamp } = node.chain.head;
  const health = await healthOf(node);
  const { offline, sides, stranded } = currentConditions(node.network, health.validators);
  const risk = await restartRiskNow(node);
  const found: DiagnosedHalt = { ...halt, health, offline, stranded, risk, isPartitioned: sides.size > 0 };
  const isSetChosen = halt.newValidators !== undefined || halt.newContract !== undefined;

  const lowTarget = findLowTarget(node, health, halt.names, !halt.isDescribed);
  // The remedy is rehearsed as it is prescribed.
  if (lowTarget.cause) node.chain.gasTargets = new Map();

  let outcome: RemedyOutcome | undefined;
  if (health.isLive) outcome = withObservedCause(await whileQuorumHolds(found), halt);
  else if (!isSetChosen) outcome = await byReturn(found);
  outcome ??= await byAmendment(found, isSetChosen);
  const isCured = outcome.remedy !== "not-halted" && outcome.waitSeconds && bringsBlock(outcome.waitSeconds);
  const rehearsal = isCured ? await rehearsed(node) : undefined;
  const { haltReason } = await healthOf(node);
  const relapse =
    rehearsal &&
    (haltReason
      ? `The chain halts again after block ${formatNumber(node.chain.head.number)}. ${haltReason}`
      : overdueSwitchOf(node));
  return {
    diagnosis: sentences(
      `The chain has halted after block ${formatNumber(number)}.`,
      health.haltReason,
      lowTarget.cause?.diagnosis,
    ),
    head: { number, timestamp },
    validators: health.validators,
    bringBack: undefined,
    waitSeconds: { withoutRestart: undefined, withRestart: undefined },
    waitRangeSeconds: { withoutRestart: undefined, withRestart: undefined },
    genesis: undefined,
    ...outcome,
    steps: [...(lowTarget.cause ? [lowTarget.cause.step] : []), ...outcome.steps],
    rehearsal,
    findings: [
      ...(outcome.findings ?? []),
      ...lowTarget.findings,
      ...(halt.isContractFailing ? [failingContractWarning()] : []),
      ...(risk ? [restartWarning(risk, halt.names)] : []),
      ...(relapse ? [errorFinding("HALTS_AGAIN", { problem: relapse })] : []),
    ],
  };
}

/** The simulator puts every stall with a quorum down to rounds that are apart. The nodes may know better. */
function withObservedCause(outcome: RemedyOutcome, { cause, node }: Halt): RemedyOutcome {
  if (cause === undefined || outcome.remedy !== "restart") return outcome;
  const halted = `The chain has halted after block ${formatNumber(node.chain.head.number)}.`;
  const diagnosis = sentences(halted, sentenceOf(cause));
  if (cause.kind === "genesis") {
    const step = `Restart no node yet. Run this again with ${option("genesis")} and the very file that the nodes were last started with.`;
    return { remedy: "none", diagnosis, steps: [step] };
  }
  const wait = formatWait(outcome.waitRangeSeconds?.withRestart);
  const restart = `Restart every validator together, so that all are at round 0. The next block then comes ${wait}.`;
  if (cause.kind === "unexplained") {
    const check =
      "Check that every validator runs, has the others as peers, and was started with this genesis.";
    return { ...outcome, diagnosis, steps: [check, restart] };
  }
  const align =
    "Give every node the same genesis file: the one with the forks that the network has agreed on.";
  return { ...outcome, remedy: "same-genesis", diagnosis, steps: [align, restart] };
}

function bringsBlock({ withRestart, withoutRestart }: Waits): boolean {
  return (withRestart ?? withoutRestart) !== undefined;
}

/** A halt delays every later block, and a switch of mode has a time by which its block must have come. */
function overdueSwitchOf({ chain: { rules, head } }: SimulatorNode): string | undefined {
  const schedule = rules.scheduleAt(head.number + 1);
  const clean = schedule && cleanSwitchOf(schedule);
  if (!clean || clean.block <= head.number + 1 || !isSwitchTooEarly(schedule, head, clean)) return undefined;
  return `The chain halts again at the time ${clean.time}, since it can no longer reach the switch of mode at block ${formatNumber(clean.block)} by then. Give that a later time with "quorate genesis transition --replace".`;
}

async function whileQuorumHolds({
  node,
  health,
  isStalled,
  isPartitioned,
  risk,
}: DiagnosedHalt): Promise<RemedyOutcome> {
  const { available, validators, quorum, margin } = health;
  const count = `${available.length} of ${countOf(validators.length, "validator")} can sign, and ${quorum} must.`;
  const wait = await waitOf(node);
  // A healthy chain rests between blocks, and has no timers that a restart could reset.
  const waits = node.network.openedAt !== undefined && !isPartitioned ? await tryReturn(node, []) : undefined;
  if (waits === undefined || (!isStalled && savingOf(waits.waitSeconds) === 0)) {
    const spare = margin === 0 ? "One more failure would stop it." : `${margin} more may fail.`;
    return {
      remedy: "not-halted",
      diagnosis: `The chain has not halted. ${count} ${spare}`,
      steps: [],
      waitSeconds: { withoutRestart: wait, withRestart: undefined },
      waitRangeSeconds: {
        withoutRestart: wait === undefined ? undefined : { least: wait, most: wait },
        withRestart: undefined,
      },
    };
  }
  return {
    remedy: risk ? "none" : "restart",
    diagnosis: `The chain is stalled after block ${formatNumber(node.chain.head.number)}, although ${count} That happens after an outage: nodes that come back start at round 0, and the others are many rounds ahead.`,
    steps: [restartStep(waits.waitRangeSeconds, risk)],
    ...waits,
  };
}

async function byReturn({
  node,
  health,
  offline,
  lost,
  isPartitioned,
  names,
  stranded,
  risk,
}: DiagnosedHalt): Promise<RemedyOutcome | undefined> {
  const members = sealersOf(health.validators);
  const from = members.filter((one) => offline.has(one) && !lost.includes(one) && !stranded.has(one));
  const running = members.filter((one) => !offline.has(one)).length;
  for (let needed = Math.max(0, health.quorum - running); needed <= from.length; needed++) {
    const waits = await tryReturn(node, from.slice(0, needed));
    if (!bringsBlock(waits.waitSeconds)) continue;
    return {
      remedy: needed > 0 ? "bring-back" : isPartitioned ? "reconnect" : "restart",
      steps: [
        ...reconnectStep(isPartitioned),
        ...returnStep(needed, from, names),
        restartStep(waits.waitRangeSeconds, risk),
      ],
      bringBack: needed > 0 ? { needed, from } : undefined,
      ...waits,
    };
  }
  return undefined;
}

async function byAmendment(found: DiagnosedHalt, isSetChosen: boolean): Promise<RemedyOutcome> {
  const { node, genesisFile, newContract, isHeadTimeExact } = found;
  const { head, rules } = node.chain;
  const schedule = rules.scheduleAt(head.number + 1);
  const onlyGenesis = "Only a change to every node's genesis can restart it";
  if (found.stranded.size > 0) return { remedy: "none", steps: strandedSteps(found.risk) };
  if (schedule === undefined) {
    const refusal = `${onlyGenesis}, and quorate writes none for GoQuorum, whose rules for a transition at the head differ from Besu's.`;
    return { remedy: "none", steps: [refusal] };
  }
  if (genesisFile === undefined)
    return { remedy: "override", steps: [`${onlyGenesis}. Run this again with ${option("genesis")}.`] };

  const source = nameOfGenesis(genesisFile);
  const file = await textOfGenesis(genesisFile);
  const halted = await haltedGenesis({ source, file, release: rules.release, head, window: found.window });
  if (!isDeepStrictEqual(halted.schedule.bft.transitions, schedule.bft.transitions)) {
    const words = {
      problem: `The plan has transitions that ${source} lacks`,
      fix: 'Add them with "quorate genesis transition", and leave them out of the plan',
    };
    throw new InputError("GENESIS_MISMATCH", words);
  }
  const withdrawn = isSetChosen ? undefined : withdrawal(halted, node.clock.nowSeconds);
  const cure = withdrawn && (await tryAmendment(found, "withdraw-transition", withdrawn));
  if (cure?.genesis) return cure;

  const changesSource =
    newContract !== undefined || settingsAfter(schedule, head).validatorContract !== undefined;
  if (changesSource && head.number === 0 && goesByTime(schedule, head)) {
    const advice =
      "No transition can come before block 1 in a genesis with a time fork. The chain has no blocks to lose: correct the genesis, or create another, and start every node with empty data.";
    return { remedy: "none", steps: [advice] };
  }
  const amendment = await afterPendingSwitch(halted, async (current) => {
    const usesContract =
      (newContract ?? settingsAfter(current.schedule, head).validatorContract) !== undefined;
    // An estimate cannot even tell whether the fork has come.
    if (usesContract && head.number > 0 && !isHeadTimeExact && firstTimeFork(schedule.forks)) {
      const words = {
        problem: `${source} has a time fork, so the transition depends on the exact timestamp of block ${head.number}`,
        fix: `Give ${option("head", `${head.number}@TIME`)}, or ${option("rpc")}`,
      };
      throw new InputError("HEAD_TIME_NEEDED", words);
    }
    return newContract
      ? contractSwitch(current, newContract)
      : override(current, found.newValidators ?? (await survivorsOf(found)));
  });
  return tryAmendment(found, newContract ? "switch-contract" : "override", amendment);
}

async function tryAmendment(
  found: DiagnosedHalt,
  remedy: Remedy,
  amendment: Amendment,
): Promise<RemedyOutcome> {
  const { node, lost, names, offline } = found;
  const { findings, ...genesis } = amendment;
  const { head, rules } = node.chain;
  node.chain.rules = (await rulesIn(amendment, rules.release)) ?? rules;
  // Every node starts afresh, so nothing is left of the open height.
  node.restartAll({ ...ALL_WELL, offline });
  const health = await healthOf(node);
  const members = sealersOf(health.validators);
  const from = members.filter((one) => offline.has(one) && !lost.includes(one));
  const needed = Math.max(0, -health.margin);
  const { waitSeconds, waitRangeSeconds } = await tryReturn(node, from.slice(0, needed));
  const { withRestart } = waitSeconds;
  if (withRestart === undefined) {
    const { haltReason } = await healthOf(node);
    return {
      remedy: "none",
      steps: [sentences("The transition that was tried does not restart it.", haltReason)],
    };
  }

  const next = formatNumber(head.number + 1);
  const effect =
    remedy === "withdraw-transition"
      ? "It leaves out the transition that stopped the chain."
      : `From block ${next} the validators are ${names.list(members)}${remedy === "override" ? ", in header mode" : ""}.`;
  return {
    remedy,
    steps: [
      `Stop every node, validator or not, and check that each has block ${formatNumber(head.number)} and none has ${next}.`,
      `Give each the new genesis, and keep its data. ${effect}`,
      ...reconnectStep(found.isPartitioned),
      ...returnStep(needed, from, names),
      `Start them together. Block ${next} then comes ${formatWait(waitRangeSeconds.withRestart)}.`,
    ],
    bringBack: needed > 0 ? { needed, from } : undefined,
    waitSeconds: { withoutRestart: undefined, withRestart },
    waitRangeSeconds: { ...waitRangeSeconds, withoutRestart: undefined },
    genesis,
    findings: [...findings, ...(remedy === "override" ? droppedWarning(found, members) : [])],
  };
}

/** Blocks until every validator has had a turn, or until the chain halts again. */
async function rehearsed(node: SimulatorNode): Promise<RehearsedRemedy> {
  const count = Math.max(LEAST_BLOCKS_REHEARSED, (await healthOf(node)).validators.length);
  const blocks = [];
  while (blocks.length < count) {
    const next = await nextIfLive(node);
    if (next === undefined) break;
    await node.mine(next);
    blocks.push({
      number: next.number,
      timestamp: next.timestamp,
      round: next.round,
      proposer: next.coinbase,
    });
  }
  const { validators, margin } = await healthOf(node);
  return { blocks, validators, margin };
}

/** The set that the chain waits for, or else that of its last block, without those that are lost. */
async function survivorsOf({ health, lost, fetchLastSet }: DiagnosedHalt): Promise<Address[]> {
  const remainderOf = (set: readonly Address[]): Address[] =>
    sealersOf(set).filter((one) => !lost.includes(one));
  const awaited = remainderOf(health.validators);
  const survivors = awaited.length > 0 ? awaited : remainderOf(await fetchLastSet());
  if (survivors.length > 0) return survivors;
  const words = {
    problem: `${health.haltReason ?? ""} The set must be overridden, and no validator is known to be left`,
    fix: `Name the new ones with ${option("newValidators")}`,
  };
  throw new InputError("VALIDATORS_NEEDED", words);
}

/** Two sets that each have a quorum can each make the next block. */
function droppedWarning({ health, names }: DiagnosedHalt, kept: readonly Address[]): Finding[] {
  const dropped = sealersOf(health.validators).filter((one) => !kept.includes(one));
  if (dropped.length === 0) return [];
  const words = {
    problem: `Make sure that ${names.list(dropped)} never ${dropped.length === 1 ? "runs" : "run"} again with the old genesis, and had no later block: the chain could split`,
  };
  return [warning("DROPPED_VALIDATORS", words)];
}

function sealersOf(validators: readonly Address[]): Address[] {
  return [...new Set(validators)].filter((one) => one !== ZERO_ADDRESS);
}
