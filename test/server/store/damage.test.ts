import { appendFileSync, copyFileSync, readdirSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import fc from "fast-check";

import { scratchFolder } from "../../support/cli";
import { ALICE, rejectionOf, STRANGER } from "../../support/simulator";
import { copyOf, filesIn, flipBit, open } from "../../support/state-folder";

const FIRST = "blocks/0000000000000000.chain";
const ACKNOWLEDGED = "acknowledged.json";

/** Six blocks, after each of which the stranger has as much wei as the block's number. */
async function sixBlocks(folder: string, codeBytes = 0) {
  const opened = await open(folder);
  for (let number = 1; number <= 6; number++) {
    if (codeBytes > 0)
      await opened.rpc("hardhat_setCode", `0x${"c".repeat(40)}`, `0x${`0${number}`.repeat(codeBytes)}`);
    await opened.rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: 1 });
    await opened.store.save();
  }
  return opened;
}

async function headOf(folder: string, salvage = false): Promise<number> {
  const { rpc, store } = await open(folder, { salvage });
  const head = Number(await rpc("eth_blockNumber"));
  expect(Number(await rpc("eth_getBalance", STRANGER))).to.equal(head);
  await store.close();
  return head;
}

/** Checks that it is refused untouched, and that salvage keeps every byte and goes on. Gives the refusal and the head. */
async function refuseAndSalvage(folder: string) {
  const before = filesIn(folder);
  const { code, message } = await rejectionOf(open(folder));
  expect(code).to.equal("STATE_DAMAGED");
  expect(filesIn(folder)).to.deep.equal(before);

  const { rpc, store, logged } = await open(folder, { salvage: true });
  const head = Number(await rpc("eth_blockNumber"));
  expect(message).to.include(`whole up to block ${head}`).and.include("`salvage: true`");
  expect(logged.join()).to.include(`goes on from block ${head}`).and.include("set-aside-1");
  const after = filesIn(folder);
  for (const [name, bytes] of before)
    expect(bytes === (after.get(`set-aside-1/${name}`) ?? after.get(name)), name).to.equal(true);
  await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: 1 });
  await store.save();
  await store.close();
  expect(await headOf(folder)).to.equal(head + 1);
  return { message, head };
}

describe("a damaged state folder", () => {
  let whole: string;
  let size: number;
  beforeEach(async () => {
    whole = scratchFolder();
    await (await sixBlocks(whole)).store.close();
    size = filesIn(whole).get(FIRST)!.length;
  });

  it("is refused for one flipped bit, wherever that is", async () => {
    const places = fc.sample(fc.tuple(fc.nat(size - 1), fc.nat(7)), { seed: 3, numRuns: 6 });
    for (const [byte, bit] of [[0, 0], [5, 7], [size - 1, 0], ...places]) {
      const folder = copyOf(whole);
      flipBit(path.join(folder, FIRST), byte!, bit);
      const { message, head } = await refuseAndSalvage(folder);
      expect(message).to.include(FIRST).and.include("ends at block 6");
      if (byte === size - 1) expect(head).to.equal(5);
    }
  });

  for (const [damage, change, words] of [
    [
      "a file cut short",
      (folder) => truncateSync(path.join(folder, FIRST), size - 100),
      "breaks off at byte",
    ],
    [
      "no blocks",
      (folder) => rmSync(path.join(folder, "blocks"), { recursive: true }),
      `missing, from ${FIRST}`,
    ],
    ["no acknowledgement", (folder) => rmSync(path.join(folder, ACKNOWLEDGED)), `${ACKNOWLEDGED} is missing`],
    [
      "a changed acknowledgement",
      (folder) => flipBit(path.join(folder, ACKNOWLEDGED), 9),
      "not as it was written",
    ],
  ] as [string, (folder: string) => void, string][]) {
    it(`is refused for ${damage}`, async () => {
      change(whole);
      expect((await refuseAndSalvage(whole)).message).to.include(words);
    });
  }

  it("is refused for blocks from an older copy, or from one that went another way", async () => {
    const [newer, other] = [copyOf(whole), copyOf(whole)];
    for (const [folder, gas] of [
      [newer, 30_000],
      [other, 30_001],
    ] as const) {
      const { rpc, store } = await open(folder);
      await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: 1, gas });
      await store.save();
      await store.close();
    }
    for (const [folder, words] of [
      [whole, "bytes are missing"],
      [other, "different copies"],
    ] as const) {
      copyFileSync(path.join(newer, ACKNOWLEDGED), path.join(folder, ACKNOWLEDGED));
      expect((await refuseAndSalvage(folder)).message)
        .to.include(words)
        .and.include("block 7");
    }
  });

  it("opens whole after a broken-off write, and without any file that it can make again", async () => {
    appendFileSync(path.join(whole, FIRST), filesIn(whole).get(FIRST)!.slice(0, 40), "latin1");
    rmSync(path.join(whole, "quorate-state.json"));
    writeFileSync(path.join(whole, "lock", "CURRENT"), "nonsense");
    expect(await headOf(whole)).to.equal(6);
    expect(await headOf(whole, true)).to.equal(6);
    expect([...filesIn(whole).keys()]).to.deep.equal([ACKNOWLEDGED, FIRST, "quorate-state.json"]);
    expect(filesIn(whole).get(FIRST)).to.have.length(size);
  });

  it("takes the blocks that a power cut has left beyond the acknowledgement", async () => {
    const earlier = scratchFolder();
    await headOf(earlier);
    copyFileSync(path.join(earlier, ACKNOWLEDGED), path.join(whole, ACKNOWLEDGED));
    expect(await headOf(whole)).to.equal(6);
  });
});

describe("a damaged state folder of several files", () => {
  const CODE_BYTES = 1_500_000;
  const filesOf = (folder: string) =>
    readdirSync(path.join(folder, "blocks"))
      .sort()
      .map((name) => path.join(folder, "blocks", name));

  it("is refused for a missing file, and for a bit that has changed in an old one", async () => {
    const folder = scratchFolder();
    await (await sixBlocks(folder, CODE_BYTES)).store.close();
    const gapped = copyOf(folder);
    const [, second, third] = filesOf(gapped);
    rmSync(second!);
    expect((await refuseAndSalvage(gapped)).message).to.include(
      `before blocks/${path.basename(third!)} are missing`,
    );

    expect(await headOf(folder)).to.equal(6);
    flipBit(path.join(folder, FIRST), 2 * CODE_BYTES);
    expect((await refuseAndSalvage(folder)).head).to.equal(1);
  });

  it("gives no answer from damage that comes while it runs, and saves nothing more", async () => {
    const folder = scratchFolder();
    const { rpc, store } = await sixBlocks(folder, CODE_BYTES);
    flipBit(path.join(folder, FIRST), CODE_BYTES);
    expect((await rejectionOf(rpc("eth_getCode", `0x${"c".repeat(40)}`, 0))).message).to.include(
      `${FIRST} is not as`,
    );
    await rpc("evm_mine");
    expect((await rejectionOf(store.save())).code).to.equal("STATE_DAMAGED");
    await store.close();
    expect((await rejectionOf(open(folder))).message).to.include("ends at block 6");
  });
});
