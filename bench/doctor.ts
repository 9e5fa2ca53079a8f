/** `doctor` on 25 nodes beside one, and beside 24 and one that hangs: the whole command, against `quorate node`. */
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { openSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import { QUORATE, scratchFolder, timeProcess, type Timing } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

const TITLE = "doctor";
const MOST_RATIO = 2;
const TIMEOUT_SECONDS = 8;

const SILENT_SERVER = `const server = require("node:net").createServer().listen(0, "127.0.0.1", () =>
  console.log(JSON.stringify({ url: "http://127.0.0.1:" + server.address().port })));`;

export function compareDoctorSizes(rounds: number, only: RegExp): Report {
  const title = "Examining nodes, from start to exit";
  const table = [
    ["", "1 node", "25 nodes", "Ratio", "Target", `More if one hangs (time-out ${TIMEOUT_SECONDS} s)`],
  ];
  if (!only.test(TITLE)) return { title, table, misses: [] };

  const out = path.join(scratchFolder(), "network");
  timeProcess([QUORATE, "network", "create", "--validators", "25", "--rpc-nodes", "0", "--out", out]);
  const [node, silent] = [
    serve([QUORATE, "node", out, "--port", "0", "--json"]),
    serve(["-e", SILENT_SERVER]),
  ];
  try {
    const { url, nodes } = node.whenUp();
    const urls = nodes.map(({ rpcUrl }) => rpcUrl);
    mine(url);
    const lists = { one: urls.slice(0, 1), all: urls, hanging: [...urls.slice(1), silent.whenUp().url] };
    const timings = interleave(TITLE, ["one", "all", "hanging"], rounds, (name) =>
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
    for (const { child } of [node, silent]) child.kill();
  }
}

interface Served {
  readonly url: string;
  readonly nodes: readonly { readonly rpcUrl: string }[];
}

/** A server that prints where it listens, as JSON. */
function serve(words: readonly string[]): { child: ChildProcess; whenUp: () => Served } {
  const file = path.join(scratchFolder(), "printed.json");
  const child = spawn(process.execPath, words, { stdio: ["ignore", openSync(file, "w"), "ignore"] });
  const whenUp = (): Served => {
    for (let tries = 0; tries < 600 && statSync(file).size === 0; tries++)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
    return JSON.parse(readFileSync(file, "utf8")) as Served;
  };
  return { child, whenUp };
}

/** Three rotations, so that every validator has had its turns. */
function mine(url: string): void {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "hardhat_mine", params: ["0x4b"] });
  const request = { method: "POST", headers: { "content-type": "application/json" }, body };
  timeProcess(["-e", `fetch(${JSON.stringify(url)}, ${JSON.stringify(request)})`]);
}

/** It exits with 1 for nodes that were left out, so its answer is checked instead. */
function examine(urls: readonly string[], answering: number): Timing {
  const words = [QUORATE, "doctor", "--json", "--rpc-timeout", String(TIMEOUT_SECONDS), "--rpc", ...urls];
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, words, { env, encoding: "utf8", maxBuffer: 2 ** 26 });
  const wallSeconds = (performance.now() - start) / 1000;
  const { nodes = [] } = JSON.parse(stdout) as { nodes?: { forks?: unknown; failure?: unknown }[] };
  if (nodes.filter(({ forks }) => forks).length !== answering)
    throw new Error(`Not all answered:\n${JSON.stringify(nodes.map(({ failure }) => failure))}`);
  return { result: stdout, wallSeconds };
}
