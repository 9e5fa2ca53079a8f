import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { network } from "hardhat";

import {
  adminOf,
  type Call,
  Consortium,
  CONSORTIUM_ABI,
  creationOf,
  FOUNDERS,
  hashAfter,
  LIMITS,
  node,
  nodeKey,
  OWNER,
  proofBy,
  word,
} from "../../support/consortium-validators";
import { call } from "../../support/transactions";

const [NORTH, EAST] = [adminOf("North"), adminOf("East")];
const FIRST = [0, 1, 2, 3].map(node);

describe("ConsortiumValidators", () => {
  let contract: Consortium;
  beforeEach(async () => (contract = await Consortium.deploy(network.provider)));

  it("takes a node only with its own key's proof for this chain, contract and organisation", async () => {
    const { chainId, address } = contract;
    const wrong = [
      proofBy(nodeKey(6), "East", chainId, address),
      proofBy(nodeKey(5), "North", chainId, address),
      proofBy(nodeKey(5), "East", chainId + 1, address),
      proofBy(nodeKey(5), "East", chainId, OWNER),
      "0x",
      `0x${"00".repeat(65)}`,
    ];
    for (const proof of wrong) {
      expect(await contract.refusal(OWNER, "addNode", node(5), word("East"), true, proof)).to.equal(
        "ConsortiumProofInvalid",
      );
      expect(await contract.refusal(EAST, "rotateKey", node(1), node(5), proof)).to.equal(
        "ConsortiumProofInvalid",
      );
    }
    expect(await contract.refusal(OWNER, "addNode", ZeroAddress, word("East"), true, wrong[5])).to.equal(
      "ConsortiumProofInvalid",
    );
    await contract.change(["addNode", node(5), word("East"), true, contract.proof(5, "East")]);
    expect(await contract.validators()).to.deep.equal([...FIRST, node(5)]);
  });

  it("lets a commit count in its block with no transaction, and be cancelled up to the block before", async () => {
    const hash = hashAfter([["retireNode", node(3)]]);
    await contract.send(OWNER, "retireNode", node(3));
    await contract.send(OWNER, "commit", hash);
    await contract.mine(LIMITS.commitDelay - 2);
    expect(await contract.refusal(OWNER, "cancelCommit", hash)).to.equal(undefined);
    await contract.mine(1);
    expect(await contract.validators()).to.deep.equal(FIRST);
    expect(await contract.refusal(OWNER, "cancelCommit", hash)).to.equal("ConsortiumNothingToCancel");
    await contract.mine(1);
    expect(await contract.validators()).to.deep.equal(FIRST.slice(0, 3));
    const [organisations] = await contract.read("getMembership");
    expect(organisations.map(({ name }: any) => name)).to.include(word("West"));
  });

  it("refuses an approved commit once another edit has come in, and after it was cancelled", async () => {
    const edit: Call = ["activateNode", node(4)];
    const approved = hashAfter([edit]);
    await contract.send(OWNER, ...edit);
    await contract.send(OWNER, "commit", approved);
    await contract.send(OWNER, "cancelCommit", approved);
    await contract.send(OWNER, ...edit);
    expect(await contract.refusal(OWNER, "commit", approved)).to.equal("ConsortiumDraftDiffers");

    const second = await contract.read("draftHash");
    await contract.send(OWNER, "retireNode", node(1));
    expect(await contract.refusal(OWNER, "commit", second)).to.equal("ConsortiumDraftDiffers");
  });

  it("does not let an organisation rotate its way out of an approved change", async () => {
    const expulsion: Call = ["removeOrganisation", word("North")];
    await contract.send(NORTH, "swapInStandby", node(0), node(4));
    await contract.mine(LIMITS.rotationDelay);
    // To retire what is now a standby would leave North its seat, which nobody approved.
    expect(await contract.refusal(OWNER, "retireNode", node(0))).to.equal("ConsortiumNodeNotActive");

    await contract.mine(LIMITS.rotationSpacing);
    await contract.send(NORTH, "rotateKey", node(4), node(5), contract.proof(5, "North"));
    const { logs } = await contract.send(OWNER, ...expulsion);
    const names = logs.map((log) => CONSORTIUM_ABI.parseLog(log)!.name);
    expect(names).to.deep.equal(["RotationCancelled", "NodeRetired", "NodeRetired", "OrganisationRemoved"]);
    expect(await contract.refusal(NORTH, "swapInStandby", node(4), node(0))).to.equal(
      "ConsortiumChangeUnderWay",
    );
    await contract.send(OWNER, "commit", hashAfter([expulsion]));
    await contract.mine(LIMITS.commitDelay);
    expect(await contract.validators()).to.deep.equal(FIRST.slice(1));
  });

  it("runs one rotation at a time, spaces them, and gives the others the next turn", async () => {
    const east: Call = ["rotateKey", node(1), node(5), contract.proof(5, "East")];
    const { blockNumber } = await contract.send(NORTH, "swapInStandby", node(0), node(4));
    expect(await contract.refusal(EAST, ...east)).to.equal("ConsortiumChangeUnderWay");
    await contract.mine(LIMITS.rotationDelay);
    expect(await contract.refusal(NORTH, "swapInStandby", node(4), node(0))).to.equal(
      "ConsortiumRotationTooSoon",
    );
    await contract.send(EAST, ...east);
    const [, fromBlock] = await contract.read("pendingChange");
    expect(fromBlock).to.equal(blockNumber + LIMITS.rotationDelay + LIMITS.rotationSpacing);

    expect(await contract.refusal(NORTH, "cancelRotation", node(1))).to.equal("ConsortiumNotAdmin");
    await contract.send(OWNER, "cancelRotation", node(1));
    expect(await contract.refusal(EAST, ...east)).to.equal("ConsortiumRotationTooSoon");
  });

  it("gives an admin no say over another's nodes or over the draft, however many nodes it has", async () => {
    expect(await contract.refusal(EAST, "swapInStandby", node(0), node(4))).to.equal("ConsortiumNotAdmin");
    expect(await contract.refusal(EAST, "swapInStandby", node(1), node(4))).to.equal(
      "ConsortiumNodeOfAnother",
    );
    expect(await contract.refusal(NORTH, "activateNode", node(4))).to.equal(
      "Ownable: caller is not the owner",
    );
    expect(await contract.refusal(node(0), "retireNode", node(1))).to.equal(
      "Ownable: caller is not the owner",
    );
  });

  it("keeps its minimum, and allows no rotation in a set that can spare nobody", async () => {
    for (const index of [2, 3]) await contract.send(OWNER, "retireNode", node(index));
    expect(await contract.refusal(OWNER, "commit", await contract.read("draftHash"))).to.equal(
      "ConsortiumSizeOutOfRange",
    );
    expect(await contract.refusal(OWNER, "setLimits", { ...LIMITS, minimumSize: 0 })).to.equal(
      "ConsortiumLimitsInvalid",
    );
    await contract.change(["setLimits", { ...LIMITS, minimumSize: 2 }]);
    expect(await contract.refusal(NORTH, "swapInStandby", node(0), node(4))).to.equal(
      "ConsortiumNoneToSpare",
    );
  });

  it("refuses founders with whom it could not work", async () => {
    const [first] = FOUNDERS.nodes;
    const cases = {
      ConsortiumOwnerZero: creationOf(FOUNDERS, ZeroAddress),
      ConsortiumNodeExists: creationOf({ ...FOUNDERS, nodes: [...FOUNDERS.nodes, first!] }),
      ConsortiumNodeZero: creationOf({ ...FOUNDERS, nodes: [{ ...first!, address: ZeroAddress as any }] }),
      ConsortiumOrganisationUnknown: creationOf({ ...FOUNDERS, organisations: [] }),
      ConsortiumSizeOutOfRange: creationOf({ ...FOUNDERS, nodes: [] }),
      ConsortiumLimitsInvalid: creationOf({ ...FOUNDERS, limits: { ...LIMITS, commitDelay: 1_000_001 } }),
    };
    for (const [error, creation] of Object.entries(cases))
      expect(CONSORTIUM_ABI.parseError((await call(network.provider, creation)).output)?.name).to.equal(
        error,
      );
  });
});
