import { expect } from "chai";
import { toBeHex } from "ethers";

import { createSimulator } from "../../index";
import {
  ALICE,
  BOB,
  deployWorkbench,
  genesisWith,
  rejectionOf,
  type Rpc,
  rpcOf,
  startRpc,
  STRANGER,
} from "../support/simulator";

const head = (rpc: Rpc) => rpc("eth_getBlockByNumber", "latest", false);
async function nextTimestamp(rpc: Rpc) {
  await rpc("evm_mine");
  return Number((await head(rpc)).timestamp);
}

describe("simulator controls", () => {
  describe("snapshots", () => {
    it("take back blocks, receipts, edits, the pool and time", async () => {
      const rpc = await startRpc();
      await rpc("hardhat_setBalance", STRANGER, "0x1");
      const before = await head(rpc);
      const id = await rpc("evm_snapshot");
      await rpc("hardhat_setBalance", STRANGER, "0x2");
      await rpc("evm_increaseTime", 1000);
      const hash = await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
      const lost = await rpc("eth_getBlockByHash", (await head(rpc)).hash, false);
      await rpc("evm_setAutomine", false);
      await rpc("eth_sendTransaction", { from: ALICE, to: BOB });

      expect(await rpc("evm_revert", id)).to.equal(true);
      expect(await head(rpc)).to.deep.equal(before);
      expect(await rpc("eth_getBalance", STRANGER)).to.equal("0x1");
      expect(await rpc("eth_getTransactionReceipt", hash)).to.equal(null);
      expect(await rpc("eth_pendingTransactions")).to.deep.equal([]);
      expect(await nextTimestamp(rpc)).to.equal(1);
      expect(await rpc("eth_getBlockByHash", lost.hash, false)).to.equal(null);
      expect(await rpc("eth_getBlockByHash", (await head(rpc)).hash, false)).to.include({ number: "0x1" });
    });

    it("work once, and use up the later ones", async () => {
      const rpc = await startRpc();
      const [first, second, third] = [
        await rpc("evm_snapshot"),
        await rpc("evm_snapshot"),
        await rpc("evm_snapshot"),
      ];
      const answers = [];
      for (const id of [second, second, third, first]) answers.push(await rpc("evm_revert", id));
      expect(answers).to.deep.equal([true, false, false, true]);
    });

    it("give way to hardhat_reset", async () => {
      const rpc = await startRpc();
      await rpc("hardhat_setCode", STRANGER, "0x00");
      await rpc("hardhat_mine", "0x3");
      await rpc("hardhat_reset");
      expect([await rpc("eth_blockNumber"), await rpc("eth_getCode", STRANGER)]).to.deep.equal(["0x0", "0x"]);
    });
  });

  describe("time", () => {
    it("follows the clock, at least a period after the parent", async () => {
      let now = 1_000_000;
      const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0 }), clock: () => now });
      expect([await nextTimestamp(rpc), await nextTimestamp(rpc)]).to.deep.equal([1000, 1002]);
      now += 60_000;
      expect(await nextTimestamp(rpc)).to.equal(1062);
      await rpc("evm_increaseTime", 100);
      expect(await nextTimestamp(rpc)).to.equal(1162);
    });

    it("can be set for the next block, even inside the period, but not backwards", async () => {
      const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0 }) });
      await rpc("evm_setNextBlockTimestamp", "0x1f4");
      expect([await nextTimestamp(rpc), await nextTimestamp(rpc)]).to.deep.equal([500, 502]);
      await rpc("evm_setNextBlockTimestamp", 503);
      expect([await nextTimestamp(rpc), await nextTimestamp(rpc)]).to.deep.equal([503, 505]);
      expect((await rejectionOf(rpc("evm_setNextBlockTimestamp", 505))).message).to.include("is not after");
    });

    it("spaces the blocks of hardhat_mine, which all link up", async () => {
      const rpc = await startRpc();
      await rpc("hardhat_mine", 20_000, 10);
      const newest = await head(rpc);
      expect([Number(newest.number), Number(newest.timestamp)]).to.deep.equal([20_000, 1 + 19_999 * 10]);
      expect((await rpc("eth_getBlockByNumber", 19_999, false)).hash).to.equal(newest.parentHash);
    });

    it("mines on an interval until told to stop", async () => {
      const simulator = await createSimulator();
      const rpc = rpcOf(simulator);
      const keepAlive = setTimeout(() => undefined, 60_000);
      await rpc("eth_subscribe", "newHeads");
      await rpc("evm_setIntervalMining", 1);
      const message: any = await new Promise((resolve) => simulator.on("message", resolve));
      await rpc("evm_setIntervalMining", 0);
      clearTimeout(keepAlive);
      expect(message.data.result).to.include({
        number: "0x1",
        hash: (await rpc("eth_getBlockByNumber", 1, false)).hash,
      });
    });
  });

  it("edits state without changing a hash", async () => {
    const rpc = await startRpc();
    const { hash, stateRoot } = await head(rpc);
    await rpc("hardhat_setNonce", STRANGER, "0x5");
    await rpc("hardhat_setStorageAt", STRANGER, "0x1", toBeHex(9, 32));
    expect(await rpc("eth_getTransactionCount", STRANGER)).to.equal("0x5");
    expect(await rpc("eth_getStorageAt", STRANGER, toBeHex(1, 32))).to.equal(toBeHex(9, 32));
    expect((await rejectionOf(rpc("hardhat_setNonce", STRANGER, "0x4"))).code).to.equal(-32602);
    await rpc("evm_mine");
    expect(await head(rpc))
      .to.include({ parentHash: hash })
      .and.not.include({ stateRoot });
  });

  it("dictates the next block's base fee, randomness and beneficiary", async () => {
    const rpc = await startRpc();
    const { abi, tx } = await deployWorkbench(rpc);
    await rpc("hardhat_setNextBlockBaseFeePerGas", "0x7");
    await rpc("hardhat_setPrevRandao", toBeHex(5, 32));
    await rpc("hardhat_setCoinbase", STRANGER);
    await rpc("evm_mine");
    const [, , coinbase, prevRandao] = abi.decodeFunctionResult(
      "context",
      await rpc("eth_call", tx("context")),
    );
    expect([(await head(rpc)).baseFeePerGas, coinbase.toLowerCase(), prevRandao]).to.deep.equal([
      "0x7",
      STRANGER,
      5n,
    ]);
    await rpc("evm_mine");
    expect([(await head(rpc)).baseFeePerGas, await rpc("eth_coinbase")]).to.deep.equal(["0x0", STRANGER]);
  });

  describe("logs", () => {
    const values = (logs: any[]) => logs.map(({ data }) => Number(data));

    it("are selected by range, address and topics", async () => {
      const rpc = await startRpc();
      const { address, tx } = await deployWorkbench(rpc);
      for (const key of [1, 2, 3]) await rpc("eth_sendTransaction", tx("store", key, 10 * key));
      const find = async (filter: object) =>
        values(await rpc("eth_getLogs", { fromBlock: "earliest", ...filter }));
      expect(await find({ address: [STRANGER, address] })).to.deep.equal([10, 20, 30]);
      expect(await find({ address: STRANGER })).to.deep.equal([]);
      expect(await find({ fromBlock: "0x3", toBlock: "0x3" })).to.deep.equal([20]);
      expect(await find({ fromBlock: undefined })).to.deep.equal([30]);
      expect(await find({ topics: [null, [], [toBeHex(1, 32), toBeHex(3, 32)]] })).to.deep.equal([10, 30]);
      expect(await find({ topics: [null, null, null, toBeHex(1, 32)] })).to.deep.equal([]);
      expect(await find({ fromBlock: undefined, blockHash: (await head(rpc)).parentHash })).to.deep.equal([
        20,
      ]);
    });

    it("reach a filter once each, also after a revert", async () => {
      const rpc = await startRpc();
      const { tx } = await deployWorkbench(rpc);
      const [logs, blocks] = [await rpc("eth_newFilter", {}), await rpc("eth_newBlockFilter")];
      const pending = await rpc("eth_newPendingTransactionFilter");
      const snapshot = await rpc("evm_snapshot");
      const hash = await rpc("eth_sendTransaction", tx("store", 1, 1));
      expect(values(await rpc("eth_getFilterChanges", logs))).to.deep.equal([1]);
      expect(await rpc("eth_getFilterChanges", logs)).to.deep.equal([]);
      expect(await rpc("eth_getFilterChanges", blocks)).to.deep.equal([(await head(rpc)).hash]);
      expect(await rpc("eth_getFilterChanges", pending)).to.deep.equal([hash]);

      await rpc("evm_revert", snapshot);
      await rpc("eth_sendTransaction", tx("store", 1, 2));
      expect(values(await rpc("eth_getFilterChanges", logs))).to.deep.equal([2]);
      expect(values(await rpc("eth_getFilterLogs", logs))).to.deep.equal([2]);
      expect(await rpc("eth_uninstallFilter", logs)).to.equal(true);
      expect((await rejectionOf(rpc("eth_getFilterChanges", logs))).message).to.equal("Filter not found");
    });
  });

  it("serves requests made at once in order, past one that fails", async () => {
    const rpc = await startRpc();
    const send = () => rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    const answers = await Promise.allSettled([send(), rpc("eth_getBalance"), send(), rpc("eth_blockNumber")]);
    expect(answers.map(({ status }) => status)).to.deep.equal([
      "fulfilled",
      "rejected",
      "fulfilled",
      "fulfilled",
    ]);
    expect(answers[3]).to.include({ value: "0x2" });
  });

  it("suggests the method that was meant", async () => {
    const error = await rejectionOf((await startRpc())("eth_blocknumber"));
    expect(error).to.include({
      code: -32601,
      message: 'Method not found: "eth_blocknumber". Did you mean eth_blockNumber?',
    });
  });

  it("refuses a bad key without showing it", async () => {
    const error = await rejectionOf(createSimulator({ accounts: ["0xdeadbeef"] }));
    expect(error.code).to.equal("BAD_PRIVATE_KEY");
    expect(error.message).to.include("accounts[0]").and.not.include("deadbeef");
  });
});
