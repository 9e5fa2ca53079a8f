/** What a rehearsal says of nodes whose genesis, peers or data are not those of the others. */

import { type Address, ZERO_ADDRESS } from "../base/address";
import type { Code } from "../base/codes/all";
import { countOf, formatNumber } from "../base/count";
import type { Words } from "../base/words";
import { type Fork, formatFork, includesFork } from "../consensus/forks";
import { behaves } from "../consensus/rules/releases/table";
import { leftOutAmong } from "../simulator/consensus/conditions";
import {
  areUnlike,
  type ForkGap,
  forkGapAmong,
  rulesOf,
  withOtherSettings,
} from "../simulator/nodes/differences";
import type { Fleet } from "../simulator/nodes/fleet";
import type { Refusal } from "../simulator/nodes/judge";
import type { Stage } from "./stage";
import { SAME_GENESIS } from "./standing";
import { describeMoment, type Names, sentences } from "./words";

/** Something in each fork that no earlier one runs alike. */
const NOVELTIES: Partial<Record<Fork, string>> = {
  shanghai: "one with PUSH0, which Solidity emits by default",
  cancun: "one with MCOPY or transient storage",
  prague: "one with much calldata",
  osaka: "one with CLZ or over 16,777,216 gas",
};

const REFUSALS: Readonly<Record<Refusal, string>> = {
  validators: "its genesis names other validators for it",
  header: "its genesis does not allow that header",
  execution: "it comes out otherwise under its genesis",
  clock: "its clock is behind",
};

/** How the validators' genesis files differ, and what will split them. No such chain is safe. */
export function describeUnlikeValidators(stage: Stage): string | undefined {
  const { node, set, journal, unlikeBlocks } = stage;
  const { fleet } = node;
  const { names } = journal;
  const members = [...new Set(set.members)].filter((one) => one !== ZERO_ADDRESS);
  if (fleet && areUnlike(fleet, members)) {
    const gap = forkGapAmong(fleet, members);
    const { quorum = 0 } = stage.chronicle.periods.at(-1) ?? {};
    if (gap) return sentences(describeGap(fleet, gap, names), describeSplit(stage, fleet, gap, quorum));
    const others = withOtherSettings(fleet, members);
    const effect = "They part from the others at the first block where that matters.";
    return `The genesis of ${names.list(others)} has another block 0, other settings or other transitions than the network's. ${effect}`;
  }
  if (unlikeBlocks === undefined) return undefined;
  const when = `For ${countOf(unlikeBlocks.count, "block")}, starting with block ${formatNumber(unlikeBlocks.first)}`;
  return `${when}, some validators lacked a fork that the others had, so one transaction could have split them.`;
}

function describeGap(fleet: Fleet, { start, ahead, behind }: ForkGap, names: Names): string {
  const name = formatFork(start.fork);
  const isOnlyLate = behind.every((one) => rulesOf(fleet, one).forks.some(({ fork }) => fork === start.fork));
  const verb = isOnlyLate
    ? `${behind.length === 1 ? "starts" : "start"} it later`
    : behind.length === 1
      ? "lacks it"
      : "lack it";
  return `${name} starts at ${describeMoment(start)} on ${names.list(ahead)}, and ${names.list(behind)} ${verb}.`;
}

function describeSplit(
  { journal: { names }, conditions }: Stage,
  fleet: Fleet,
  gap: ForkGap,
  quorum: number,
): string {
  const { start, ahead, behind, olderFork } = gap;
  const isCrossed = (fork: Fork): boolean => includesFork(start.fork, fork) && !includesFork(olderFork, fork);
  const canGoOn = (side: readonly Address[]): boolean =>
    side.filter((one) => !conditions.offline.has(one)).length >= quorum;
  const outcome = canGoOn(ahead)
    ? `the chain goes on without ${names.list(behind)}`
    : canGoOn(behind)
      ? `the chain goes on without ${names.list(ahead)}`
      : "the chain halts";
  if (isCrossed("london")) return `From then on they refuse each other's headers, and ${outcome}.`;
  const novelty = Object.entries(NOVELTIES).find(([fork]) => isCrossed(fork as Fork))?.[1];
  const checksWithdrawals = ahead.some((one) => behaves(rulesOf(fleet, one).release, "validatesWithdrawals"));
  return sentences(
    isCrossed("prague") &&
      `From then on ${names.list(ahead)} ${ahead.length === 1 ? "rejects" : "reject"} the others' proposals.`,
    `The first transaction that runs differently${novelty ? `, such as ${novelty},` : ""} splits them, and ${outcome}.`,
    "A node that restarts after the fork is cut off from those with the other schedule.",
    isCrossed("shanghai") &&
      checksWithdrawals &&
      "That was seen on Besu 26.8.0. Later releases check withdrawals, and may split at the fork itself.",
  );
}

