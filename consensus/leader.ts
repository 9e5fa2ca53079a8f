import { bytesToBigInt } from "../base/hex";
import { keccak256 } from "../base/keccak";
import { type CommitteeMember, type Schedule, totalWeight } from "./committee";

/**
 * The member that leads `view`. Where era-consensus would crash this gives what it intends: a frequency of 0 never
 * rotates, and a weighted draw of 0 falls to the first leader.
 */
export function leaderOf<Member extends CommitteeMember>(
  { members, leaderSelection }: Schedule<Member>,
  view: bigint | number,
): Member {
  if (BigInt.asUintN(64, BigInt(view)) !== BigInt(view)) {
    throw new RangeError(`A view is a number from 0 to 2^64 - 1, not ${String(view)}.`);
  }
  const { frequency, weighted } = leaderSelection;
  const turn = frequency === 0n ? 0n : BigInt(view) / frequency;
  const leaders = members.filter((member) => member.leader);
  const leader = weighted ? drawByWeight(leaders, turn) : leaders[Number(turn % BigInt(leaders.length))];
  if (leader === undefined) throw new RangeError("A schedule needs a leader with some weight.");
  return leader;
}

function drawByWeight<Member extends CommitteeMember>(
  leaders: readonly Member[],
  turn: bigint,
): Member | undefined {
  const seed = Buffer.alloc(8);
  seed.writeBigUInt64BE(turn);
  const draw = Number(bytesToBigInt(keccak256(seed)) % BigInt(totalWeight(leaders)));
  let runningWeight = 0;
  return leaders.find(({ weight }) => (runningWeight += weight) > draw);
}
