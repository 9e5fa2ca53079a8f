import { expect } from "chai";

import { toWord } from "../../../base/hex";
import { buildGenesis, checkGenesis, createGenesis, inspectGenesis, signNodeProof } from "../../../index";
import { CONSORTIUM } from "../../../sets/consortium/contract";
import { describeConsortiumValidators } from "../../../sets/consortium/describe";
import { withCommit } from "../../../sets/consortium/draft";
import { consortiumStorage } from "../../../sets/consortium/setup";
import { ConsortiumView } from "../../../sets/consortium/view";
import { Provider } from "../../../simulator/provider";
import { createParts } from "../../../simulator/simulator";
import { simulatorReader } from "../../../simulator/state-reader";
import {
  adminOf,
  Consortium,
  CONSORTIUM_ADDRESS,
  FOUNDERS,
  type Founders,
  foundersOf,
  node,
  nodeKey,
  OWNER,
  proofBy,
  word,
} from "../../support/consortium-validators";
import { addressFor, someMembers } from "../../support/members";

const OPTIONS = { consortiumValidators: { ...FOUNDERS, owner: OWNER } };

async function deployed(founders: Founders) {
  const parts = await createParts({ genesis: buildGenesis({ members: someMembers(1) }) });
  const contract = await Consortium.deploy(new Provider(parts), founders);
  const { chain } = parts.node;
  return {
    contract,
    root: () => chain.head.state.account(contract.address).storage,
    slot: (slot: bigint) => chain.head.state.storageAt(contract.address, toWord(slot)),
    state: () => new ConsortiumView(simulatorReader(parts.node), contract.address).state(),
  };
}

describe("ConsortiumValidators in a genesis", () => {
  const standbys = Array.from({ length: 260 }, (_, index) => ({
    address: addressFor(`standby ${index}`),
    organisation: "South",
    active: false,
  }));
  const cases = {
    "four validators and a standby": FOUNDERS,
    "nodes on the second page of seats": { ...FOUNDERS, nodes: [...standbys, ...FOUNDERS.nodes] },
  };
  for (const [title, founders] of Object.entries(cases)) {
    it(`has exactly the slots that the constructor writes, for ${title}`, async () => {
      const { contract, root, slot } = await deployed(founders);
      const slots = consortiumStorage(OWNER, founders);
      for (const [key, value] of slots) expect(slot(key), toWord(key)).to.equal(value);
      expect([...root().entries()]).to.have.length(slots.size);
      expect(await contract.validators()).to.deep.equal([0, 1, 2, 3].map(node));
      expect(describeConsortiumValidators(slots)).to.deep.include({ owner: OWNER, ...founders });
    });
  }

  it("is read alike from its views and, for the block of a change, from its slots", async () => {
    const { contract, slot, state } = await deployed(FOUNDERS);
    await contract.send(OWNER, "retireNode", node(0));
    const proof = signNodeProof(nodeKey(5), {
      chainId: contract.chainId,
      contract: contract.address,
      organisation: "East",
    });
    expect(proof).to.equal(proofBy(nodeKey(5), "East", contract.chainId, contract.address));
    const { calls, draftHash } = withCommit(await state(), [
      { name: "addNode", args: [node(5), word("East"), true, proof] },
    ]);
    let block = 0;
    for (const { name, args } of calls) block = (await contract.send(OWNER, name, ...args)).blockNumber;

    const nodes = [...FOUNDERS.nodes, { address: node(5), organisation: "East", active: true }];
    const pending = { kind: "commit", fromBlock: block + 3, next: { ...FOUNDERS, nodes } };
    expect(await state()).to.deep.equal({ owner: OWNER, draftHash, ...FOUNDERS, pending });
    expect(CONSORTIUM.changeBlock!(slot)).to.equal(block + 3);
  });

  it("is proven, passes the check, and is explained", async () => {
    const { genesis, validators } = await createGenesis(OPTIONS);
    expect(validators).to.deep.equal([0, 1, 2, 3].map(node));
    const { findings } = await checkGenesis(genesis);
    expect(findings.filter(({ severity }) => severity === "error")).to.deep.equal([]);
    const [contract] = (await inspectGenesis(genesis)).contracts;
    expect(contract).to.deep.include({ kind: "consortium", address: CONSORTIUM_ADDRESS, problems: [] });
    expect(CONSORTIUM.summarise(contract!.storage as any).flat()).to.include.members([
      `${adminOf("East")}  East`,
      `${node(4)}  North, standby`,
    ]);
  });

  it("names the damage when any one slot is lost", () => {
    const slots = consortiumStorage(OWNER, FOUNDERS);
    for (const lost of slots.keys()) {
      const rest = new Map([...slots].filter(([key]) => key !== lost));
      expect(() => describeConsortiumValidators(rest), toWord(lost)).to.throw("is damaged");
    }
  });

  const refused = {
    OWNER_MISSING: { consortiumValidators: { ...FOUNDERS, owner: toWord(0).slice(0, 42) } },
    ORGANISATION_UNKNOWN: { consortiumValidators: { ...OPTIONS.consortiumValidators, organisations: [] } },
    TOO_MANY_VALIDATORS: { consortiumValidators: { ...foundersOf(257), owner: OWNER } },
    BAD_OPTION: { consortiumValidators: { ...OPTIONS.consortiumValidators, limits: { minimumSize: 5 } } },
    FORK_TOO_OLD: { ...OPTIONS, fork: "istanbul" as const },
    CONFLICTING_OPTIONS: { ...OPTIONS, members: someMembers(4) },
  };
  for (const [code, options] of Object.entries(refused))
    it(`is refused with ${code}`, () =>
      expect(() => buildGenesis(options))
        .to.throw()
        .with.property("code", code));
});
