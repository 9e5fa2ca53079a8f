import { expect } from "chai";
import { network } from "hardhat";

import { decodeMember, decodeOrganisation, decodeRule } from "../../../consensus/policy/flat";
import { type ActionKind, type Consortium, POLICY_LIMITS } from "../../../consensus/policy/policy";
import { parsePolicy } from "../../../consensus/policy/text";
import { addressFor } from "../../support/members";
import { ABC, accountsOf, gate, member, organisation, under } from "../../support/policies";
import { NO_MEMBERSHIP_CHANGE, NOBODY, type Owner, placeOwner } from "../../support/policy-owner";

const [a, a2, u, b, c, d] = accountsOf("a a2 u b c d") as `0x${string}`[] as any[];
const membership = (change: object) => ({ ...NO_MEMBERSHIP_CHANGE, ...change });
const rule = (kind: ActionKind, text: string) =>
  ({ kind: "policies", rules: [{ kind, rule: parsePolicy(text) }], policies: [] }) as const;
const named = (organisation: string, name: string, text?: string) =>
  ({
    kind: "policies",
    rules: [],
    policies: [{ organisation, name, rule: text ? gate(text) : undefined }],
  }) as const;

const STEPPED: Consortium = {
  ...ABC,
  rules: {
    validators: parsePolicy("ANY Admins"),
    membership: parsePolicy("MAJORITY Admins"),
    policies: parsePolicy("AND('A.admin', 'B.admin', 'C.admin')"),
  },
};

let placed = 0;
const place = (consortium: Consortium) =>
  placeOwner(network.provider, addressFor(`changes ${placed++}`), consortium);

async function expectToHold(owner: Owner) {
  const { organisations, members, rules } = owner.consortium;
  expect([...(await owner.read("organisations"))].map(decodeOrganisation)).to.deep.equal(organisations);
  expect([...(await owner.read("members"))].map(decodeMember)).to.have.deep.members(members);
  for (const [kind, policy] of Object.values(rules).entries()) {
    expect(decodeRule(await owner.read("ruleFor", kind))).to.deep.equal(policy);
  }
}

describe("policy owner: changes", () => {
  it("holds each kind of action to its own rule, and a change of rule to the one in force", async () => {
    const owner = await place(STEPPED);
    expect(await owner.run(d, "0x", [b])).to.equal("ok");
    expect(await owner.change(membership({ removedMembers: [u] }), [b])).to.equal("PolicyNotMet");
    expect(await owner.change(membership({ removedMembers: [u] }), [b, c])).to.equal("ok");
    expect(await owner.change(rule("policies", "OR('B.admin')"), [b, c])).to.equal("PolicyNotMet");
    expect(await owner.change(rule("policies", "OR('B.admin')"), [a, b, c])).to.equal("ok");
    expect(await owner.change(named("A", "Writers", "AND('A.admin', 'A.admin')"), [b])).to.equal("ok");
    expect(await owner.change(named("A", "Admins"), [b])).to.equal("ok");
    await expectToHold(owner);
  });

  it("admits an organisation, retires another and readmits it, while MAJORITY follows", async () => {
    const owner = await place(under("MAJORITY Admins"));
    const admit = { addedOrganisations: [organisation("D")], changedMembers: [member("d", "D", "admin")] };
    expect(await owner.change(membership(admit), [a, b])).to.equal("ok");
    const retire = membership({ removedOrganisations: ["A"], removedMembers: [a, a2, u] });
    expect(await owner.change(retire, [b, d])).to.equal("PolicyNotMet");
    expect(await owner.change(retire, [b, c, d])).to.equal("ok");
    await expectToHold(owner);

    const back = { addedOrganisations: [{ name: "A", policies: [] }], removedMembers: [c] };
    const moved = [member("c", "A", "peer", "orderer"), member("a", "C", "admin")];
    expect(await owner.change(membership({ ...back, changedMembers: moved }), [b, d])).to.equal("ok");
    await expectToHold(owner);
  });

  it("refuses a rule or a removal that would lock or open it, whatever the witness", async () => {
    const owner = await place(STEPPED);
    const refusals = [
      [rule("validators", "OR('A.admin', OutOf(0, 'B.admin'))"), "PolicyThresholdOutOfRange"],
      [rule("validators", "OR('B.peer')"), "PolicyWouldLock"],
      [rule("membership", "ANY Writers"), "PolicyNameUnknown"],
      [named("B", "Admins", "OutOf(0, 'B.admin')"), "PolicyThresholdOutOfRange"],
      [
        named("B", "Admins", `OR(${Array(POLICY_LIMITS.namedPolicyNodes).fill("'B.admin'")})`),
        "PolicyRuleTooLarge",
      ],
      [membership({ removedMembers: [c] }), "PolicyWouldLock"],
      [membership({ changedMembers: [member("c", "C", "client")] }), "PolicyWouldLock"],
      [membership({ addedOrganisations: ["D", "E", "F"].map(organisation) }), "PolicyWouldLock"],
      [membership({ removedOrganisations: ["C"] }), "PolicyOrganisationHasMembers"],
      [membership({ removedOrganisations: ["C"], removedMembers: [c] }), "PolicyOrganisationUnknown"],
      [membership({ addedOrganisations: [organisation("C")] }), "PolicyOrganisationExists"],
      [membership({ changedMembers: [member("b", "C", "admin")] }), `PolicyMemberElsewhere ${b}`],
      [
        membership({ changedMembers: [{ ...member("d", "A"), account: owner.address }] }),
        `PolicyMemberInvalid ${owner.address}`,
      ],
    ] as const;
    for (const [change, error] of refusals) expect(await owner.change(change, [a, b, c])).to.equal(error);

    const nested = named("B", "Admins", "ANY Admins");
    expect(await owner.change(nested, [a, b, c], [[], [], []])).to.equal("PolicyRuleMalformed");
    const withoutC = (last: string) =>
      owner.change(
        membership({ removedMembers: [c] }),
        [a, b],
        [
          [a, NOBODY, NOBODY],
          [a, b, NOBODY],
          [a, b, last],
        ],
      );
    expect(await withoutC(c)).to.equal(`PolicyNotMember ${c}`);
    expect(await withoutC(a2)).to.equal(`PolicyMemberDoesNotFit ${a2}`);
    await expectToHold(owner);
  });
});
