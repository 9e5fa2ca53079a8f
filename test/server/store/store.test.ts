import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { toBeHex } from "ethers";
import fc from "fast-check";

import { scratchFolder } from "../../support/cli";
import {
  ALICE,
  BOB,
  deployWorkbench,
  genesisWith,
  rejectionOf,
  type Rpc,
  STRANGER,
} from "../../support/simulator";
import { copyOf, everything, GENESIS, inMemory, open, sampleOfFormat } from "../../support/state-folder";

const KINDS = "store fail destroy impersonate edit vote mine snapshot revert reset save save".split(" ");

/** Gives the workbench's address, and every hash that the chain had at some time. */
async function play(rpc: Rpc, steps: [string, number, number][], save: () => Promise<void>) {
  const { tx } = await deployWorkbench(rpc);
  const snapshots: string[] = [];
  const actions: Record<string, (a: number, b: number) => Promise<unknown>> = {
    store: (a, b) => rpc("eth_sendTransaction", tx("store", a, b)),
    fail: (a) => rpc("eth_sendTransaction", tx("fail", a)).catch(() => undefined),
    destroy: async () => {
      await rpc("hardhat_setCode", STRANGER, "0x33ff");
      await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER });
    },
    impersonate: async (a) => {
      await rpc("hardhat_setBalance", STRANGER, 10n ** 18n);
      await rpc("hardhat_impersonateAccount", STRANGER);
      await rpc("eth_sendTransaction", { from: STRANGER, to: BOB, type: a });
    },
    edit: (a) => rpc("hardhat_setStorageAt", STRANGER, "0x1", toBeHex(a, 32)),
    vote: (a) => rpc("qbft_proposeValidatorVote", toBeHex(5 + a, 20), true),
    mine: (a) => rpc("hardhat_mine", a + 1),
    snapshot: async () => snapshots.push(await rpc("evm_snapshot")),
    revert: () => rpc("evm_revert", snapshots.pop() ?? "0x0"),
    reset: async (a) => a === 0 && rpc("hardhat_reset"),
    save,
  };
  const hashes = new Set<string>();
  for (const [kind, a, b] of steps) {
    await actions[kind]!(a, b);
    const { hash, transactions } = await rpc("eth_getBlockByNumber", "latest");
    for (const one of [hash, ...transactions]) hashes.add(one);
  }
  return { workbench: tx("store", 0, 0).to, hashes: [...hashes] };
}

