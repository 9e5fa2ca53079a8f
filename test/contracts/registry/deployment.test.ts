import { expect } from "chai";
import { Interface } from "ethers";
import { network } from "hardhat";

import { compiledContract } from "../../../base/compiled";
import { account, named } from "../../support/allowlist";
import { hardhatNetworkAt } from "../../support/hardhat-fork";
import {
  deployImplementation,
  eventsOf,
  fakeKey,
  OWNER,
  proxyDeployment,
  Registry,
  REGISTRY,
  REGISTRY_ABI,
} from "../../support/registry";
import { call, send } from "../../support/transactions";

const ALREADY_INITIALIZED = { reverted: "Initializable: contract is already initialized" };
const stranger = named("stranger");

describe("registry: deployment", () => {
  const { provider } = network;

  it("locks the bare implementation", async () => {
    const bare = new Registry(provider, (await deployImplementation(provider)).contractAddress!);
    expect(await bare.attempt(stranger, "initialize", stranger)).to.deep.equal(ALREADY_INITIALIZED);
  });

  it("is initialized by the transaction that deploys its proxy, and never again", async () => {
    const implementation = (await deployImplementation(provider)).contractAddress!;
    const receipt = await send(provider, proxyDeployment(implementation, OWNER));
    expect(eventsOf(receipt)).to.deep.equal([
      ["OwnershipTransferred", `0x${"0".repeat(40)}`, OWNER],
      ["Initialized", 1],
    ]);
    const proxy = new Registry(provider, receipt.contractAddress!);
    expect(await proxy.attempt(stranger, "initialize", stranger)).to.deep.equal(ALREADY_INITIALIZED);
  });

  it("has no owner, and cannot be given one, on the storage of the original", async () => {
    // The original keeps its initialized flag in slot 0 and its owner in slot 51.
    const original = new Map([
      [0n, 1n],
      [51n, BigInt(OWNER)],
    ]);
    const upgraded = await Registry.predeploy(provider, original);
    expect(BigInt(await upgraded.read("owner"))).to.equal(0n);
    expect(await upgraded.attempt(stranger, "initialize", stranger)).to.deep.equal(ALREADY_INITIALIZED);
  });

  it("fits the code size limit, and runs on Berlin", async () => {
    expect((REGISTRY.deployedBytecode.length - 2) / 2).to.be.at.most(24_576);
    const registry = await Registry.create(await hardhatNetworkAt("berlin"));
    await registry.send("add", account(0), true, 1, ...fakeKey(0));
    await registry.send("commitValidatorCommittee");
    expect(await registry.read("getValidatorCommittee")).to.deep.equal([
      [[true, 1, ...fakeKey(0)]],
      [1, false],
    ]);
  });

  it("reverts with no data on an unknown selector, an argument out of range, or ether", async () => {
    const { address: to } = await Registry.create(provider);
    const selection = REGISTRY_ABI.encodeFunctionData("updateLeaderSelection", [1, true]);
    const add = REGISTRY_ABI.encodeFunctionData("add", [account(0), true, 1, ...fakeKey(0)]);
    await provider.request({ method: "hardhat_setBalance", params: [OWNER, `0x1${"0".repeat(17)}`] });
    for (const message of [
      { data: "0x12345678" },
      { data: `${selection.slice(0, -1)}2` },
      { data: `${add.slice(0, -1)}1` },
      { data: selection, value: "0x1" },
    ]) {
      expect(await call(provider, { from: OWNER, to, ...message })).to.deep.equal({
        ok: false,
        output: "0x",
      });
    }
  });

  it("keeps the storage layout that genesis files and proxies were written with", () => {
    const { storage, types } = REGISTRY.storageLayout as any;
    const places = (fields: any[]) =>
      fields.map(({ label, slot, offset }) => `${label}@${slot}.${offset}`).join(" ");
    const structs = Object.values<any>(types).filter((type) => type.members);
    expect([places(storage), ...structs.map((type) => places(type.members))]).to.have.members([
      "_initializedVersion@0.0 _pendingOwner@1.0 _owner@2.0 _commits@2.20 _commitBlock@2.24 _activationDelay@3.0 " +
        "_frequencies@4.0 _selectionModes@5.0 _roster@6.0 _keys@12.0",
      "lastSnapshotCommit@0.0 previousSnapshotCommit@0.4 latest@0.8 snapshot@0.16 previousSnapshot@0.24",
      "length@0.0 leaders@0.4 nextId@0.8 seatNumbers@1.0 owners@2.0 entries@3.0 members@4.0",
      "size@0.0 words@1.0",
      "cells@0.0 claims@1.0",
      "pubKey@0.0 proofOfPossession@3.0",
      "a@0.0 b@1.0 c@2.0",
      "a@0.0 b@1.0",
      "holder@0.0 inDraft@0.20",
    ]);
  });

  it("declares its whole ABI in IConsensusRegistry, with the original's selectors", () => {
    const published = new Interface(JSON.stringify(compiledContract("IConsensusRegistry").abi));
    expect(REGISTRY_ABI.format()).to.have.members([...published.format(), "constructor()"]);

    // The traces cover every other selector.
    const rawGetters = [
      "numValidators",
      "validatorOwners",
      "validatorPubKeyHashes",
      "validators",
      "leaderSelection",
    ];
    expect(rawGetters.map((name) => published.getFunction(name)!.selector)).to.deep.equal([
      "0x5d593f8d",
      "0x5efc766e",
      "0x08dc3360",
      "0xfa52c7d8",
      "0x7e115549",
    ]);
  });
});
