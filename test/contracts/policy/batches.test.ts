import { expect } from "chai";
import { network } from "hardhat";

import { applyChange, type ConsortiumChange } from "../../../consensus/policy/change";
import { findAssignment } from "../../../consensus/policy/evaluate";
import { ACTION_KINDS } from "../../../consensus/policy/policy";
import { parsePolicy } from "../../../consensus/policy/text";
import { validator } from "../../support/allowlist";
import { addressFor } from "../../support/members";
import { ABC, accountsOf, member, organisation } from "../../support/policies";
import {
  emptyAssignment,
  NO_MEMBERSHIP_CHANGE,
  Owner,
  POLICY_ABI,
  RELAYER,
  witnessesFor,
} from "../../support/policy-owner";
import { fakeKey, Registry, REGISTRY_ABI } from "../../support/registry";

const [a, b, c] = accountsOf("a b c") as [string, string, string];
/** No rule implies another. */
const RULES = { validators: "OR('A.admin')", membership: "OR('B.admin')", policies: "OR('C.admin')" };
const CONSORTIUM = {
  ...ABC,
  rules: {
    validators: parsePolicy(RULES.validators),
    membership: parsePolicy(RULES.membership),
    policies: parsePolicy(RULES.policies),
  },
};

type Call = { target: string; value: number; data: string };

describe("policy owner: batches", () => {
  const { provider } = network;
  let owner: Owner;
  let registry: Registry;

  const toRegistry = (name: string, ...args: unknown[]): Call => ({
    target: registry.address,
    value: 0,
    data: REGISTRY_ABI.encodeFunctionData(name, args),
  });
  const add = (index: number) => toRegistry("add", validator(index), true, 1, ...fakeKey(index));
  const batch = (...calls: Call[]) =>
    owner.action(owner.address, POLICY_ABI.encodeFunctionData("runBatch", [calls]));

  async function execute(
    action: ReturnType<Owner["action"]>,
    signers: string[],
    witnesses: string[][] = [[], [], []],
  ) {
    const assignments = ACTION_KINDS.map((kind) => CONSORTIUM.rules[kind]).map(
      (rule) => findAssignment(rule, ABC, signers) ?? emptyAssignment(rule, ABC),
    );
    return owner.send(
      RELAYER,
      "executeBatch",
      action,
      await owner.approve(action, signers),
      assignments,
      witnesses,
    );
  }

  beforeEach(async () => {
    owner = await Owner.deploy(provider, CONSORTIUM);
    registry = await Registry.create(provider, owner.address);
  });

  it("makes its calls in order, once", async () => {
    const action = batch(
      add(0),
      add(1),
      toRegistry("remove", validator(0)),
      toRegistry("commitValidatorCommittee"),
    );
    expect(await execute(action, [a])).to.equal("ok");
    expect((await registry.read("getValidatorCommittee"))[0]).to.deep.equal([[true, 1, ...fakeKey(1)]]);
    expect(await execute(action, [a])).to.equal("PolicyActionExecuted");
  });

  it("makes none if one fails, and stays open", async () => {
    const action = batch(add(0), { target: addressFor("no code"), value: 0, data: "0x12345678" });
    expect(await execute(action, [a])).to.equal(`PolicyTargetHasNoCode ${addressFor("no code")}`);
    expect(await registry.read("numValidators")).to.equal(0);
    expect(await owner.read("isExecuted", await owner.idOf(action))).to.equal(false);
  });

  it("needs the rule of every kind of call in it", async () => {
    const calls = [add(0), toRegistry("transferOwnership", a)];
    for (const signers of [[a], [c], [a, b]])
      expect(await execute(batch(...calls), signers)).to.equal("PolicyNotMet");
    expect(await execute(batch(...calls), [a, c])).to.equal("ok");
  });

  it("cannot be hidden in a single action or in another batch, nor be run by anybody else", async () => {
    const inner = batch(toRegistry("transferOwnership", a));
    const approvals = await owner.approve(inner, [a]);
    expect(await owner.try(RELAYER, "execute", inner, approvals, [a], [[], [], []])).to.equal(
      "PolicySelfCallUnknown",
    );
    expect(await execute(batch(inner), [a, b, c])).to.equal("PolicySelfCallUnknown");
    expect(await owner.try(a, "runBatch", [add(0)])).to.equal(`PolicyOnlyByAction ${a}`);
    for (const action of [batch(), owner.action(registry.address, inner.data)])
      expect(await execute(action, [a, b, c])).to.equal("PolicyNotBatch");
  });

  it("admits an organisation and names it in a rule at once, but never locks itself", async () => {
    const admit = (...members: ReturnType<typeof member>[]): ConsortiumChange[] => [
      { ...NO_MEMBERSHIP_CHANGE, addedOrganisations: [organisation("D")], changedMembers: members },
      { kind: "policies", rules: [{ kind: "validators", rule: parsePolicy("OR('D.admin')") }], policies: [] },
    ];
    const run = (changes: ConsortiumChange[]) =>
      execute(
        batch(...changes.map((change) => owner.changeAction(change))),
        [b, c],
        witnessesFor(changes.reduce(applyChange, CONSORTIUM)),
      );
    expect(await run(admit())).to.equal("PolicyWouldLock");
    expect(await run(admit(member("d", "D", "admin")))).to.equal("ok");
    expect(await owner.read("policyVersion")).to.equal(1n);
  });
});
