/** `doctor` on 25 nodes beside one, and beside 24 and one that hangs: the whole command, against `quorate node`. */
import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

import type { Network } from "../network/model";
import { QUORATE, scratchFolder, timeProcess, type Timing } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

const TITLE = "doctor";
const MOST_RATIO = 2;
const TIMEOUT_SECONDS = 2;
const RUNS_A_ROUND = 2;
/** Both listen on loopback, in a band that no network is given by default. */
const [NODE_PORT, SILENT_PORT] = [18_990, 18_991];

export function compareDoctorSizes(rounds: number, only: RegExp): Report {
  const title = "Examining nodes, from start to exit";
  const table = [
    ["", "1 node", "25 nodes", "Ratio", "Target", `More if one hangs (time-out ${TIMEOUT_SECONDS} s)`],
  ];
  if (!only.test(TITLE)) return { title, table, misses: [] };

  const out = path.join(scratchFolder(), "network");
  timeProcess([QUORATE, "network", "create", "--validators", "25", "--rpc-nodes", "0", "--out", out]);
  const { network } = JSON.parse(readFileSync(path.join(out, "network.lock.json"), "utf8")) as {
    network: Network;
  };
  const urls = network.nodes.map(({ ports }) => `http://127.0.0.1:${ports.rpc}`);
  const servers = [
    [QUORATE, "node", out, "--port", String(NODE_PORT)],
    ["-e", `require("node:net").createServer().listen(${SILENT_PORT}, "127.0.0.1")`],
  ].map((words) => spawn(process.execPath, words, { stdio: "ignore" }));
  try {
    mineOnceUp(`http://127.0.0.1:${NODE_PORT}`);
    const lists = {
      one: urls.slice(0, 1),
      all: urls,
      hanging: [...urls.slice(1), `http://127.0.0.1:${SILENT_PORT}`],
    };
    const timings = interleave(TITLE, ["one", "all", "hanging"], RUNS_A_ROUND * rounds, (name) =>
      examine(lists[name], name === "hanging" ? 24 : lists[name].length),
    );
    const secondsOf = (name: keyof typeof lists): number => median(timings.get(name), "wallSeconds");
    const [one, all, extra] = [secondsOf("one"), secondsOf("all"), secondsOf("hanging") - secondsOf("all")];
    table.push([
      TITLE,
      formatSeconds(one),
      formatSeconds(all),
      formatRatio(all / one),
      `${MOST_RATIO}× or less`,
      formatSeconds(extra),
    ]);
    const misses = [
      ...(all > MOST_RATIO * one ? ["doctor is too slow for 25 nodes."] : []),
      ...(extra > 1.5 * TIMEOUT_SECONDS ? ["A node that hangs costs doctor more than one time-out."] : []),
    ];
    return { title, table, misses };
  } finally {
    for (const server of servers) server.kill();
  }
}

/** Three rotations, so that every validator has had its turns. */
function mineOnceUp(url: string): void {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "hardhat_mine", params: ["0x4b"] });
  const request = `{ method: "POST", headers: { "content-type": "application/json" }, body: ${JSON.stringify(body)} }`;
  const program = `const mine = (tries) => fetch("${url}", ${request}).catch((error) => {
    if (tries === 0) throw error;
    setTimeout(mine, 500, tries - 1);
  });
  mine(120);`;
  timeProcess(["-e", program]);
}

/** It exits with 1 for nodes that were left out, so its answer is checked instead. */
function examine(urls: readonly string[], answering: number): Timing {
  const words = [QUORATE, "doctor", "--json", "--rpc-timeout", String(TIMEOUT_SECONDS), "--rpc", ...urls];
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, words, { env, encoding: "utf8", maxBuffer: 2 ** 26 });
  const wallSeconds = (performance.now() - start) / 1000;
  const { nodes = [] } = JSON.parse(stdout) as { nodes?: { forks?: unknown }[] };
  if (nodes.filter(({ forks }) => forks).length !== answering)
    throw new Error(`Not all answered:\n${stdout.slice(0, 2000)}`);
  return { result: stdout, wallSeconds };
}