/** Why a running node is behind, or as a validator takes no part. */
export function explainAbsence(
  { journal: { names }, head, conditions }: Stage,
  fleet: Fleet,
  address: Address,
): Words {
  const { peers, refusal, lastBlock, setup } = fleet.nodeAt(address);
  const name = names.of(address);
  const others = [...fleet.state].filter(([one, { isRunning }]) => one !== address && isRunning);
  if (setup.genesis.strayChain)
    return {
      problem: `${name} has another block 0, so no node takes it as a peer`,
      fix: "Give it the network's genesis, and delete its data",
    };
  if (refusal) {
    const problem = `${name} stays at block ${formatNumber(lastBlock ?? 0)} and refuses the next, because ${REFUSALS[refusal]}`;
    return { problem, fix: "Restart it with a genesis under which every block is valid" };
  }
  if (others.some(([one]) => !peers.has(one) && fleet.failHandshake(address, one)))
    return {
      problem: `${name} is cut off: nodes whose fork schedules differ refuse to connect once a fork has passed`,
      fix: SAME_GENESIS,
    };
  if (![...fleet.state.keys()].some((one) => fleet.headOf(one) === head))
    return {
      problem: `No node has block ${formatNumber(head.number)} any more`,
      fix: "Restore the data of one node from a backup",
    };
  if (conditions.reach?.lagging.has(address))
    return {
      problem: `${name} stays at block ${formatNumber(lastBlock ?? 0)}, since none of its peers has the next`,
      fix: "Give it a peer that is in sync",
    };
  return {
    problem: `${name} is in sync and takes no part: consensus messages pass only between validators, and it reaches too few`,
    fix: "Give it other validators as peers",
  };
}

export function reportUnlikeNodes(stage: Stage): void {
  const { node, journal, set, conditions, lastFork } = stage;
  const { fleet } = node;
  if (fleet === undefined) return;
  const codeAmong = (nodes: readonly Address[]): Code =>
    withOtherSettings(fleet, nodes).length > 0 ? "GENESIS_DIFFERS" : "FORKS_DIFFER";
  const unlike = describeUnlikeValidators(stage);
  if (unlike)
    journal.report("warning", codeAmong(set.members), lastFork?.step, { problem: unlike, fix: SAME_GENESIS });

  const followers = [...fleet.state.keys()].filter((one) => !set.members.includes(one));
  // If every validator has been given a new genesis, the usual one is what the others were left with.
  const usual =
    set.members.find((one) => fleet.setupOf(one).genesis === fleet.usualGenesis) ?? set.members[0];
  const unlikeFollowers = followers.filter((one) => usual !== undefined && areUnlike(fleet, [usual, one]));
  if (unlikeFollowers.length > 0) {
    const problem = `The genesis of ${journal.names.list(unlikeFollowers)} is not that of the validators. Such a node stops following the chain where that first matters`;
    journal.report("warning", codeAmong(unlikeFollowers), undefined, { problem, fix: SAME_GENESIS });
  }

  const isLagging = (one: Address): boolean => conditions.reach?.lagging.has(one) === true;
  const absent = [
    ...leftOutAmong(conditions, set.members),
    ...followers.filter((one) => isLagging(one) && conditions.sides.size === 0),
  ];
  const told = new Set<string>();
  for (const address of absent) {
    const words = explainAbsence(stage, fleet, address);
    if (!told.has(words.problem))
      journal.report("warning", isLagging(address) ? "NODE_BEHIND" : "NODE_ISOLATED", undefined, words);
    told.add(words.problem);
  }
}
