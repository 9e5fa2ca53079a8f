import { expect } from "chai";
import { encodeBytes32String, Interface } from "ethers";

import { compiledContract } from "../../../base/compiled";
import { buildGenesis, chainHistory, createSimulator } from "../../../index";
import { signNodeProof } from "../../../sets/consortium/proof";
import { validatorConfigEdits } from "../../../sets/validator-config/edits";
import { addressFor } from "../../support/members";
import { accountsOf, under } from "../../support/policies";
import { Owner, RELAYER } from "../../support/policy-owner";
import { fakeKey, OWNER, Registry } from "../../support/registry";
import { ALLOWLIST_ADDRESS as ADDRESS } from "../../support/running-chain";
import { serve, stopServing } from "../../support/served-chain";
import { rpcOf } from "../../support/simulator";
import { send } from "../../support/transactions";
import { VALIDATORS, WALLETS } from "../../support/watched-chain";

const ABI = new Interface(JSON.stringify(compiledContract("ConsortiumValidators").abi));
const POLICY_OWNER = `0x${"7779".padStart(40, "0")}` as const;
const [A, B, C, D, E, F, G] = VALIDATORS;

describe("the history of our contracts", () => {
  afterEach(stopServing);

  it("has a consortium's commits and rotations with their approvers, and none that was cancelled or is pending", async () => {
    const [admin, consortium] = [addressFor("admin"), under("MAJORITY Admins")];
    const genesis = buildGenesis({
      policyOwner: { consortium },
      consortiumValidators: {
        owner: POLICY_OWNER,
        organisations: [{ name: "A", admin }],
        nodes: [A, B, C, D].map((address) => ({ address, organisation: "A", active: true })),
        limits: { minimumSize: 3, commitDelay: 6, rotationDelay: 6, rotationSpacing: 6 },
      },
    });
    const simulator = await createSimulator({ genesis, clock: () => 0 });
    const rpc = rpcOf(simulator);
    const owner = new Owner(simulator, POLICY_OWNER, consortium);
    const approvers = accountsOf("a b");
    const govern = async (name, ...args) =>
      expect(await owner.run(ADDRESS, ABI.encodeFunctionData(name, args), approvers)).to.equal("ok");
    const asAdmin = async (name, ...args) =>
      expect(
        (
          await send(simulator, {
            from: admin,
            to: ADDRESS,
            data: ABI.encodeFunctionData(name, args),
            gas: 1e6,
          })
        ).ok,
      ).to.equal(true);
    const draftHash = () =>
      rpc("eth_call", { to: ADDRESS, data: ABI.encodeFunctionData("draftHash") }, "latest");
    const proofOf = (index) =>
      signNodeProof(WALLETS[index].privateKey, { chainId: 1337, contract: ADDRESS, organisation: "A" });

    await govern("addNode", E, encodeBytes32String("A"), true, proofOf(4));
    await govern("commit", await draftHash());
    const committedIn = Number(await rpc("eth_blockNumber"));
    await rpc("hardhat_mine", "0xa");
    await govern("retireNode", B);
    const cancelled = await draftHash();
    await govern("commit", cancelled);
    await govern("cancelCommit", cancelled);
    await asAdmin("rotateKey", C, G, proofOf(6));
    await asAdmin("cancelRotation", C);
    await rpc("hardhat_mine", "0xa");
    await asAdmin("rotateKey", A, F, proofOf(5));
    await rpc("hardhat_mine", "0x10");
    await asAdmin("rotateKey", D, G, proofOf(6));

    const node = await serve(simulator);
    const head = Number(await rpc("eth_blockNumber"));
    node.answer = (method, params) =>
      method === "eth_call" && Number(params[1]) < head - 2
        ? { error: { code: -32603, message: "Internal error" } }
        : undefined;
    const { changes, findings } = await chainHistory(node.url);
    expect(
      changes.map((one) => [one.added, one.removed, one.proposedBy, one.approvedBy, one.sentBy]),
    ).to.deep.equal([
      [[E], [], null, approvers, RELAYER],
      [[F], [A], admin, [], admin],
    ]);
    expect(changes[0].block).to.equal(committedIn + 6);
    for (const { block, validators } of changes) {
      const setAfter = async (number) =>
        (await rpc("qbft_getValidatorsByBlockNumber", `0x${number.toString(16)}`)).toSorted();
      expect(await setAfter(block)).to.deep.equal(validators);
      expect(await setAfter(block - 1)).not.to.deep.equal(validators);
    }
    expect(findings.filter(({ severity }) => severity !== "note")).to.deep.equal([]);
  });

  it("has each commit of a registry, without what was undone before it", async () => {
    const simulator = await createSimulator({ clock: () => 0 });
    const registry = await Registry.create(simulator);
    for (const [index, owner] of [A, B, C].entries())
      await registry.send("add", owner, true, 1, ...fakeKey(index));
    await registry.send("remove", C);
    await registry.send("commitValidatorCommittee");
    await registry.send("changeValidatorActive", B, false);
    await registry.send("commitValidatorCommittee");
    const { changes } = await chainHistory((await serve(simulator)).url, {
      contractAddress: registry.address as any,
    });
    expect(
      changes.map(({ source, added, removed, sentBy }) => [source, added, removed, sentBy]),
    ).to.deep.equal([
      ["registry", [A, B], [], OWNER],
      ["registry", [], [B], OWNER],
    ]);
  });

  it("reads the events of Validator Config V2 by the names in its ABI", () => {
    const abi = new Interface(JSON.stringify(compiledContract("IValidatorConfigV2").abi));
    const eventOf = (name) => {
      const args = Object.fromEntries(
        abi.getEvent(name)!.inputs.map((input) => [input.name, input.name === "caller" ? B : A]),
      );
      return { name, args, block: 1, transaction: "0x" as const };
    };
    const edits = validatorConfigEdits(
      ["ValidatorAdded", "ValidatorRotated", "ValidatorDeactivated", "Initialized"].map(eventOf),
    );
    expect(edits.map(({ added, removed, by }) => [added, removed, by])).to.deep.equal([
      [[A], [], undefined],
      [[A], [A], B],
      [[], [A], undefined],
    ]);
  });
});
