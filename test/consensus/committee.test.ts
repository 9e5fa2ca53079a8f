import { expect } from "chai";

import {
  buildSchedule,
  type CommitteeMember,
  totalWeight,
  weightThresholds,
} from "../../consensus/committee";
import { blsIdentity } from "../support/bls";

const member = (index: number, change: Partial<CommitteeMember> = {}): CommitteeMember => ({
  ...blsIdentity(index),
  weight: index + 1,
  leader: true,
  ...change,
});
const unproven = (index: number, change: Partial<CommitteeMember> = {}) =>
  member(index, { proofOfPossession: blsIdentity(index + 1).proofOfPossession, ...change });

function outcome(...args: Parameters<typeof buildSchedule>) {
  const { schedule, findings } = buildSchedule(...args);
  return [
    schedule?.members.length,
    ...findings.map(({ severity, code, path }) => `${severity} ${code} ${path}`),
  ];
}

describe("buildSchedule", () => {
  it("sorts members by their key bytes, whatever the contract's order", () => {
    const committee = [0, 1, 2, 3].map((index) => member(index));
    const bytes = ({ publicKey }: CommitteeMember) => Buffer.from(publicKey.slice(2), "hex");
    const sorted = committee.toSorted((a, b) => Buffer.compare(bytes(a), bytes(b)));
    expect(sorted).to.not.deep.equal(committee);
    expect(buildSchedule(committee)).to.deep.equal({
      schedule: { members: sorted, leaderSelection: { frequency: 1n, weighted: false } },
      findings: [],
    });
  });

  it("skips an invalid member, whose weight and repeated key then do no harm", () => {
    expect(outcome([member(0), unproven(0, { weight: 0 })])).to.deep.equal([
      1,
      "warning BLS_PROOF_MISMATCH validators[1]",
    ]);
  });

  it("rejects a committee in which nobody, or no leader, is left", () => {
    const skipped = "warning BLS_PROOF_MISMATCH validators[0]";
    expect(outcome([unproven(0)])).to.deep.equal([undefined, skipped, "error COMMITTEE_EMPTY validators"]);
    expect(outcome([unproven(0), member(1, { leader: false })])).to.deep.equal([
      undefined,
      skipped,
      "error COMMITTEE_NO_LEADER validators",
    ]);
  });

  it("rejects the whole committee for a zero weight or a repeated key, and reports both", () => {
    const publicKey = `0x${blsIdentity(0).publicKey.slice(2).toUpperCase()}` as const;
    expect(outcome([member(0), member(1, { weight: 0 }), member(0, { publicKey })])).to.deep.equal([
      undefined,
      "error COMMITTEE_ZERO_WEIGHT validators[1]",
      "error COMMITTEE_DUPLICATE_KEY validators[2]",
    ]);
  });

  it("warns of a frequency of zero, and suggests the largest", () => {
    const { schedule, findings } = buildSchedule([member(0)], { frequency: 0n, weighted: false });
    expect(schedule?.members).to.have.length(1);
    expect(findings[0]).to.include({ severity: "warning", code: "LEADER_FREQUENCY_ZERO" });
    expect(findings[0]!.message).to.include("18446744073709551615");
  });
});

describe("weightThresholds", () => {
  it("tolerates a faulty weight of under a fifth", () => {
    const thresholds = [1, 5, 6, 10, 11, 100].map((total) => Object.values(weightThresholds(total)).join());
    expect(thresholds).to.deep.equal(["0,1,1", "0,5,5", "1,5,3", "1,9,7", "2,9,5", "19,81,43"]);
  });

  it("is exact beyond 32 bits, and has no answer for no weight", () => {
    const total = totalWeight(Array(250).fill({ weight: 2 ** 32 - 1 }));
    expect(weightThresholds(total).quorum).to.equal(858_993_459_001);
    expect(() => weightThresholds(0)).to.throw(RangeError);
  });
});
