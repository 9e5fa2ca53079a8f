/** What real nodes answered and logged at one moment, kept so that tests can ask them again without Besu. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { serve } from "./served-chain";

export const RECORDINGS = path.join(__dirname, "..", "recordings", "besu", "diagnoses");

/** Nodes to diagnose, whether they run or are played back. */
export interface Scene {
  readonly urls: Record<string, string>;
  readonly addresses: Record<string, `0x${string}`>;
  readonly genesis: any;
  readonly now: () => number;
}

type Outcome = { result: unknown } | { error: unknown };

const NOT_RECORDED = { error: { code: -32604, message: "Method not enabled" } };
const PLAIN_CALLS = [
  ...["eth_chainId", "eth_config", "eth_syncing", "eth_gasPrice", "web3_clientVersion", "net_enode"],
  ...["net_peerCount", "txpool_besuTransactions", "txpool_content", "perm_getAccountsAllowlist"],
];
const PROBES = [
  "fe",
  "00",
  "3d",
  "600060001b",
  "47",
  "5a600054505a90036107d010601057fe5b",
  "48",
  "5f",
  "60005c",
  "60001e",
];
const BLOCKS_WITH_STATE = 34;

const hex = (number: number) => `0x${number.toString(16)}`;
const keyOf = (method: string, params: unknown[] = []) => `${method} ${JSON.stringify(params)}`;

async function ask(url: string, calls: [string, ...unknown[]][]): Promise<Record<string, Outcome>> {
  const body = JSON.stringify(
    calls.map(([method, ...params], id) => ({ jsonrpc: "2.0", id, method, params })),
  );
  const reply = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
  const answers = (await reply.json()) as any[];
  return Object.fromEntries(
    answers.map(({ id, result, error }) => [
      keyOf(calls[id][0], calls[id].slice(1)),
      error ? { error } : { result },
    ]),
  );
}

async function answersOf(url: string, head: number, { config }: any): Promise<Record<string, Outcome>> {
  const contracts = [config.qbft, ...(config.transitions?.qbft ?? [])].flatMap(
    (one) => one.validatorcontractaddress?.toLowerCase() ?? [],
  );
  const blocks = Array.from({ length: head + 1 }, (_, number) => hex(number));
  const answers = await ask(url, [
    ...PLAIN_CALLS.map((method): [string] => [method]),
    ...PROBES.map((code): any => ["eth_call", { data: `0x${code}` }, "latest"]),
    ["eth_call", { to: `0x${"0".repeat(40)}` }, hex(head)],
    ["qbft_getValidatorsByBlockNumber", "pending"],
    ...blocks.map((block): any => ["eth_getBlockByNumber", block, false]),
    ...blocks
      .slice(-BLOCKS_WITH_STATE)
      .flatMap((block): any[] => [
        ["qbft_getValidatorsByBlockNumber", block],
        ...contracts.map((to) => ["eth_call", { to, data: "0xb7ab4db5" }, block]),
      ]),
    ...contracts.map((to): any => ["eth_getCode", to, hex(head)]),
  ]);
  const pool: any[] = (answers[keyOf("txpool_besuTransactions")] as any).result ?? [];
  const waiting =
    pool.length > 0
      ? await ask(
          url,
          pool.map(({ hash }) => ["eth_getTransactionByHash", hash]),
        )
      : {};
  const counts = Object.values(waiting).map(({ result }: any): any => [
    "eth_getTransactionCount",
    result.from,
    "latest",
  ]);
  return {
    ...answers,
    ...waiting,
    ...(counts.length > 0 && (await ask(url, counts))),
    [keyOf("eth_blockNumber")]: { result: hex(head) },
    [keyOf("eth_getBlockByNumber", ["latest", false])]:
      answers[keyOf("eth_getBlockByNumber", [hex(head), false])],
  };
}

/** Writes nothing unless QUORATE_RECORD names a folder. An answer that the first node gave too is kept once. */
export async function recordScene(name: string, { urls, addresses, genesis, now }: Scene): Promise<void> {
  if (!process.env.QUORATE_RECORD) return;
  const time = now();
  const all = await Promise.all(
    Object.values(urls).map(async (url) => {
      const { result }: any = Object.values(await ask(url, [["eth_blockNumber"]]))[0];
      return answersOf(url, Number(result), genesis);
    }),
  );
  // Each node keeps other seals of one block.
  const gistOf = (outcome: any) => JSON.stringify(outcome?.result?.miner ? outcome.result.hash : outcome);
  const isOwn = ([key, outcome]: [string, Outcome]) => gistOf(all[0][key]) !== gistOf(outcome);
  const own = all.map((answers, at) =>
    at === 0 ? answers : Object.fromEntries(Object.entries(answers).filter(isOwn)),
  );
  const nodes = Object.fromEntries(Object.keys(urls).map((node, at) => [node, own[at]]));
  recordFile(`${name}.json`, JSON.stringify({ time, addresses, genesis, nodes }));
}

export function recordFile(name: string, text: string): void {
  const folder = process.env.QUORATE_RECORD;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, name), text);
}

/** Serves each recorded node on loopback, until `stopServing`. */
export async function playScene(name: string): Promise<Scene> {
  const { time, addresses, genesis, nodes } = JSON.parse(
    readFileSync(path.join(RECORDINGS, `${name}.json`), "utf8"),
  );
  const [first] = Object.values<Record<string, Outcome>>(nodes);
  const urls: Record<string, string> = {};
  for (const [node, own] of Object.entries<Record<string, Outcome>>(nodes)) {
    const served = await serve({ request: () => Promise.reject(new Error("It is not recorded.")) });
    served.answer = (method, params): any =>
      own[keyOf(method, params)] ?? first[keyOf(method, params)] ?? NOT_RECORDED;
    urls[node] = served.url;
  }
  return { urls, addresses, genesis, now: () => time };
}
