import { expect } from "chai";
import { Interface } from "ethers";

import { compiledContract } from "../../base/compiled";
import { hexToBytes, toWord } from "../../base/hex";
import { readSourceGenesis, standInChain } from "../../besu/stand-in/chain";
import { buildGenesis } from "../../genesis/build/build";
import { checkGenesis } from "../../genesis/check/check";
import { inspectGenesis } from "../../genesis/inspect/inspect";
import { setsKeptBy } from "../../live/contract";
import { contractsToList } from "../../live/copy/node-state";
import { findContracts } from "../../rehearsal/contracts";
import { rehearse } from "../../rehearsal/rehearse";
import { ALLOWLIST_CONTRACT, ALLOWLIST_SLOTS } from "../../sets/allowlist/layout";
import { compiledLayout } from "../../sets/compiled-layout";
import type { OwnContract } from "../../sets/contract";
import { contractOf, CONTRACTS } from "../../sets/contracts";
import { POLICY_OWNER } from "../../sets/policy-owner/contract";
import { IMPLEMENTATION_SLOT, recogniseBuild, recogniseCode } from "../../sets/recognise";
import { createParts } from "../../simulator/simulator";
import { locateStorage } from "../../storage/locate";
import { FOUNDERS } from "../support/consortium-validators";
import { addressFor, someMembers } from "../support/members";
import { under } from "../support/policies";
import { registryValidators } from "../support/registry-genesis";
import { ed25519Key } from "../support/twin";

const members = someMembers(4);
const OWNER = addressFor("owner");
const NODE = { validatorAddress: addressFor("node"), publicKey: ed25519Key(0), inboundAddress: "10.0.0.1:1" };
const consortium = under("MAJORITY Admins");

/** It has every contract of the list but ConsortiumValidators, which takes the allowlist's place. A new one belongs here too. */
function genesisWithAll(frequency = 1n): any {
  return buildGenesis({
    members,
    registry: {
      owner: OWNER,
      validators: registryValidators(2),
      leaderSelection: { frequency, weighted: false },
    },
    validatorConfig: { owner: OWNER, validators: [NODE], as: "precompile", v2: true },
    policyOwner: { consortium },
  });
}

async function contractsOn(genesis: object): Promise<Record<string, unknown>> {
  return findContracts((await createParts({ genesis })).node.chain.head);
}

