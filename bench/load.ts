/**
 * Fifty clients at once against a `quorate node` that this script starts on loopback, half over HTTP and half over
 * WebSocket. It fails if a reply or a notification is lost, comes twice, or belongs to another request.
 *
 *   npm run build && npx ts-node -T bench/load.ts [flags for the node, such as --state chain]
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

import { id as keccakOfText } from "ethers/hash";
import { WebSocket } from "ws";

import { packagePath } from "../base/package";
import { describeMachine } from "./support/measure";

const CLIENTS = 50;
const MAX_ROUNDS = 100;
const MAX_SECONDS = 30;
const REPLY_TIMEOUT_MILLISECONDS = 20_000;
/** Creation code that returns a zero byte, since code may not start with 0xef, and the 32 bytes that follow it. */
const ECHO = "0x6020600c60013960216000f3";

interface Call {
  readonly method: string;
  readonly params: readonly unknown[];
}

interface Reply {
  readonly id?: number;
  readonly result?: unknown;
  readonly params?: { readonly result: { readonly number: string } };
}

const faults = { lost: 0, doubled: 0, crossed: 0 };
const latencies: number[] = [];
let replyCount = 0;

/** Every client counts its ids from 1, so only the content shows a reply that went to the wrong one. */
class Client {
  readonly heads: number[] = [];
  private readonly waiting = new Map<number | undefined, (result: unknown) => void>();
  private lastId = 0;

  constructor(
    private readonly url: string,
    readonly socket?: WebSocket,
  ) {
    socket?.on("message", (data: Buffer) => this.receive(data.toString()));
  }

  /** More than one call goes as a batch. */
  async ask(...calls: readonly Call[]): Promise<unknown[]> {
    const requests = calls.map((call) => ({ jsonrpc: "2.0", id: ++this.lastId, ...call }));
    const answers = requests.map(({ id }) => this.answerTo(id));
    const body = JSON.stringify(requests.length === 1 ? requests[0] : requests);
    const start = performance.now();
    if (this.socket) this.socket.send(body);
    else {
      const signal = AbortSignal.timeout(REPLY_TIMEOUT_MILLISECONDS);
      this.receive(await (await fetch(this.url, { method: "POST", body, signal })).text());
    }
    const results = await Promise.all(answers);
    latencies.push(performance.now() - start);
    return results;
  }

  private answerTo(id: number): Promise<unknown> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        faults.lost++;
        resolve(undefined);
      }, REPLY_TIMEOUT_MILLISECONDS);
      this.waiting.set(id, (result) => {
        clearTimeout(timer);
        resolve(result);
      });
    });
  }

  private receive(text: string): void {
    for (const { id, result, params } of [JSON.parse(text) as Reply | Reply[]].flat()) {
      if (params) {
        this.heads.push(Number(params.result.number));
        continue;
      }
      replyCount++;
      this.waiting.get(id)?.(result);
      if (!this.waiting.delete(id)) faults.doubled++;
    }
  }
}

function check(actual: unknown, expected: unknown): void {
  if (actual !== expected) faults.crossed++;
}

/** Gives the number of transactions sent. */
async function work(client: Client, from: string, deadline: number): Promise<number> {
  let round = 0;
  for (; round < MAX_ROUNDS && performance.now() < deadline; round++) {
    const text = `${from} ${round}`;
    const mark = keccakOfText(text);
    const [[digest, echo], [hash]] = await Promise.all([
      client.ask(
        { method: "web3_sha3", params: [`0x${Buffer.from(text).toString("hex")}`] },
        { method: "eth_call", params: [{ data: ECHO + mark.slice(2) }] },
      ),
      client.ask({ method: "eth_sendTransaction", params: [{ from, to: from, data: mark }] }),
    ]);
    const [mined] = await client.ask({ method: "eth_getTransactionByHash", params: [hash] });
    check(digest, mark);
    check(echo, `0x00${mark.slice(2)}`);
    check((mined as { input?: string } | null | undefined)?.input, mark);
  }
  return round;
}

async function load(url: string): Promise<void> {
  const control = new Client(url);
  const head = async (client: Client): Promise<number> =>
    Number((await client.ask({ method: "eth_blockNumber", params: [] }))[0]);
  const [accounts] = (await control.ask({ method: "eth_accounts", params: [] })) as [string[]];
  const first = await head(control);
  const clients = await Promise.all(
    accounts.map(async (from, index) => {
      if (index % 2 === 0) return { from, client: new Client(url) };
      const socket = new WebSocket(url.replace("http", "ws"));
      await once(socket, "open");
      const client = new Client(url, socket);
      await client.ask({ method: "eth_subscribe", params: ["newHeads"] });
      return { from, client };
    }),
  );

  const start = performance.now();
  const sent = await Promise.all(
    clients.map(({ client, from }) => work(client, from, start + MAX_SECONDS * 1000)),
  );
  const seconds = (performance.now() - start) / 1000;
  const blocks = sent.reduce((sum, count) => sum + count);
  let notifications = 0;
  for (const { client } of clients) {
    // Its reply comes after every notification that the node has sent on that socket.
    check(await head(client), first + blocks);
    if (client.socket === undefined) continue;
    const distinct = new Set(client.heads).size;
    faults.lost += blocks - distinct;
    faults.doubled += client.heads.length - distinct;
    client.heads.forEach((number, index) => check(number, first + index + 1));
    notifications += client.heads.length;
    client.socket.close();
  }

  latencies.sort((a, b) => a - b);
  const at = (share: number): string =>
    `${(latencies[Math.floor(share * latencies.length)] ?? 0).toFixed(0)} ms`;
  console.log(describeMachine());
  console.log(
    `${clients.length} clients, ${seconds.toFixed(1)} s: ${replyCount} replies, ${blocks} blocks, ${notifications} notifications`,
  );
  console.log(`Reply time: median ${at(0.5)}, 99th percentile ${at(0.99)}`);
  console.log(`Lost ${faults.lost}, doubled ${faults.doubled}, crossed ${faults.crossed}`);
  if (Object.values(faults).some((count) => count !== 0)) process.exitCode = 1;
}

async function main(): Promise<void> {
  const flags = [
    ...process.argv.slice(2),
    "--host",
    "127.0.0.1",
    "--port",
    "0",
    "--accounts",
    String(CLIENTS),
  ];
  const command = [packagePath("dist", "cli", "main.js"), "node", "--log-spec", "warn", ...flags];
  const node = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "inherit"] });
  try {
    for await (const line of createInterface(node.stdout)) {
      const url = /^Listening on (\S+)/.exec(line)?.[1];
      if (url === undefined) continue;
      await load(url);
      return;
    }
    process.exitCode = 1;
  } finally {
    node.kill();
  }
}

void main();
