import { expect } from "chai";
import { decodeRlp, toBeHex, ZeroAddress } from "ethers";

import { genesisWith, rejectionOf, startRpc } from "../support/simulator";
import { ownVector } from "../support/vectors";

const [A, B, C, D, E, F] = [1, 2, 3, 4, 5, 6].map((number) => toBeHex(number, 20));
const headerMode = (config = {}) => startRpc({ genesis: genesisWith({ berlinBlock: 0, ...config }) });

describe("qbft_ and ibft_ methods", () => {
  it("vote a validator in, from the block after the deciding vote", async () => {
    const rpc = await headerMode();
    expect(await rpc("qbft_proposeValidatorVote", E, true)).to.equal(true);
    await rpc("hardhat_mine", 3);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "latest")).to.deep.equal([A, B, C, D]);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "pending")).to.deep.equal([A, B, C, D, E]);
    await rpc("evm_mine");
    const { hash, extraData } = await rpc("eth_getBlockByNumber", "latest");
    expect(await rpc("qbft_getValidatorsByBlockHash", hash)).to.deep.equal([A, B, C, D, E]);
    expect((decodeRlp(extraData) as any)[2], "a vote that would change nothing").to.deep.equal([]);
    expect(await rpc("qbft_getPendingVotes")).to.deep.equal({ [E!]: true });
    expect(await rpc("qbft_discardValidatorVote", E)).to.equal(true);
    expect(await rpc("qbft_getPendingVotes")).to.deep.equal({});
  });

  it("cast one node's proposals in rotation, again after an epoch, and lose them in a restart", async () => {
    const rpc = await headerMode({ qbft: { epochlength: 12 } });
    for (const subject of [E, F]) await rpc("qbft_proposeValidatorVote", subject, true, A);
    await rpc("hardhat_mine", 13);
    const subjectIn = async (number: number) =>
      (decodeRlp((await rpc("eth_getBlockByNumber", number)).extraData) as any)[2][0];
    expect(await Promise.all([1, 2, 5, 9, 13].map(subjectIn))).to.deep.equal([E, undefined, F, undefined, E]);
    expect(await rpc("qbft_getPendingVotes", B)).to.deep.equal({});
    await rpc("quorate_restart", A);
    expect(await rpc("qbft_getPendingVotes", A)).to.deep.equal({});
  });

  it("let the last validator vote itself out, which halts the chain", async () => {
    const rpc = await headerMode({ transitions: { qbft: [{ block: 1, validators: [E] }] } });
    await rpc("qbft_proposeValidatorVote", E, false);
    await rpc("evm_mine");
    expect((await rejectionOf(rpc("evm_mine"))).message).to.include(
      "after block 1. The headers list no validators",
    );
  });

  it("overlook a transition's list under pending until the next epoch, as Besu does", async () => {
    const rpc = await headerMode({
      qbft: { epochlength: 4 },
      transitions: { qbft: [{ block: 2, validators: [E] }] },
    });
    await rpc("hardhat_mine", 2);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "2")).to.deep.equal([E]);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "pending")).to.deep.equal([A, B, C, D]);
    await rpc("hardhat_mine", 2);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "pending")).to.deep.equal([E]);
  });

  it("count proposed blocks from the first of a range to just before its end", async () => {
    const rpc = await headerMode();
    await rpc("quorate_setOffline", B);
    await rpc("hardhat_mine", 5);
    const row = (address: unknown, count: number, last: number) => ({
      address,
      proposedBlockCount: `0x${count}`,
      lastProposedBlockNumber: `0x${last}`,
    });
    const others = [row(B, 0, 0), row(C, 1, 2), row(D, 1, 3)];
    expect(await rpc("qbft_getSignerMetrics")).to.have.deep.members([
      row(ZeroAddress, 1, 0),
      row(A, 2, 4),
      ...others,
    ]);
    expect(await rpc("qbft_getSignerMetrics", "0x2", "4")).to.have.deep.members([row(A, 0, 0), ...others]);
  });

  it("answer null for an unknown block, and give the request timeout", async () => {
    const rpc = await headerMode();
    expect(await rpc("qbft_getValidatorsByBlockNumber", "0x9")).to.equal(null);
    expect(await rpc("qbft_getValidatorsByBlockHash", toBeHex(1, 32))).to.equal(null);
    expect(await rpc("qbft_getRequestTimeoutSeconds")).to.equal(4);
  });

  it("give IBFT 2.0's genesis list as written, and take pending for latest", async () => {
    const { genesis } = ownVector("besu/chain-ibft2-voting.json");
    const rpc = await startRpc({ genesis });
    expect(await rpc("ibft_getValidatorsByBlockNumber", "pending")).to.deep.equal(
      (decodeRlp(genesis.extraData) as any)[1],
    );
    expect((await rejectionOf(rpc("ibft_getRequestTimeoutSeconds"))).code).to.equal(-32601);
  });

  for (const [method, params, code, message] of [
    ["qbft_proposeValidatorVote", ["0xzz", true], -32602, "Invalid address params"],
    ["qbft_proposeValidatorVote", [E], -32602, "Invalid vote type params"],
    ["qbft_discardValidatorVote", [], -32602, "Invalid address params"],
    ["qbft_getValidatorsByBlockHash", ["0x12"], -32602, "Invalid block hash params"],
    ["qbft_getValidatorsByBlockNumber", [], -32602, "Invalid block param (block not found)"],
    ["qbft_getValidatorsByBlockNumber", ["finalized"], -39001, "Unknown block"],
    ["qbft_getSignerMetrics", ["0x1", "0x1"], -32602, "Invalid block number params"],
    ["ibft_getPendingVotes", [], -32604, "Method not enabled"],
  ] as const) {
    it(`refuse ${method}(${params.join(", ")}) as Besu does`, async () => {
      expect(await rejectionOf((await headerMode())(method, ...params))).to.include({ code, message });
    });
  }

  it("switch voting off in contract mode, and fail inside when the contract does", async () => {
    const rpc = await startRpc();
    for (const method of ["proposeValidatorVote", "discardValidatorVote", "getPendingVotes"]) {
      expect((await rejectionOf(rpc(`qbft_${method}`, E, true))).code).to.equal(-32604);
    }
    await rpc("hardhat_setCode", toBeHex(0x7777, 20), "0xfe");
    const error = await rejectionOf(rpc("qbft_getValidatorsByBlockNumber", "latest"));
    expect(error).to.include({ code: -32603, message: "Internal error" });
  });
});
