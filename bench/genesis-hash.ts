/**
 * Finds the state root of a large genesis file with quorate, and with EthereumJS's Merkle state manager.
 *
 *   npx ts-node --transpile-only bench/genesis-hash.ts [--scale 0.1] [--peer-caches] [--keep genesis.json]
 */
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

import { bytesToHex, type Hex, hexToBytes } from "../base/hex";
import { accelerateKeccak, keccak256 } from "../base/keccak";
import { bootGenesis } from "../genesis/boot";
import { loadAnyGenesis } from "../genesis/load";
import { largeGenesis } from "./support/large-genesis";
import {
  describeMachine,
  formatMeasurement,
  measure,
  measureApart,
  type Measurement,
} from "./support/measure";
import { scratchFolder } from "./support/process";

const ACCOUNTS = 100_000;
const SLOTS = 1_000_000;
/** At full size the peer outgrows the heap that Node gives by default. */
const PEER_HEAP = "--max-old-space-size=12288";

type Alloc = Record<Hex, { balance: Hex; code?: Hex; storage?: Record<Hex, Hex> }>;

function withQuorate(file: string): Promise<Measurement<Hex>> {
  return measure(async () => (await bootGenesis((await loadAnyGenesis(file)).genesis)).header.stateRoot);
}

/** The peer gets the same fast keccak, and a parser that checks nothing. Its caches slow it down on this work. */
async function withEthereumJs(file: string, hasCaches: boolean): Promise<Measurement<Hex>> {
  const { Common, Mainnet } = await import("@ethereumjs/common");
  const { Caches, MerkleStateManager } = await import("@ethereumjs/statemanager");
  const { createAccount, createAddressFromString } = await import("@ethereumjs/util");
  return measure(async () => {
    await accelerateKeccak();
    const common = new Common({ chain: Mainnet, customCrypto: { keccak256 } });
    const state = new MerkleStateManager({ common, caches: hasCaches ? new Caches() : undefined });
    const { alloc } = JSON.parse(readFileSync(file, "utf8")) as { alloc: Alloc };
    for (const [key, { balance, code, storage = {} }] of Object.entries(alloc)) {
      const address = createAddressFromString(key);
      await state.putAccount(address, createAccount({ balance }));
      if (code) await state.putCode(address, hexToBytes(code));
      for (const [slot, value] of Object.entries<Hex>(storage)) {
        await state.putStorage(address, hexToBytes(slot as Hex), hexToBytes(value));
      }
    }
    return bytesToHex(await state.getStateRoot());
  });
}

function compare(scale: number, file: string, flags: readonly string[]): void {
  const write = (share: number): void => {
    const [accounts, slots] = [Math.ceil(ACCOUNTS * share), Math.ceil(SLOTS * share)];
    const text = largeGenesis(accounts, slots);
    writeFileSync(file, text);
    console.log(`${accounts} accounts, ${slots} slots, ${(text.length / 2 ** 20).toFixed(0)} MiB of JSON`);
  };
  const run = (side: "quorate" | "EthereumJS"): Measurement<Hex> => {
    const measurement = measureApart<Hex>(
      __filename,
      ["--side", side, ...flags, file],
      side === "quorate" ? [] : [PEER_HEAP],
    );
    console.log(`  ${side.padEnd(10)} ${formatMeasurement(measurement)}  ${measurement.result}`);
    return measurement;
  };
  const ratio = (a: Measurement<Hex>, b: Measurement<Hex>): string =>
    `${(a.wallSeconds / b.wallSeconds).toFixed(1)} by the clock, ${(a.cpuSeconds / b.cpuSeconds).toFixed(1)} in CPU time`;

  console.log(describeMachine());
  // An all but empty file shows what the process holds before any work.
  write(1 / SLOTS);
  run("quorate");
  write(scale / 10);
  const tenth = run("quorate");
  write(scale);
  const ours = run("quorate");
  const peer = run("EthereumJS");
  if (ours.result !== peer.result) throw new Error("The state roots differ.");
  console.log(`The roots agree. Times faster than EthereumJS: ${ratio(peer, ours)}.`);
  console.log(`Times longer for ten times the data: ${ratio(ours, tenth)}.`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: {
      scale: { type: "string", default: "1" },
      keep: { type: "string" },
      "peer-caches": { type: "boolean", default: false },
      side: { type: "string" },
    },
    allowPositionals: true,
  });
  if (values.side !== undefined) {
    const hash = values.side === "quorate" ? withQuorate : withEthereumJs;
    console.log(JSON.stringify(await hash(positionals[0] ?? "", values["peer-caches"])));
    return;
  }
  if (!(Number(values.scale) > 0)) throw new Error("--scale takes a number above 0, such as 0.1.");
  const flags = values["peer-caches"] ? ["--peer-caches"] : [];
  compare(Number(values.scale), values.keep ?? path.join(scratchFolder(), "genesis.json"), flags);
}

void main();
