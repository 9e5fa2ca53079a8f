/** Whether a node with `--state` needs about the same memory, and time to reopen, for ten times the blocks. */
import { readdirSync, statSync } from "node:fs";
import path from "node:path";

import { packagePath } from "../base/package";
import { measureProcess, scratchFolder } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

const MOST_MEMORY_GROWTH = 1.5;
const MOST_REOPENING_GROWTH = 2;

/** Each body has `ask`, an account `from`, and the `count` of blocks to make. */
const CHAINS = [
  { unit: "empty blocks", size: 50_000, body: `await ask("hardhat_mine", count);` },
  {
    // Each pays a new account, so the state grows too.
    unit: "blocks of one transfer",
    size: 3000,
    body: `for (let made = 1; made <= count; made++) {
      const to = "0x1" + made.toString(16).padStart(39, "0");
      await ask("eth_sendTransaction", { from, to, value: "0x1", gas: "0x5208" });
    }`,
  },
];

const READ_OLD_AND_NEW = `
  if (node.blockNumber !== count) throw new Error("It opened at block " + node.blockNumber);
  for (const number of [1, count >> 1, count]) {
    await ask("eth_getBlockByHash", (await ask("eth_getBlockByNumber", number, true)).hash);
    await ask("eth_getBalance", from, number);
  }`;

function wordsFor(body: string, folder: string, count: number): string[] {
  const program = `(async () => {
    const { startNode } = require(${JSON.stringify(packagePath("dist", "index.js"))});
    const node = await startNode({ port: 0, stateFolder: ${JSON.stringify(folder)} });
    const ask = (method, ...params) => node.simulator.request({ method, params });
    const [from, count] = [node.accounts[0].address, ${count}];
    ${body}
    await node.close();
  })()`;
  return ["--eval", program];
}

export function measureStateFolder(rounds: number, only: RegExp): Report {
  const table = [["", "", "Measured", "At ten times", "Growth"]];
  const misses: string[] = [];
  const mebibytes = (value: number): string => `${value.toFixed(0)} MiB`;
  for (const { unit, size, body } of CHAINS.filter(({ unit }) => only.test(`A state folder of ${unit}`))) {
    const chains = [size, 10 * size].map((count) => {
      const folder = scratchFolder();
      return { count, folder, making: measureProcess(wordsFor(body, folder, count)) };
    });
    const reopen = new Map(
      chains.map(({ count, folder }) => [`${count}`, wordsFor(READ_OLD_AND_NEW, folder, count)]),
    );
    const reopenings = interleave(`A state folder of ${unit}`, [...reopen.keys()], rounds, (name) =>
      measureProcess(reopen.get(name) ?? []),
    );
    type Chain = (typeof chains)[number];
    const row = (name: string, read: (chain: Chain) => number, format = mebibytes, most = Infinity): void => {
      const [small = NaN, large = NaN] = chains.map(read);
      const title = `${size.toLocaleString("en")} ${unit}`;
      table.push([title, name, format(small), format(large), formatRatio(large / small)]);
      if (large > most * small)
        misses.push(`${name} for ten times the ${unit} is ${format(large)}, against ${format(small)}.`);
    };
    const reopening = (key: "cpuSeconds" | "peakMebibytes") => (chain: Chain) =>
      median(reopenings.get(`${chain.count}`), key);
    row("Peak memory to make", ({ making }) => making.peakMebibytes, mebibytes, MOST_MEMORY_GROWTH);
    row("Peak memory to reopen", reopening("peakMebibytes"), mebibytes, MOST_MEMORY_GROWTH);
    row("CPU time to reopen", reopening("cpuSeconds"), formatSeconds, MOST_REOPENING_GROWTH);
    row("CPU time to make", ({ making }) => making.cpuSeconds, formatSeconds);
    row("On disk", ({ folder }) => bytesIn(path.join(folder, "blocks")) / 2 ** 20);
  }
  return { title: "A node's state folder", table, misses };
}

function bytesIn(folder: string): number {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(path.join(folder, name)).size, 0);
}
