import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { ClassicLevel } from "classic-level";
import { toBeHex } from "ethers";
import fc from "fast-check";

import { openStore } from "../../server/store/store";
import { Provider } from "../../simulator/provider";
import { createParts } from "../../simulator/simulator";
import { scratchFolder } from "../support/cli";
import {
  ALICE,
  BOB,
  deployWorkbench,
  genesisWith,
  rejectionOf,
  type Rpc,
  rpcOf,
  STRANGER,
} from "../support/simulator";

const GENESIS = genesisWith({ londonBlock: 0 });
const SAMPLE = path.join(__dirname, "..", "fixtures", "node-state-1");

async function open(folder: string, genesis: object = GENESIS, vanity?: string) {
  const parts = await createParts({ genesis, vanity, clock: () => 0 });
  const store = await openStore(folder, parts.node);
  return { store, rpc: rpcOf(new Provider(parts)) };
}

/** All that a client can learn of the chain. */
async function everything(rpc: Rpc) {
  const blocks = [];
  for (let number = 0; number <= Number(await rpc("eth_blockNumber")); number++) {
    const questions = ["eth_getBalance", "eth_getCode", "eth_getTransactionCount"].map((method) =>
      rpc(method, STRANGER, number),
    );
    blocks.push([
      await rpc("eth_getBlockByNumber", number, true),
      await rpc("eth_getBlockReceipts", number),
      await rpc("eth_getStorageAt", STRANGER, "0x1", number),
      await Promise.all(questions),
    ]);
  }
  return blocks;
}

describe("the node's store", () => {
  it("keeps the headers of a chain from before fixed fees cut them short, and goes on under today's rules", async () => {
    const { genesis, manifest, entries, blocks } = JSON.parse(
      readFileSync(`${SAMPLE}-fixed-fee.json`, "utf8"),
    );
    const folder = scratchFolder();
    writeFileSync(path.join(folder, "quorate-state.json"), JSON.stringify(manifest));
    const database = new ClassicLevel(path.join(folder, "blocks"));
    await database.batch(entries.map(([key, value]: string[]) => ({ type: "put", key, value })));
    await database.close();
    const served = (rpc: Rpc) =>
      Promise.all([1, 2, 3].map((number) => rpc("eth_getBlockByNumber", number, true)));

    const first = await open(folder, genesis, "besu");
    await first.rpc("evm_mine");
    const made = await served(first.rpc);
    expect(made.slice(0, 2)).to.deep.equal(blocks);
    expect(made.map((block) => "blobGasUsed" in block)).to.deep.equal([true, true, false]);
    expect(made[2].extraData).to.include(Buffer.from("besu ").toString("hex"));
    await first.store.save();
    await first.store.close();

    const second = await open(folder, genesis);
    expect(await served(second.rpc)).to.deep.equal(made);
    await second.store.close();
  });

  it("gives back all that was saved, and the same next block", () => {
    const some = fc.nat(2);
    const kinds = [
      "store",
      "fail",
      "destroy",
      "impersonate",
      "edit",
      "vote",
      "mine",
      "snapshot",
      "revert",
      "reset",
      "save",
    ];
    return fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.constantFrom(...kinds), some, some), { minLength: 15, maxLength: 30 }),
        async (steps) => {
          const folder = scratchFolder();
          const { rpc, store } = await open(folder);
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
            save: () => store.save(),
          };
          for (const [kind, a, b] of steps) await actions[kind]!(a, b);
          await store.save();
          await store.close();

          const again = await open(folder);
          // Votes in headers are kept. Those that nodes have only been asked to cast are not, as in Besu.
          for (const subject of Object.keys(await rpc("qbft_getPendingVotes")))
            await rpc("qbft_discardValidatorVote", subject);
          for (const node of [rpc, again.rpc]) {
            await node("qbft_proposeValidatorVote", toBeHex(5, 20), true);
            await node("hardhat_mine", 3);
          }
          await again.store.close();
          expect(await everything(again.rpc)).to.deep.equal(await everything(rpc));
        },
      ),
      { seed: 11, numRuns: 12 },
    );
  });

  it("opens the sample of format 1", async () => {
    const folder = scratchFolder();
    cpSync(SAMPLE, folder, { recursive: true });
    const { rpc, store } = await open(folder);
    await store.close();
    expect(await everything(rpc)).to.deep.equal(
      JSON.parse(readFileSync(path.join(SAMPLE, "answers.json"), "utf8")),
    );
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

    it("another genesis, with both hashes", async () => {
      const { folder, genesisHash } = await used();
      const other = { ...GENESIS, timestamp: "1" };
      const { rpc, store } = await open(scratchFolder(), other);
      await store.close();
      const { code, message } = await rejectionOf(open(folder, other));
      expect(code).to.equal("STATE_OF_OTHER_CHAIN");
      expect(message)
        .to.include(genesisHash)
        .and.include((await rpc("eth_getBlockByNumber", 0)).hash);
    });

    it("another chain id, which the genesis hash leaves out", async () => {
      const other = genesisWith({ londonBlock: 0, chainId: 5 });
      expect((await rejectionOf(open((await used()).folder, other))).message).to.include(
        "chain id 1337, and this node's is 5",
      );
    });

    it("a later format", async () => {
      const { folder } = await used();
      writeFileSync(path.join(folder, "quorate-state.json"), '{ "version": 2 }');
      expect((await rejectionOf(open(folder))).code).to.equal("STATE_TOO_NEW");
    });

    it("a folder that is in use", async () => {
      const { folder } = await used();
      const { store } = await open(folder);
      expect((await rejectionOf(open(folder))).code).to.equal("STATE_IN_USE");
      await store.close();
    });

    for (const [damage, change] of [
      ["block 1 is missing", (database: ClassicLevel) => database.del("0000000000000001/block")],
      [
        "does not have the root",
        (database: ClassicLevel) => database.put("0000000000000001/edits", `{"${BOB}":null}`),
      ],
    ] as const) {
      it(`damage: ${damage}`, async () => {
        const { folder } = await used();
        const database = new ClassicLevel(path.join(folder, "blocks"));
        await change(database);
        await database.close();
        expect((await rejectionOf(open(folder))).message).to.include(damage);
      });
    }
  });
});
