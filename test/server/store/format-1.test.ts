import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { ClassicLevel } from "classic-level";

import { toQuantity } from "../../../base/hex";
import { ROOT, scratchFolder } from "../../support/cli";
import { eventually } from "../../support/node";
import { BOB, rejectionOf, type Rpc } from "../../support/simulator";
import {
  copyOf,
  everything,
  filesIn,
  flipBit,
  GENESIS,
  inMemory,
  open,
  sampleOfFormat,
} from "../../support/state-folder";

const LOG = "blocks/000003.log";

async function folderWith(manifest: object, entries: string[][]): Promise<string> {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, "quorate-state.json"), JSON.stringify(manifest));
  const database = new ClassicLevel(path.join(folder, "blocks"));
  await database.batch(entries.map(([key, value]) => ({ type: "put", key: key!, value: value! })));
  await database.close();
  return folder;
}

async function emptyBlocks(count: number) {
  const { node, rpc } = await inMemory();
  const { chain } = node;
  await rpc("hardhat_mine", count);
  const entries = chain.blocksBetween(1, count).map((block) => {
    const { number, timestamp, fork, coinbase, round, beneficiary, prevRandao, validators, signers } = block;
    const entry = {
      ...{ number, timestamp, fork, coinbase, round, beneficiary, prevRandao, validators, signers },
      ...{ hash: chain.headers.hash(block), stateRoot: block.state.root(), transactions: [], changes: {} },
      ...{ gasLimit: toQuantity(block.gasLimit), baseFeePerGas: toQuantity(block.baseFeePerGas!) },
    };
    return [`${String(number).padStart(16, "0")}/block`, JSON.stringify(entry)];
  });
  const manifest = { version: 1, genesisHash: chain.headers.hash(chain.genesis), chainId: "1337" };
  return { folder: await folderWith(manifest, entries), head: await rpc("eth_getBlockByNumber", "latest") };
}

async function served(folder: string, salvage = false) {
  const { rpc, store } = await open(folder, { salvage });
  return everything(rpc).finally(() => store.close());
}

const versionOf = (folder: string) =>
  JSON.parse(readFileSync(path.join(folder, "quorate-state.json"), "utf8")).version;

