/** What a node makes of the committee that a ConsensusRegistry returns. */
import type { Code } from "../base/codes/all";
import { errorFinding, type Finding, isError, warning } from "../base/findings";
import type { Hex } from "../base/hex";
import { type BlsIdentity, findBlsFault } from "./bls";

export interface CommitteeMember extends BlsIdentity {
  readonly weight: number;
  /** Whether it takes turns as leader. */
  readonly leader: boolean;
}

export interface LeaderSelection {
  /** How many views a leader keeps its turn. */
  readonly frequency: bigint;
  /** Turns are drawn by weight, and not taken in order. */
  readonly weighted: boolean;
}

export interface Schedule<Member extends CommitteeMember = CommitteeMember> {
  /** The members that a node accepts, ascending by public key. At least one is a leader. */
  readonly members: readonly Member[];
  readonly leaderSelection: LeaderSelection;
}

/** A new registry's selection: round robin, with a new leader in every view. */
export const DEFAULT_LEADER_SELECTION: LeaderSelection = { frequency: 1n, weighted: false };

/**
 * Applies a node's rules. A member that it skips is a warning. Each reason to reject the whole committee is an error,
 * and then there is no schedule.
 */
export function buildSchedule<Member extends CommitteeMember>(
  committee: readonly Member[],
  leaderSelection: LeaderSelection = DEFAULT_LEADER_SELECTION,
): { schedule: Schedule<Member> | undefined; findings: Finding[] } {
  const findings: Finding[] = [];
  const reject = (code: Code, path: string, cause: string, remedy: string): void => {
    const words = { problem: `${cause}, so nodes reject the whole committee`, fix: remedy };
    findings.push(errorFinding(code, words, path));
  };

  const accepted: { key: Hex; member: Member }[] = [];
  const pathsByKey = new Map<Hex, string>();
  for (const [index, member] of committee.entries()) {
    const path = pathOf(index);
    const fault = findBlsFault(member);
    if (fault !== undefined) {
      const words = { problem: `Nodes skip this validator. ${fault.problem}`, fix: fault.fix };
      findings.push(warning(fault.code, words, path));
      continue;
    }
    const key = member.publicKey.toLowerCase() as Hex;
    const twin = pathsByKey.get(key);
    if (twin === undefined) pathsByKey.set(key, path);
    else reject("COMMITTEE_DUPLICATE_KEY", path, `It has the key of ${twin}`, "Give each its own");
    if (member.weight === 0) reject("COMMITTEE_ZERO_WEIGHT", path, "Its weight is 0", "Give it at least 1");
    accepted.push({ key, member });
  }

  if (accepted.length === 0) {
    reject("COMMITTEE_EMPTY", "validators", "No validator has a valid key and proof", "Add one");
  } else if (!accepted.some(({ member }) => member.leader)) {
    reject("COMMITTEE_NO_LEADER", "validators", "No valid validator is a leader", "Make one a leader");
  }
  findings.push(...checkLeaderSelection(leaderSelection));
  if (findings.some(isError)) return { schedule: undefined, findings };

  const members = accepted.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ member }) => member);
  return { schedule: { members, leaderSelection }, findings };
}

/** The member that one of {@link buildSchedule}'s findings is about, unless it is about the whole. */
export function memberAt<Member>(committee: readonly Member[], { path }: Finding): Member | undefined {
  return committee.find((_, index) => pathOf(index) === path);
}

function pathOf(index: number): string {
  return `validators[${index}]`;
}

/** Warns of a selection that the registry stores but nodes cannot use. */
export function checkLeaderSelection({ frequency }: LeaderSelection): Finding[] {
  if (frequency !== 0n) return [];
  return [
    warning(
      "LEADER_FREQUENCY_ZERO",
      {
        problem: `Nodes divide by the frequency, and crash on 0`,
        fix: `For a leader that never changes use ${String(2n ** 64n - 1n)}`,
      },
      "leaderSelection.frequency",
    ),
  ];
}

export function totalWeight(members: readonly Pick<CommitteeMember, "weight">[]): number {
  return members.reduce((sum, { weight }) => sum + weight, 0);
}

/**
 * The weights that decide among accepted members. Under a fifth of the total may be faulty.
 * @example weightThresholds(11) // { faulty: 2, quorum: 9, subQuorum: 5 }
 */
export function weightThresholds(total: number): { faulty: number; quorum: number; subQuorum: number } {
  if (!Number.isSafeInteger(total) || total < 1) {
    throw new RangeError(`A committee's total weight is a whole number from 1, not ${total}.`);
  }
  const faulty = Math.floor((total - 1) / 5);
  return { faulty, quorum: total - faulty, subQuorum: total - 3 * faulty };
}
