/**
 * `quorate history` over a month of 2-second blocks, beside a bare batched fetch of the same headers. It exits with 1
 * if it takes over 1.5 times as long, or if a month takes over 1.25 times the memory of three days. Node lets garbage
 * gather in a longer run, so memory is also measured, and judged, with the heap held to 48 MiB.
 *
 *   npm run build && npx ts-node --transpile-only bench/history.ts [--days 30]
 */
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { text } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

import { DEV_PRIVATE_KEYS } from "../base/dev-keys";
import { hexToBytes, toQuantity } from "../base/hex";
import { buildGenesis } from "../genesis/build/build";
import { localSigner } from "../live/write/signer";
import { createSimulator } from "../simulator/simulator";
import { describeMachine } from "./support/measure";
import { measureProcess, QUORATE, scratchFolder } from "./support/process";
import { formatRatio, formatSeconds } from "./support/rounds";

const KEYS = DEV_PRIVATE_KEYS.slice(0, 4);
const BLOCKS_A_DAY = 43_200;
const GENESIS = buildGenesis({
  members: KEYS.map((key) => localSigner(hexToBytes(key)).address).map((one) => ({
    account: one,
    validator: one,
  })),
});

/** As many requests at once, and as large, as quorate makes. It parses each answer and keeps nothing. */
const BARE_FETCH = `
  const [url, last] = [process.argv[1], Number(process.argv[2])];
  let next = 0;
  const work = async () => {
    while (next <= last) {
      const calls = Array.from({ length: Math.min(128, last + 1 - next) }, () =>
        ({ jsonrpc: "2.0", id: next, method: "eth_getBlockByNumber", params: ["0x" + (next++).toString(16), false] }));
      await (await fetch(url, { method: "POST", body: JSON.stringify(calls) })).json();
    }
  };
  for (let lane = 0; lane < 4; lane++) work();`;

/** A node that answers at once, so that none of quorate's time hides behind it. It repeats one turn of sealed headers. */
async function serveChain(head: number): Promise<void> {
  const simulator = await createSimulator({ genesis: GENESIS, validatorKeys: KEYS });
  const ask = (method: string, params: unknown[] = []): Promise<unknown> =>
    simulator.request({ method, params });
  await ask("hardhat_mine", [toQuantity(KEYS.length)]);
  const blocks = await Promise.all(
    [0, 1, 2, 3, 4].map((number) => ask("eth_getBlockByNumber", [toQuantity(number), false])),
  );
  const rests = blocks.map((block) =>
    JSON.stringify({ ...(block as object), number: undefined, timestamp: undefined }).slice(1),
  );
  const answer = async (method: string, params: unknown[]): Promise<string> => {
    if (method === "eth_blockNumber") return `"${toQuantity(head)}"`;
    if (method === "eth_getLogs") return "[]";
    if (method !== "eth_getBlockByNumber")
      return JSON.stringify(
        await ask(
          method,
          /call|Code|Storage/.test(method) ? [...params.slice(0, -1), "latest"] : params,
        ).catch(() => null),
      );
    const number = Number(params[0]);
    return `{"number":"${toQuantity(number)}","timestamp":"${toQuantity(2 * number)}",${rests[number && 1 + ((number - 1) % 4)] ?? ""}`;
  };
  const server = createServer((request, response) => {
    void text(request).then(async (body) => {
      const calls = [JSON.parse(body)].flat() as { id: number; method: string; params: unknown[] }[];
      const replies = await Promise.all(
        calls.map(
          async ({ id, method, params }) =>
            `{"jsonrpc":"2.0","id":${id},"result":${await answer(method, params)}}`,
        ),
      );
      response.end(body.startsWith("[") ? `[${replies.join()}]` : replies[0]);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  parentPort?.postMessage((server.address() as AddressInfo).port);
}

async function main(): Promise<void> {
  const last =
    Number(parseArgs({ options: { days: { type: "string", default: "30" } } }).values.days) * BLOCKS_A_DAY;
  const node = new Worker(__filename, {
    workerData: last,
    execArgv: ["--require", "ts-node/register/transpile-only"],
  });
  const url = `http://127.0.0.1:${String((await once(node, "message"))[0])}`;
  const genesis = path.join(scratchFolder(), "genesis.json");
  writeFileSync(genesis, JSON.stringify(GENESIS));
  const history = (to: number, cache: string, ...nodeFlags: string[]): ReturnType<typeof measureProcess> =>
    measureProcess([
      ...nodeFlags,
      QUORATE,
      "history",
      "--rpc",
      url,
      "--genesis",
      genesis,
      "--to",
      `${to}`,
      "--cache",
      cache,
      "--json",
    ]);

  const cache = scratchFolder();
  const [bare, whole] = [measureProcess(["-e", BARE_FETCH, url, `${last}`]), history(last, cache)];
  const [again, tenth] = [history(last, cache), history(last / 10, scratchFolder())];
  const held = (to: number): number => history(to, scratchFolder(), "--max-old-space-size=48").peakMebibytes;
  const [heldWhole, heldTenth] = [held(last), held(last / 10)];
  await node.terminate();
  console.log(
    `With the heap held: ${Math.round(heldWhole)} MiB, and ${Math.round(heldTenth)} MiB for a tenth`,
  );
  const { validators } = JSON.parse(whole.result) as { validators: { turns: number }[] };
  if (validators.some(({ turns }) => turns !== last / KEYS.length))
    throw new Error("The turns do not add up.");

  console.log(describeMachine());
  for (const [name, run] of Object.entries({
    "Bare fetch": bare,
    history: whole,
    Again: again,
    "A tenth": tenth,
  }))
    console.log(
      `${name.padEnd(12)}${formatSeconds(run.wallSeconds)}, ${formatSeconds(run.cpuSeconds)} of CPU, ${Math.round(run.peakMebibytes)} MiB`,
    );
  const [time, memory] = [whole.wallSeconds / bare.wallSeconds, heldWhole / heldTenth];
  console.log(`Time beside the fetch ${formatRatio(time)}; memory beside a tenth ${formatRatio(memory)}`);
  process.exitCode = time <= 1.5 && memory <= 1.25 ? 0 : 1;
}

void (isMainThread ? main() : serveChain(workerData as number));
