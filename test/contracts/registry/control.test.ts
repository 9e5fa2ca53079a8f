import { expect } from "chai";
import { AbiCoder, concat, getCreateAddress, Interface, keccak256 } from "ethers";
import { network } from "hardhat";

import { compiledContract } from "../../../base/compiled";
import { account, named } from "../../support/allowlist";
import { deployImplementation, fakeKey, OWNER, Registry } from "../../support/registry";
import { call, send } from "../../support/transactions";

const { provider } = network;

describe("registry: a commit that names its draft", () => {
  it("is refused before the edit that it was made for, after any other, and a second time", async () => {
    const registry = await Registry.create(provider);
    for (const index of [0, 1]) await registry.send("add", account(index), true, 1, ...fakeKey(index));
    const types = [
      "uint32",
      "uint256",
      "(bool,uint32,(bytes32,bytes32,bytes32),(bytes32,bytes16))[]",
      "(uint64,bool)",
    ];
    const hash = keccak256(
      AbiCoder.defaultAbiCoder().encode(types, [1, 0, [[true, 1, ...fakeKey(0)]], [1, false]]),
    );
    const commit = (from: string = OWNER) => registry.attempt(from, "commitDraft", hash);
    const refused = { reverted: "DraftDiffers" };

    expect(await commit()).to.deep.equal(refused);
    await registry.send("remove", account(1));
    expect(await registry.read("draftHash")).to.equal(hash);
    await registry.sendFrom(account(0), "changeValidatorKey", account(0), ...fakeKey(2));
    expect(await commit()).to.deep.equal(refused);
    await registry.sendFrom(account(0), "changeValidatorKey", account(0), ...fakeKey(0));
    await registry.send("setCommitteeActivationDelay", 9);
    expect(await commit()).to.deep.equal(refused);
    await registry.send("setCommitteeActivationDelay", 0);

    expect(await commit(account(0))).to.deep.equal({ reverted: "Ownable: caller is not the owner" });
    expect(await commit()).to.have.property("events");
    expect((await registry.read("getValidatorCommittee"))[0]).to.deep.equal([[true, 1, ...fakeKey(0)]]);
    expect(await commit()).to.deep.equal(refused);
  });
});

describe("registry: its proxy's admin", () => {
  const abi = new Interface(JSON.stringify(compiledContract("ConsensusRegistryProxyAdmin").abi));
  const [heir, stranger] = [named("heir"), named("stranger")];
  let registry: Registry;
  let admin: string;
  let implementation: string;

  const toAdmin = (from: string, name: string, ...args: unknown[]) => ({
    from,
    to: admin,
    data: abi.encodeFunctionData(name, args),
  });
  const canUpgrade = async (from: string) =>
    (await call(provider, toAdmin(from, "upgradeAndCall", registry.address, implementation, "0x"))).ok;
  const upgraders = async () => [await canUpgrade(OWNER), await canUpgrade(heir), await canUpgrade(stranger)];

  beforeEach(async () => {
    implementation = (await deployImplementation(provider)).contractAddress!;
    const args = AbiCoder.defaultAbiCoder().encode(["address", "address"], [implementation, OWNER]);
    const data = concat([compiledContract("ConsensusRegistryProxy").bytecode, args]);
    registry = new Registry(
      provider,
      (await send(provider, { from: OWNER, data, gas: 2e6 })).contractAddress!,
    );
    admin = getCreateAddress({ from: registry.address, nonce: 1 });
  });

  it("changes hands when the registry is accepted, and no sooner", async () => {
    await registry.send("transferOwnership", heir);
    expect(await registry.attempt(stranger, "acceptOwnership")).to.deep.equal({
      reverted: "Ownable2Step: caller is not the new owner",
    });
    expect((await call(provider, toAdmin(stranger, "followRegistry", OWNER, stranger))).ok).to.equal(false);
    expect(await upgraders()).to.deep.equal([true, false, false]);
    await registry.sendFrom(heir, "acceptOwnership");
    expect(await upgraders()).to.deep.equal([false, true, false]);
  });

  it("stays with somebody to whom it was given apart", async () => {
    await send(provider, toAdmin(OWNER, "transferOwnership", stranger));
    await registry.send("transferOwnership", heir);
    await registry.sendFrom(heir, "acceptOwnership");
    expect(await upgraders()).to.deep.equal([false, false, true]);
  });

  it("replaces the code, and can call nothing else", async () => {
    const next = (await deployImplementation(provider)).contractAddress!;
    await send(provider, toAdmin(OWNER, "upgradeAndCall", registry.address, next, "0x"));
    const slot = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
    const word = await provider.request({
      method: "eth_getStorageAt",
      params: [registry.address, slot, "latest"],
    });
    expect(BigInt(word as string)).to.equal(BigInt(next));
    expect(await registry.read("owner")).to.equal(OWNER);
    expect(
      (await call(provider, { from: admin, to: registry.address, data: abi.encodeFunctionData("owner") })).ok,
    ).to.equal(false);
  });
});
