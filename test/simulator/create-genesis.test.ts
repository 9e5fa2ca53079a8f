import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface, toQuantity } from "ethers";

import { compiledContract } from "../../base/compiled";
import { InputError, QuorateError } from "../../base/errors";
import { toWord } from "../../base/hex";
import { buildGenesis } from "../../genesis/build/build";
import { ALLOWLIST_CONTRACT } from "../../sets/allowlist/layout";
import { createGenesis } from "../../simulator/create-genesis";
import { proveGenesis } from "../../simulator/prove-genesis";
import { createSimulator } from "../../simulator/simulator";
import { scratchFolder } from "../support/cli";
import { addressFor, someMembers } from "../support/members";
import { under } from "../support/policies";

const members = someMembers(4);
const validators = members.map(({ validator }) => validator);
const CONTRACT = "0x0000000000000000000000000000000000007777";
const allowlist = new Interface(compiledContract(ALLOWLIST_CONTRACT).abi);

async function expectFailedProof(proving: Promise<unknown>, reason = "") {
  const error = await proving.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).to.be.instanceOf(QuorateError).and.not.instanceOf(InputError);
  expect(error.code).to.equal("PROOF_FAILED");
  expect(error.message).to.include(reason);
}

describe("createGenesis", () => {
  it("writes the genesis that it proved", async () => {
    const out = path.join(scratchFolder(), "new", "genesis.json");
    const created = await createGenesis({ members, out });
    expect(created).to.deep.include({ validators, quorum: 3, offlineTolerance: 1, byzantineTolerance: 1 });
    expect(created.blocks.map(({ proposer }) => proposer)).to.deep.equal(validators.toSorted());
    expect(JSON.parse(readFileSync(out, "utf8"))).to.deep.equal(created.genesis);

    const simulator = await createSimulator({ genesis: out });
    const block = await simulator.request({ method: "eth_getBlockByNumber", params: ["0x0", false] });
    expect(block).to.include({ hash: created.hash, stateRoot: created.stateRoot });
  });

  const forks =
    "byzantium constantinople petersburg istanbul muirGlacier berlin london arrowGlacier grayGlacier paris shanghai cancun osaka";
  for (const options of [
    ...forks.split(" ").map((fork) => ({ fork })),
    { mode: "header" },
    { engine: "ibft2" },
    { engine: "ibft2", fork: "berlin" },
    { fees: "market" },
    { fees: "fixed", fork: "cancun", blockRewardWei: 1n },
    { contractAddress: addressFor("elsewhere"), timestamp: 4_000_000_000, epochLength: 1 },
  ] as any[]) {
    it(`proves a chain with ${Object.entries(options).flat().join(" ")}`, async () => {
      expect((await createGenesis({ members, ...options })).validators).to.have.members(validators);
    });
  }

  for (const fork of [undefined, "osaka"] as const) {
    it(`refuses fixed fees under ${fork ?? "the default fork"}, with the way out`, async () => {
      const error = await createGenesis({ members, fees: "fixed", fork }).catch((thrown) => thrown);
      expect(error.code).to.equal("CONFLICTING_OPTIONS");
      expect(error.message).to.include("Choose the fork cancun");
    });
  }

  it("proves a policy owner that is the only predeploy", async () => {
    const contract: any = compiledContract("PolicyOwner");
    const { deployedBytecode } = contract;
    const options = { members, policyOwner: { consortium: under("MAJORITY Admins") } };
    await createGenesis(options);
    contract.deployedBytecode = "0x60006000fd";
    try {
      await expectFailedProof(createGenesis(options));
    } finally {
      contract.deployedBytecode = deployedBytecode;
    }
  });

  it("proves 256 validators under the lowest gas limit that it accepts", async () => {
    const { blocks } = await createGenesis({ members: someMembers(256), gasLimit: 890_000 });
    expect(new Set(blocks.map(({ proposer }) => proposer)).size).to.equal(256);
  });

  for (const fork of ["byzantium", "prague"] as const) {
    it(`leaves members with no ether able to govern under the lowest gas limit, on ${fork}`, async () => {
      const gasLimit = 260_000;
      const simulator = await createSimulator({ genesis: buildGenesis({ members, fork, gasLimit }) });
      const send = async (from: string, name: string, subject: string) => {
        const data = allowlist.encodeFunctionData(name, [subject]);
        await simulator.request({ method: "hardhat_impersonateAccount", params: [from] });
        const transaction = { from, to: CONTRACT, data, gas: toQuantity(gasLimit), gasPrice: "0x0" };
        await simulator.request({ method: "eth_sendTransaction", params: [transaction] });
      };
      // The dearest removal: the member has voted, and its validator leaves a gap.
      const leaver = members[1].account;
      for (const { account } of members.slice(0, 3))
        await send(account, "voteToRemoveAccountFromAllowList", leaver);
      await send(members[0].account, "countVotes", leaver);
      const left = await simulator.request({ method: "qbft_getValidatorsByBlockNumber", params: ["latest"] });
      expect(left).to.have.members(validators.toSpliced(1, 1));
    });
  }

  it("writes nothing when the contract that it was shipped with is broken", async () => {
    const contract: any = compiledContract(ALLOWLIST_CONTRACT);
    const { deployedBytecode } = contract;
    const folder = scratchFolder();
    contract.deployedBytecode = contract.bytecode;
    try {
      await expectFailedProof(createGenesis({ members, out: path.join(folder, "out", "genesis.json") }));
    } finally {
      contract.deployedBytecode = deployedBytecode;
    }
    expect(readdirSync(folder)).to.deep.equal([]);
  });
});

describe("the proof of a genesis", () => {
  const claim = { engine: "qbft", contractAddress: CONTRACT, validators } as const;
  const stranger = addressFor("stranger");
  const proveChanged = (change: (account: any) => unknown) => {
    const genesis = buildGenesis({ members });
    change(genesis.alloc[CONTRACT]);
    return proveGenesis(JSON.stringify(genesis), claim);
  };

  it("fails without the contract's code", () =>
    expectFailedProof(proveChanged((account) => delete account.code)));

  it("fails without its storage", () => expectFailedProof(proveChanged((account) => delete account.storage)));

  it("fails if the list's length is one short", () =>
    expectFailedProof(
      proveChanged(({ storage }) => (storage[toWord(0)] = toWord(3))),
      validators[3],
    ));

  it("fails if the validators are in another order", () =>
    expectFailedProof(
      proveGenesis(JSON.stringify(buildGenesis({ members: members.toReversed() })), claim),
      "getValidators()",
    ));

  it("fails if the headers name another validator", () => {
    const genesis = buildGenesis({
      members: members.with(0, { ...members[0], validator: stranger }),
      mode: "header",
    });
    return expectFailedProof(
      proveGenesis(JSON.stringify(genesis), { ...claim, contractAddress: undefined }),
      "the chain's validators",
    );
  });
});