describe("a state folder of format 1", () => {
  it("opens whole, is upgraded, and keeps its old files as a folder that opens too", async () => {
    const { folder, answers } = sampleOfFormat(1);
    const log = filesIn(folder).get(LOG);
    expect(await served(folder)).to.deep.equal(answers);
    expect(versionOf(folder)).to.equal(2);
    expect(await served(folder)).to.deep.equal(answers);
    expect(filesIn(folder).get(`format-1/${LOG}`)).to.deep.equal(log);
    expect(await served(path.join(folder, "format-1"))).to.deep.equal(answers);
  });

  it("keeps the headers of a chain from before fixed fees cut them short, and goes on under today's rules", async () => {
    const { genesis, manifest, entries, blocks } = JSON.parse(
      readFileSync(path.join(ROOT, "test", "fixtures", "node-state-1-fixed-fee.json"), "utf8"),
    );
    const folder = await folderWith(manifest, entries);
    const firstThree = (rpc: Rpc) =>
      Promise.all([1, 2, 3].map((number) => rpc("eth_getBlockByNumber", number, true)));

    const first = await open(folder, { genesis, vanity: "besu" });
    await first.rpc("evm_mine");
    const made = await firstThree(first.rpc);
    expect(made.slice(0, 2)).to.deep.equal(blocks);
    expect(made.map((block) => "blobGasUsed" in block)).to.deep.equal([true, true, false]);
    expect(made[2].extraData).to.include(Buffer.from("besu ").toString("hex"));
    await first.store.save();
    await first.store.close();

    const second = await open(folder, { genesis });
    expect(await firstThree(second.rpc)).to.deep.equal(made);
    await second.store.close();
  });

  it("survives a kill during the upgrade", async function () {
    this.timeout(120_000);
    const { folder, head } = await emptyBlocks(3000);
    const spare = copyOf(folder);
    const genesis = path.join(scratchFolder(), "genesis.json");
    writeFileSync(genesis, JSON.stringify(GENESIS));
    const main = path.join(ROOT, "dist", "cli", "main.js");
    const child = spawn(process.execPath, [
      main,
      "node",
      "--port",
      "0",
      "--genesis",
      genesis,
      "--state",
      folder,
    ]);
    const exited = once(child, "close");
    try {
      await eventually(() => existsSync(path.join(folder, "blocks", "0000000000000000.chain")));
    } finally {
      child.kill("SIGKILL");
      await exited;
    }

    // The kill may have come late. A copy made in the midst of an upgrade is certain to be unfinished.
    const unfinished: string[] = [];
    const { store } = await open(spare, { onProgress: () => void unfinished.push(copyOf(spare)) });
    await store.close();
    expect(versionOf(unfinished[0]!)).to.equal(1);
    for (const each of [folder, unfinished[0]!]) {
      const { rpc, store } = await open(each);
      expect(await rpc("eth_getBlockByNumber", "latest")).to.deep.equal(head);
      await store.close();
    }
  });

  it("survives a kill while the old files are being moved", async () => {
    const { folder, answers } = sampleOfFormat(1);
    await served(folder);
    renameSync(path.join(folder, "format-1", LOG), path.join(folder, LOG));
    expect(await served(folder)).to.deep.equal(answers);
    expect(await served(path.join(folder, "format-1"))).to.deep.equal(answers);
  });

  it("sets the newer files aside if the old ones are put back over them", async () => {
    const { folder, answers } = sampleOfFormat(1);
    await served(folder);
    const newer = filesIn(folder).get("blocks/0000000000000000.chain");
    cpSync(sampleOfFormat(1).folder, folder, { recursive: true });
    expect(await served(folder)).to.deep.equal(answers);
    expect(filesIn(folder).get("set-aside-1/blocks/0000000000000000.chain")).to.deep.equal(newer);
  });

  it("is refused while a node of an earlier release uses it", async () => {
    const { folder } = sampleOfFormat(1);
    const hold = `new (require("classic-level").ClassicLevel)(process.argv[1]).open().then(() => { console.log(); process.stdin.resume(); })`;
    const holder = spawn(process.execPath, ["--eval", hold, path.join(folder, "blocks")], { cwd: ROOT });
    try {
      await once(holder.stdout, "data");
      expect((await rejectionOf(open(folder))).code).to.equal("STATE_IN_USE");
    } finally {
      holder.kill("SIGKILL");
    }
  });

  const edited = (change: (database: ClassicLevel) => Promise<void>) => async (folder: string) => {
    const database = new ClassicLevel(path.join(folder, "blocks"));
    await change(database);
    await database.close();
  };
  const SECOND = "0000000000000002/block";
  for (const [damage, change] of Object.entries({
    "block 1 is missing": edited((database) => database.del("0000000000000001/block")),
    "does not have the root": edited((database) => database.put("0000000000000001/edits", `{"${BOB}":null}`)),
    "block 2 does not have the hash": edited(async (database) =>
      database.put(SECOND, JSON.stringify({ ...JSON.parse((await database.get(SECOND))!), timestamp: 99 })),
    ),
    "*.log file in blocks/ is missing": (folder: string) => rmSync(path.join(folder, LOG)),
    "000003.log is not as it was written": (folder: string) => flipBit(path.join(folder, LOG), 6400),
    "its database does not open": (folder: string) => rmSync(path.join(folder, "blocks", "MANIFEST-000002")),
  })) {
    it(`is refused untouched, and can be salvaged: ${damage}`, async () => {
      const { folder, answers } = sampleOfFormat(1);
      await change(folder);
      const before = filesIn(folder);
      const { code, message } = await rejectionOf(open(folder));
      expect(code).to.equal("STATE_DAMAGED");
      expect(message).to.include(damage);
      expect(filesIn(folder)).to.deep.equal(before);

      const salvaged = await served(folder, true);
      expect(message).to.include(`whole up to block ${salvaged.length - 1}`);
      expect(salvaged.map(([block]) => block)).to.deep.equal(
        answers.slice(0, salvaged.length).map(([block]: unknown[]) => block),
      );
      const after = filesIn(folder);
      for (const [name, bytes] of before)
        if (name.startsWith("blocks/")) expect(after.get(`format-1/${name}`)).to.deep.equal(bytes);
    });
  }
});
