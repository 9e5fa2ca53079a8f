import { expect } from "chai";
import { id } from "ethers";
import { network } from "hardhat";

import { ACTION_KINDS } from "../../../consensus/policy/policy";
import { parsePolicy } from "../../../consensus/policy/text";
import { Allowlist, ALLOWLIST_ABI, validator } from "../../support/allowlist";
import { ABC, accountsOf, under } from "../../support/policies";
import { Owner } from "../../support/policy-owner";
import { fakeKey, Registry, REGISTRY_ABI } from "../../support/registry";
import { ed25519Key, OWNER, V1, V1_ABI } from "../../support/twin";

const [a, b, c, heir] = accountsOf("a b c heir") as [string, string, string, string];
const majority = under("MAJORITY Admins", ABC);
const CONSORTIUM = { ...majority, rules: { ...majority.rules, policies: parsePolicy("ALL Admins") } };

describe("policy owner: what it can own", () => {
  const { provider } = network;

  it("takes over a registry in two steps, runs it, and hands it on only under the rule for policies", async () => {
    const owner = await Owner.deploy(provider, CONSORTIUM);
    const registry = await Registry.create(provider);
    const run = (signers: string[], name: string, ...args: unknown[]) =>
      owner.run(registry.address, REGISTRY_ABI.encodeFunctionData(name, args), signers);

    await registry.send("transferOwnership", owner.address);
    expect(await run([a, b], "commitValidatorCommittee")).to.equal("Ownable: caller is not the owner");
    expect(await run([a, b], "acceptOwnership")).to.equal("ok");
    expect(await run([b, c], "add", validator(0), true, 1, ...fakeKey(0))).to.equal("ok");
    expect(await registry.read("numValidators")).to.equal(1);
    expect(await run([a, b], "transferOwnership", heir)).to.equal("PolicyNotMet");
    expect(await run([a, b, c], "transferOwnership", heir)).to.equal("ok");
    expect(await registry.read("pendingOwner")).to.equal(heir);
  });

  it("holds every way to hand over or upgrade a contract to the rule for policies", async () => {
    const owner = await Owner.deploy(provider, CONSORTIUM);
    const kindOf = async (signature: string) =>
      ACTION_KINDS[Number(await owner.read("kindOf", heir, id(signature).slice(0, 10)))];
    for (const signature of [
      ...["transferOwnership(address)", "renounceOwnership()", "changeOwner(address)"],
      // OpenZeppelin's proxies and their admins, in versions 4 and 5.
      ...["upgradeTo(address)", "upgradeToAndCall(address,bytes)", "changeAdmin(address)"],
      ...["upgrade(address,address)", "upgradeAndCall(address,address,bytes)"],
      "changeProxyAdmin(address,address)",
    ])
      expect(await kindOf(signature), signature).to.equal("policies");
    expect(await kindOf("acceptOwnership()")).to.equal("validators");
  });

  it("owns the Validator Config precompile", async () => {
    const config = await V1.precompile();
    const owner = await Owner.deploy(config.provider, CONSORTIUM);
    await config.send(OWNER, "changeOwner", owner.address);
    const run = (name: string, ...args: unknown[]) =>
      owner.run(config.address, V1_ABI.encodeFunctionData(name, args), [a, c]);
    expect(await run("addValidator", validator(0), ed25519Key(0), true, "10.0.0.1:1", "10.0.0.1:2")).to.equal(
      "ok",
    );
    expect(await config.read("validatorCount")).to.equal(1n);
    expect(await run("changeOwner", heir)).to.equal("PolicyNotMet");
  });

  it("gives an allowlist away only under the rule for policies", async () => {
    const owner = await Owner.deploy(provider, CONSORTIUM);
    const list = await Allowlist.deploy(provider, [owner.address], [validator(0)]);
    const run = (signers: string[], name: string, account: string) =>
      owner.run(list.address, ALLOWLIST_ABI.encodeFunctionData(name, [account]), signers);
    expect(await run([a, b], "voteToAddAccountToAllowList", heir)).to.equal("PolicyNotMet");
    expect(await run([a, b], "voteToRemoveAccountFromAllowList", owner.address)).to.equal("PolicyNotMet");
    expect(await run([a, b, c], "voteToAddAccountToAllowList", heir)).to.equal("ok");
    expect(await run([a, b], "countVotes", heir)).to.equal("ok");
    expect(await list.read("isAllowed", heir)).to.equal(true);
  });

  it("is a member of an allowlist", async () => {
    const owner = await Owner.deploy(provider, CONSORTIUM);
    const list = await Allowlist.deploy(provider, [heir, owner.address], [validator(0)]);
    const activate = ALLOWLIST_ABI.encodeFunctionData("activate", [validator(1)]);
    expect(await owner.run(list.address, activate, [a, b])).to.equal("ok");
    expect(await list.read("getValidators")).to.deep.equal([validator(0), validator(1)]);
  });
});
