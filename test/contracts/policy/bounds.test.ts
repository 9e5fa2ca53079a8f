import { expect } from "chai";
import { id, SigningKey, computeAddress } from "ethers";
import { network } from "hardhat";

import type { Address } from "../../../base/address";
import { applyChange } from "../../../consensus/policy/change";
import { byKind, type Consortium, POLICY_LIMITS } from "../../../consensus/policy/policy";
import { parsePolicy } from "../../../consensus/policy/text";
import { addressFor } from "../../support/members";
import { gate, member, organisation, under } from "../../support/policies";
import { NO_MEMBERSHIP_CHANGE, placeOwner, witnessesFor } from "../../support/policy-owner";

/** The most that a transaction may have from Osaka on, and what these calls are given. */
const GAS_CAP = 2 ** 24;
const times = <Value>(count: number, make: (index: number) => Value) =>
  Array.from({ length: count }, (_, index) => make(index));

describe("policy owner: at its bounds", () => {
  it("changes the membership, with everyone signing and three different policies to prove, in one transaction", async () => {
    const keys = times(POLICY_LIMITS.members, (index) => new SigningKey(id(`key ${index}`)));
    const names = times(POLICY_LIMITS.organisations, (index) => `O${index}`);
    const widest = (name: string) =>
      gate(`OutOf(5, ${times(POLICY_LIMITS.namedPolicyNodes - 1, () => `'${name}.admin'`)})`);
    const consortium: Consortium = {
      organisations: names.map((name) => ({
        name,
        policies: times(3, (index) => ({ name: `P${index}`, rule: widest(name) })),
      })),
      members: keys.map((key, index) => ({
        account: computeAddress(key).toLowerCase() as Address,
        organisation: names[index % names.length]!,
        roles: ["admin"],
      })),
      rules: byKind((_, index) => parsePolicy(`ALL P${index}`)),
    };
    const owner = await placeOwner(network.provider, addressFor("largest"), consortium);
    const change = {
      ...NO_MEMBERSHIP_CHANGE,
      removedMembers: [consortium.members[0]!.account],
      changedMembers: [member("successor", "O0", "admin")],
    };
    const action = owner.changeAction(change);
    const hash = await owner.idOf(action);
    const approvals = consortium.members.map(({ account }, index) => ({
      account,
      signature: keys[index]!.sign(hash).serialized,
    }));
    expect(await owner.execute(action, approvals, witnessesFor(applyChange(consortium, change)))).to.equal(
      "ok",
    );
    expect(owner.lastReceipt!.gasUsed).to.be.below(GAS_CAP);
  });

  it("sets and meets the largest rule", async () => {
    const members = times(64, (index) => member(`${index}`, "A", "admin"));
    const owner = await placeOwner(
      network.provider,
      addressFor("longest"),
      under("ANY Admins", { organisations: [organisation("A")], members }),
    );
    const deep = `${"OR(".repeat(7)}'A.admin'${")".repeat(7)}`;
    const rule = gate(
      `AND(${[deep, ...times(12, () => "OR('A.admin')"), ...times(51, () => "'A.member'")]})`,
    );
    const change = { kind: "policies", rules: [{ kind: "validators", rule }], policies: [] } as const;
    expect(await owner.change(change, [members[0]!.account])).to.equal("ok");
    expect(owner.lastReceipt!.gasUsed).to.be.below(5_000_000);
  });

  it("takes no more members or organisations than it can count", async () => {
    const organisations = times(POLICY_LIMITS.organisations, (index) => ({
      name: `O${index}`,
      policies: [],
    }));
    const members = times(POLICY_LIMITS.members, (index) => member(`${index}`, "O0", "admin"));
    const full = under("OR('O0.admin')", { organisations, members });
    const owner = await placeOwner(network.provider, addressFor("full"), full);
    const change = (fields: object) =>
      owner.change({ ...NO_MEMBERSHIP_CHANGE, ...fields }, [members.at(-1)!.account]);
    expect(await change({ changedMembers: [member("more", "O0")] })).to.equal("PolicyTooManyMembers");
    const addedOrganisations = [organisation("More")];
    expect(await change({ addedOrganisations })).to.equal("PolicyTooManyOrganisations");
    expect(await change({ addedOrganisations, removedOrganisations: ["O1"] })).to.equal("ok");
  });
});
