/**
 * The main job with `--on-besu`, beside the same four Besu nodes launched by hand until they have made as many blocks.
 * It exits with 1 if quorate takes over 1.5 times as long, apart from Besu's one start on the untouched file.
 *
 *   npm run build && npx ts-node --transpile-only bench/on-besu.ts [--rounds 3]
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";

import { bytesToDigits } from "../base/hex";
import { packagePath } from "../base/package";
import { clusterFlags } from "../besu/cluster/flags";
import { environmentForBesu } from "../besu/environment";
import { type Besu, findBesu } from "../besu/find";
import { ISOLATION } from "../besu/isolation";
import { freePort, LOOPBACK } from "../besu/ports";
import { randomKey } from "../besu/stand-in/keys";
import { buildGenesis } from "../genesis/build/build";
import { RpcClient } from "../live/rpc-client";
import { describeMachine } from "./support/measure";
import { addressOf } from "./support/members";
import { QUORATE, scratchFolder, timeProcess } from "./support/process";
import { formatRatio, formatSeconds, median } from "./support/rounds";

const VALIDATORS = 4;
const MOST_RATIO = 1.5;

/** Seconds from the launch until the first node has block `lastBlock`. Java gets the same options as from quorate. */
async function launchByHand(besu: Besu, nodeCount: number, lastBlock: number): Promise<number> {
  const folder = scratchFolder();
  const nodes = [];
  for (let index = 0; index < VALIDATORS; index++)
    nodes.push({
      ...randomKey(),
      name: `node${index}`,
      p2pPort: await freePort(),
      rpcPort: await freePort(),
    });
  const members = nodes.map(({ name, address }) => ({ account: addressOf(name), validator: address }));
  const launched = nodes.slice(0, nodeCount);
  const enodes = launched.map(
    ({ publicKey, p2pPort }) => `enode://${bytesToDigits(publicKey)}@${LOOPBACK}:${p2pPort}`,
  );
  writeFileSync(path.join(folder, "genesis.json"), JSON.stringify(buildGenesis({ members })));
  writeFileSync(path.join(folder, "peers.json"), JSON.stringify(enodes));

  const start = performance.now();
  const children = launched.map(({ name, privateKey, p2pPort, rpcPort }) => {
    writeFileSync(path.join(folder, `${name}.key`), bytesToDigits(privateKey));
    const own = [
      `--data-path=${name}`,
      `--node-private-key-file=${name}.key`,
      `--p2p-port=${p2pPort}`,
      `--rpc-http-port=${rpcPort}`,
    ];
    const shared = ["--genesis-file=genesis.json", "--static-nodes-file=peers.json", "--rpc-http-enabled"];
    const flags = [...own, ...shared, ...ISOLATION, ...clusterFlags(besu, nodeCount, 0n)];
    return spawn(besu.program, flags, { cwd: folder, env: environmentForBesu(), stdio: "ignore" });
  });
  const ended = children.map((child) => once(child, "exit"));
  try {
    const rpc = new RpcClient(`http://${LOOPBACK}:${launched[0]?.rpcPort ?? 0}`, {
      retryDelayMilliseconds: 0,
    });
    while (Number(await rpc.call("eth_blockNumber").catch(() => -1)) < lastBlock) {
      if (children.some(({ exitCode }) => exitCode !== null))
        throw new Error("A node that was launched by hand has ended.");
      await sleep(100);
    }
    return (performance.now() - start) / 1000;
  } finally {
    for (const child of children) child.kill("SIGKILL");
    await Promise.all(ended);
  }
}

async function main(): Promise<void> {
  const { values } = parseArgs({ options: { rounds: { type: "string", default: "3" } } });
  const besu = await findBesu();
  const list = packagePath("examples", "allowedAccountsAndValidators.txt");
  const rounds = [];
  for (let round = 1; round <= Number(values.rounds); round++) {
    console.error(`Round ${round} of ${values.rounds}`);
    const out = path.join(scratchFolder(), "genesis.json");
    const { wallSeconds: whole, result } = timeProcess([
      QUORATE,
      "genesis",
      "create",
      list,
      "--out",
      out,
      "--on-besu",
      "--json",
    ]);
    const { blocks } = (JSON.parse(result) as { besu: { blocks: unknown[] } }).besu;
    rounds.push({
      whole,
      oneStart: await launchByHand(besu, 1, 0),
      byHand: await launchByHand(besu, VALIDATORS, blocks.length),
    });
  }
  const [whole, oneStart, byHand] = [
    median(rounds, "whole"),
    median(rounds, "oneStart"),
    median(rounds, "byHand"),
  ];
  const ratio = (whole - oneStart) / byHand;
  console.log(`${describeMachine()}, Besu ${besu.version}. Medians of ${rounds.length} interleaved rounds.`);
  console.log(`genesis create --on-besu  ${formatSeconds(whole)}`);
  console.log(`One start by hand         ${formatSeconds(oneStart)}`);
  console.log(`Four nodes by hand        ${formatSeconds(byHand)}`);
  console.log(
    `Ratio without that start  ${formatRatio(ratio)}, and the target is ${formatRatio(MOST_RATIO)}`,
  );
  if (ratio > MOST_RATIO) process.exitCode = 1;
}

void main();