describe("the list of contracts", () => {
  for (const { kind, abiName, builds, signatures } of CONTRACTS) {
    it(`knows the ${kind} by functions that its ABI has, and takes no build of it for another`, () => {
      const abi = new Interface(compiledContract(abiName).abi);
      expect(signatures.filter((signature) => !abi.hasFunction(signature))).to.deep.equal([]);
      for (const { deployedBytecode, bytecode } of builds.map(compiledContract)) {
        expect(recogniseCode(hexToBytes(deployedBytecode))?.kind).to.equal(kind);
        expect(recogniseBuild(deployedBytecode)?.kind).to.equal(kind);
        expect(recogniseBuild(`${deployedBytecode}00`)).to.equal(undefined);
        expect(recogniseCode(hexToBytes(bytecode)), "creation code").to.equal(undefined);
      }
    });
  }

  it("has inspect and the rehearsal find each at its usual address", async () => {
    const { consortium: inItsPlace, ...usual } = Object.fromEntries(
      CONTRACTS.map(({ kind, usualAddress }) => [kind, usualAddress]),
    );
    const governed = buildGenesis({ consortiumValidators: { ...FOUNDERS, owner: OWNER } });
    expect(await contractsOn(governed)).to.include({ consortium: inItsPlace, allowlist: undefined });
    const { contracts } = await inspectGenesis(genesisWithAll());
    expect(Object.fromEntries(contracts.map(({ kind, address }) => [kind, address]))).to.deep.equal(usual);
    expect(contracts.flatMap(({ problems }) => problems)).to.deep.equal([]);
    expect(await contractsOn(genesisWithAll())).to.deep.equal({ ...usual, consortium: undefined });
  });

  it("has the rehearsal take a proxy for the registry, and not its implementation", async () => {
    const genesis = genesisWithAll();
    const [proxy, implementation] = [addressFor("proxy"), contractOf("registry").usualAddress];
    genesis.alloc[proxy] = {
      balance: "0x0",
      code: compiledContract("ConsensusRegistryProxy").deployedBytecode,
      storage: { [toWord(IMPLEMENTATION_SLOT)]: toWord(BigInt(implementation)) },
    };
    expect((await contractsOn(genesis)).registry).to.equal(proxy);
  });

  it("gives every address in each contract's storage to its stand-in", async () => {
    const accounts = [
      OWNER,
      NODE.validatorAddress,
      ...[...members, ...consortium.members].map(({ account }) => account),
      ...registryValidators(2).map(({ owner }) => owner),
    ];
    const source = await readSourceGenesis(JSON.stringify(genesisWithAll()), "genesis.json");
    const { genesis, standIns } = await standInChain(source, { others: accounts });
    const { of } = standIns;
    const rebuilt = buildGenesis({
      members: members.map(({ account, validator }) => ({ account: of(account), validator: of(validator!) })),
      registry: {
        owner: of(OWNER),
        validators: registryValidators(2).map((one) => ({ ...one, owner: of(one.owner) })),
      },
      validatorConfig: {
        owner: of(OWNER),
        validators: [{ ...NODE, validatorAddress: of(NODE.validatorAddress) }],
        as: "precompile",
        v2: true,
      },
      policyOwner: {
        consortium: {
          ...consortium,
          members: consortium.members.map((one) => ({ ...one, account: of(one.account) })),
        },
      },
    });
    // The salt is no address, so the stand-in chain keeps the original's.
    const [owner, saltSlot] = [POLICY_OWNER.usualAddress, toWord(8n)];
    (rebuilt as any).alloc[owner].storage[saltSlot] = genesisWithAll().alloc[owner].storage[saltSlot];
    for (const { kind, usualAddress } of CONTRACTS)
      expect((genesis as any).alloc[usualAddress].storage ?? {}, kind).to.deep.equal(
        rebuilt.alloc[usualAddress]!.storage,
      );
  });

  it("has the allowlist's slots where the compiler puts them", () => {
    const slotOf = (path: string) => locateStorage(compiledLayout(ALLOWLIST_CONTRACT), path).slot;
    expect(ALLOWLIST_SLOTS.validatorCount).to.equal(slotOf("_validators.length"));
    expect(ALLOWLIST_SLOTS.validator(3)).to.equal(slotOf("_validators[3]"));
    expect(ALLOWLIST_SLOTS.member(BigInt(OWNER))).to.equal(slotOf(`_members[${OWNER}]`));
    expect(ALLOWLIST_SLOTS.accountOf(BigInt(OWNER))).to.equal(slotOf(`_validatorAccounts[${OWNER}]`));
    expect(ALLOWLIST_SLOTS.memberCount).to.equal(slotOf("numAllowedAccounts"));
  });

  describe("with one more line", () => {
    // The registry's code under a kind that no source file names, so only the list can lead to it.
    const list = CONTRACTS as OwnContract<any>[];
    const ledger = { ...contractOf("registry"), kind: "ledger" as any, name: "the ledger" };
    before(() => list.unshift(ledger));
    after(() => list.shift());

    it("has inspect decode the new contract", async () => {
      const { contracts } = await inspectGenesis(genesisWithAll());
      const found = contracts.find(({ address }) => address === ledger.usualAddress);
      expect(found).to.deep.include({ kind: "ledger", problems: [] });
      expect(found!.storage).to.include({ owner: OWNER });
    });

    it("has check pass on its doubts, and see whether its owner can pay", async () => {
      const genesis = genesisWithAll(0n);
      delete genesis.config.zeroBaseFee;
      const { findings } = await checkGenesis({ ...genesis, baseFeePerGas: "0x1" });
      expect(findings.map(({ code }) => code)).to.include("LEADER_FREQUENCY_ZERO");
      expect(findings.map(({ message }) => message).join()).to.include(
        "the owner of the ledger has no ether",
      );
    });

    it("has a plan call it, and its functions, by name", async () => {
      const call = { from: OWNER, to: "ledger", function: "setCommitteeActivationDelay", args: [5] };
      const { steps, registry } = await rehearse({ steps: [{ call }] }, { genesis: genesisWithAll() });
      expect(JSON.stringify(steps)).to.include("setCommitteeActivationDelay(5)");
      expect(registry?.committee).to.have.length(2);
    });

    it("has the guard copy it, and judge its committee", () => {
      expect(contractsToList(undefined)[0]).to.equal(ledger.usualAddress);
      expect(setsKeptBy(ledger.kind, OWNER)).to.deep.equal({ registry: { address: OWNER } });
    });
  });
});
