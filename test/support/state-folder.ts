import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { Logging } from "../../server/logging/logging";
import { openStore, type StoreOptions } from "../../server/store/store";
import { Provider } from "../../simulator/provider";
import { createParts } from "../../simulator/simulator";
import { ROOT, scratchFolder } from "./cli";
import { genesisWith, type Rpc, rpcOf, STRANGER } from "./simulator";

export const GENESIS = genesisWith({ londonBlock: 0 });

type Options = StoreOptions & { genesis?: object; vanity?: string };

/** A simulator on a state folder, which saves only when it is told to. */
export async function open(folder: string, { genesis = GENESIS, vanity, ...options }: Options = {}) {
  const parts = await createParts({ genesis, vanity, clock: () => 0 });
  const logged: string[] = [];
  const log = new Logging({ write: (line) => void logged.push(line) }).logger("node");
  const store = await openStore(folder, parts.node, { log, ...options });
  return { store, logged, node: parts.node, rpc: rpcOf(new Provider(parts)) };
}

/** The same chain with no store, to take expected values from. */
export async function inMemory() {
  const parts = await createParts({ genesis: GENESIS, clock: () => 0 });
  return { node: parts.node, rpc: rpcOf(new Provider(parts)) };
}

/** All that a client can learn of the chain. */
export async function everything(rpc: Rpc) {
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

export function copyOf(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** A copy of a released format's sample, and what {@link everything} gave when it was made. */
export function sampleOfFormat(version: number) {
  const sample = path.join(ROOT, "test", "fixtures", `node-state-${version}`);
  return {
    folder: copyOf(sample),
    answers: JSON.parse(readFileSync(path.join(sample, "answers.json"), "utf8")),
  };
}

/** The bytes of each file under `folder`, but for the lock's. They are text, which is far quicker to compare. */
export function filesIn(folder: string): Map<string, string> {
  const names = (readdirSync(folder, { recursive: true }) as string[]).sort();
  return new Map(
    names
      .filter((name) => !name.startsWith("lock") && statSync(path.join(folder, name)).isFile())
      .map((name) => [name.replaceAll(path.sep, "/"), readFileSync(path.join(folder, name), "latin1")]),
  );
}

export function flipBit(file: string, byte: number, bit = 0): void {
  const bytes = readFileSync(file);
  bytes[byte]! ^= 1 << bit;
  writeFileSync(file, bytes);
}
