import { expect } from "chai";
import { keccak256, toBeHex } from "ethers";

import { leaderOf } from "../../consensus/leader";

/** The places of the views' leaders among members of these weights. A negative weight is a member that never leads. */
function leaders(weights: number[], frequency: bigint, weighted: boolean, views: (number | bigint)[]) {
  const members = weights.map((weight) => ({
    publicKey: "0x" as const,
    proofOfPossession: "0x" as const,
    weight: Math.abs(weight),
    leader: weight > 0,
  }));
  return views.map((view) =>
    members.indexOf(leaderOf({ members, leaderSelection: { frequency, weighted } }, view)),
  );
}

describe("leaderOf", () => {
  // The node's own test values.
  const weights = [10, 11, 14, 13, 12];
  const views = [2297, 7203, 8394, 9089, 99821];

  it("goes round the leaders alone, each for as many views as the frequency", () => {
    expect(leaders([5, -5, 1, 9], 2n, false, [0, 1, 2, 3, 4, 5, 6])).to.deep.equal([0, 0, 2, 2, 3, 3, 0]);
  });

  it("draws by weight as nodes do", () => {
    expect(leaders(weights, 1n, true, views)).to.deep.equal([2, 3, 2, 1, 3]);
  });

  it("draws once a turn, and leaves out the weight of those that never lead", () => {
    const lateInTurn = views.map((view) => 10 * view + 9);
    expect(leaders([-99, ...weights], 10n, true, lateInTurn)).to.deep.equal([3, 4, 3, 2, 4]);
  });

  it("gives a draw to the first leader whose running weight exceeds it, and 0 to the first", () => {
    const turns = [...Array(40).keys()];
    const draws = turns.map((turn) => Number(BigInt(keccak256(toBeHex(turn, 8))) % 4n));
    expect(draws).to.include.members([0, 1, 2, 3]);
    expect(leaders([1, 2, 1], 1n, true, turns)).to.deep.equal(draws.map((draw) => [0, 1, 1, 2][draw]));
  });

  it("never rotates at a frequency of 0 or of 2^64 - 1", () => {
    for (const frequency of [0n, 2n ** 64n - 1n]) {
      expect(leaders(weights, frequency, false, [0, 1, 2n ** 63n])).to.deep.equal([0, 0, 0]);
    }
  });

  it("refuses a view outside 64 bits", () => {
    for (const view of [-1, 2n ** 64n])
      expect(() => leaders(weights, 1n, false, [view])).to.throw(RangeError);
  });
});