describe("the node's store", () => {
  it("answers as a chain in memory does, before and after a restart, and makes the same next block", () => {
    const some = fc.nat(2);
    const step = fc.tuple(fc.constantFrom(...KINDS), some, some);
    return fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 30 }), async (steps) => {
        const folder = scratchFolder();
        const [plain, { rpc, store }] = [await inMemory(), await open(folder)];
        const { workbench, hashes } = await play(plain.rpc, steps, async () => undefined);
        const answers = async (ask: Rpc) => [
          await everything(ask),
          await ask("eth_getLogs", { fromBlock: 0 }),
          await ask("eth_getProof", workbench, ["0x0", "0x1"], Number(await ask("eth_blockNumber")) >> 1),
          await Promise.all(hashes.map((hash) => ask("eth_getBlockByHash", hash))),
          await Promise.all(hashes.map((hash) => ask("eth_getTransactionReceipt", hash))),
        ];
        await play(rpc, steps, () => store.save());
        expect(await answers(rpc)).to.deep.equal(await answers(plain.rpc));
        await store.save();
        await store.close();

        const again = await open(folder);
        // Votes in headers are kept. Those that nodes have only been asked to cast are not, as in Besu.
        for (const subject of Object.keys(await plain.rpc("qbft_getPendingVotes")))
          await plain.rpc("qbft_discardValidatorVote", subject);
        for (const ask of [plain.rpc, again.rpc]) {
          await ask("qbft_proposeValidatorVote", toBeHex(5, 20), true);
          await ask("hardhat_mine", 3);
        }
        expect(await answers(again.rpc)).to.deep.equal(await answers(plain.rpc));
        await again.store.close();
      }),
      { seed: 11, numRuns: 12 },
    );
  });

  it("holds only the head in memory, and reverts to a snapshot from before a checkpoint", async () => {
    const folder = scratchFolder();
    const [plain, first] = [await inMemory(), await open(folder)];
    const hashes: string[] = [];
    for (const { rpc } of [plain, first]) {
      await rpc("hardhat_mine", 2100);
      hashes.push(await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: 7 }));
      const snapshot = await rpc("evm_snapshot");
      await rpc("hardhat_mine", 2100);
      await first.store.save();
      await rpc("evm_revert", snapshot);
      await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: 1 });
    }
    await first.store.save();
    expect(first.node.chain.blocksInMemory).to.have.length(1);
    await first.store.close();

    const { rpc, store } = await open(folder);
    for (const number of [1, 2047, 2048, 2101, 2102, 2103]) {
      const block = await plain.rpc("eth_getBlockByNumber", number);
      expect(await rpc("eth_getBlockByNumber", number)).to.deep.equal(block);
      if (block) expect(await rpc("eth_getBlockByHash", block.hash)).to.deep.equal(block);
    }
    expect(await rpc("eth_getTransactionReceipt", hashes[0])).to.include({ blockNumber: "0x835" });
    expect(await rpc("eth_getBalance", STRANGER, 2101)).to.equal("0x7");
    await store.close();
  });

  it("keeps edits to block 0, and a reset after a restart", async () => {
    const folder = scratchFolder();
    const after = async (method: string, ...params: unknown[]) => {
      const { rpc, store } = await open(folder);
      const before = [await rpc("eth_blockNumber"), await rpc("eth_getBalance", STRANGER, 0)];
      await rpc(method, ...params);
      await store.save();
      await store.close();
      return before;
    };
    await after("hardhat_setBalance", STRANGER, 5);
    expect(await after("hardhat_mine", 2)).to.deep.equal(["0x0", "0x5"]);
    expect(await after("hardhat_reset")).to.deep.equal(["0x2", "0x5"]);
    expect(await after("eth_chainId")).to.deep.equal(["0x0", "0x0"]);
  });

  it("opens the sample of format 2", async () => {
    const { folder, answers } = sampleOfFormat(2);
    const { rpc, store } = await open(folder);
    expect(await everything(rpc)).to.deep.equal(answers);
    for (const [{ hash, number }] of answers)
      expect(await rpc("eth_getBlockByHash", hash)).to.include({ number });
    await store.close();
  });

  describe("refuses", () => {
    async function used() {
      const folder = scratchFolder();
      const { rpc, store } = await open(folder);
      for (const value of [1, 2]) await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value });
      await store.save();
      await store.close();
      return { folder, genesisHash: (await rpc("eth_getBlockByNumber", 0)).hash };
    }

    it("another genesis, with both hashes, also if only the blocks tell", async () => {
      const { folder, genesisHash } = await used();
      const genesis = { ...GENESIS, timestamp: "1" };
      const { rpc, store } = await open(scratchFolder(), { genesis });
      await store.close();
      const unnamed = copyOf(folder);
      rmSync(path.join(unnamed, "quorate-state.json"));
      for (const each of [folder, unnamed]) {
        const { code, message } = await rejectionOf(open(each, { genesis, salvage: true }));
        expect(code).to.equal("STATE_OF_OTHER_CHAIN");
        expect(message)
          .to.include(genesisHash)
          .and.include((await rpc("eth_getBlockByNumber", 0)).hash);
      }
    });

    it("another chain id, which the genesis hash leaves out", async () => {
      const genesis = genesisWith({ londonBlock: 0, chainId: 5 });
      expect((await rejectionOf(open((await used()).folder, { genesis }))).message).to.include(
        "chain id 1337, and this node's is 5",
      );
    });

    it("a later format", async () => {
      const { folder } = await used();
      writeFileSync(path.join(folder, "quorate-state.json"), '{ "version": 3 }');
      expect((await rejectionOf(open(folder))).code).to.equal("STATE_TOO_NEW");
    });

    it("a folder that is in use", async () => {
      const { folder } = await used();
      const { store } = await open(folder);
      expect((await rejectionOf(open(folder))).code).to.equal("STATE_IN_USE");
      await store.close();
    });

    it("a file in place of the folder, without calling it damage", async () => {
      const file = path.join(scratchFolder(), "file");
      writeFileSync(file, "");
      expect((await rejectionOf(open(file))).code).to.equal("STATE_UNWRITABLE");
    });
  });
});
