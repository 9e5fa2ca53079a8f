import { expect } from "chai";

import { editsLeftInDraft, ownRotation } from "../../../live/members/contract-edits";

describe("the calls of a rotation", () => {
  const [main, spare, other] = ["1", "2", "3"].map((digit) => `0x${digit.repeat(40)}`);
  const nodeAt = (address) => ({ name: address, address, role: "validator" });
  const goal: any = {
    action: "rotate",
    organisation: "North",
    joining: [nodeAt(spare)],
    leaving: [nodeAt(main)],
  };
  const membershipOf = (seats: Record<string, boolean>) => ({
    organisations: [{ name: "North", admin: other }],
    nodes: Object.entries({ ...seats, [other]: true }).map(([address, active]) => ({
      address,
      active,
      organisation: "North",
    })),
    limits: { minimumSize: 1 },
  });

  function leftAfter(seats: Record<string, boolean>): string[] | undefined {
    const pending = { kind: "draft", next: membershipOf(seats) };
    const keeper: any = { kind: "consortium", ...membershipOf({ [main]: true, [spare]: false }), pending };
    return editsLeftInDraft(goal, { validators: [main, other], keeper } as any, keeper)?.map(
      ({ change }) => change.name,
    );
  }

  it("finish an owner's half-made swap, and never take over a draft that retires the old node", () => {
    expect(leftAfter({ [main]: true, [spare]: true })).to.deep.equal(["deactivateNode"]);
    expect(leftAfter({ [main]: false, [spare]: true })).to.deep.equal([]);
    expect(leftAfter({ [main]: false, [spare]: false })).to.equal(undefined);
    expect(leftAfter({ [spare]: true })).to.equal(undefined);
  });

  it("are the admin's for a standby's key, even if no validator can be spared", () => {
    const keeper: any = { kind: "consortium", ...membershipOf({ [main]: false }) };
    // It gets as far as asking for the new key's proof.
    expect(() => ownRotation(goal, { validators: [other], keeper } as any, keeper)).to.throw("proof");
  });
});
