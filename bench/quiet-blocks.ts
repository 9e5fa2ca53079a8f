/**
 * Rehearses a million quiet blocks with the built command, and mines empty blocks on Hardhat Network with `evm_mine`.
 * It exits with 1 if quorate makes under ten times the blocks a second, or holds over 400 MB.
 *
 *   npm run build && npx ts-node --transpile-only bench/quiet-blocks.ts [--blocks 1000000] [--peer-blocks 20000]
 */
import { writeFileSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

import { buildGenesis } from "../genesis/build/build";
import type { Checkpoint } from "../rehearsal/result";
import {
  describeMachine,
  formatMeasurement,
  measure,
  measureApart,
  type Measurement,
} from "./support/measure";
import { membersOf } from "./support/members";
import { measureProcess, QUORATE, scratchFolder } from "./support/process";

type Head = Pick<Checkpoint, "number" | "hash">;

const VALIDATORS = 25;
const LEAST_RATIO = 10;
const MOST_BYTES = 400e6;
const WARM_UP_BLOCKS = 500;

/** From the start of the process to its end. The head's hash rests on that of every block before it. */
function withQuorate(blocks: number): Measurement<Head> {
  const cwd = scratchFolder();
  const genesis = buildGenesis({ members: membersOf(VALIDATORS), mode: "contract" });
  writeFileSync(path.join(cwd, "genesis.json"), JSON.stringify(genesis));
  writeFileSync(path.join(cwd, "plan.yaml"), `steps:\n  - mine: ${blocks}\n`);
  const words = [QUORATE, "rehearse", "plan.yaml", "--genesis", "genesis.json", "--json"];
  const measurement = measureProcess(words, { cwd, showsProgress: true });
  return { ...measurement, result: (JSON.parse(measurement.result) as { end: Head }).end };
}

/** Without its start-up, and after a warm-up. */
async function withHardhat(blocks: number): Promise<Measurement<Head>> {
  process.env.QUORATE_SIMULATOR = "off";
  const { provider } = (await import("hardhat")).default.network;
  const mine = async (count: number): Promise<void> => {
    for (let made = 0; made < count; made++) await provider.request({ method: "evm_mine" });
  };
  await mine(WARM_UP_BLOCKS);
  return measure(async () => {
    await mine(blocks);
    const head = (await provider.send("eth_getBlockByNumber", ["latest", false])) as Pick<Head, "hash"> & {
      number: string;
    };
    return { number: Number(head.number) - WARM_UP_BLOCKS, hash: head.hash };
  });
}

function compare(blocks: number, peerBlocks: number): boolean {
  console.log(describeMachine());
  const ours = withQuorate(blocks);
  const peer = measureApart<Head>(__filename, ["--as-peer", "--peer-blocks", String(peerBlocks)]);
  const rate = (side: Measurement<Head>, time: "cpuSeconds" | "wallSeconds"): number =>
    side.result.number / side[time];
  for (const [name, side] of Object.entries({ quorate: ours, Hardhat: peer })) {
    const { number, hash } = side.result;
    const speed = `${rate(side, "wallSeconds").toFixed(0).padStart(7)} blocks/s`;
    console.log(
      `${name} ${String(number).padStart(8)} blocks ${formatMeasurement(side)} ${speed}  head ${hash.slice(0, 10)}`,
    );
  }
  const byClock = rate(ours, "wallSeconds") / rate(peer, "wallSeconds");
  const byCpu = rate(ours, "cpuSeconds") / rate(peer, "cpuSeconds");
  const bytes = ours.peakMebibytes * 2 ** 20;
  console.log(
    `${byClock.toFixed(1)} times by the clock, ${byCpu.toFixed(1)} times by CPU time, in ${(bytes / 1e6).toFixed(0)} MB`,
  );
  return Math.min(byClock, byCpu) >= LEAST_RATIO && bytes <= MOST_BYTES;
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      blocks: { type: "string", default: "1000000" },
      "peer-blocks": { type: "string", default: "20000" },
      "as-peer": { type: "boolean" },
    },
  });
  const peerBlocks = Number(values["peer-blocks"]);
  if (values["as-peer"]) {
    console.log(JSON.stringify(await withHardhat(peerBlocks)));
    return;
  }
  if (!compare(Number(values.blocks), peerBlocks)) process.exitCode = 1;
}

void main();
