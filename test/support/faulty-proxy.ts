/** What stands between a command and a real chain: gateways that fail, and load balancers with nodes that are behind. */
import { setTimeout as sleep } from "node:timers/promises";

import { seededRandom } from "../../base/random";
import type { HttpAnswer, RpcCall, ServedChain } from "./served-chain";

const quantity = (number: number) => `0x${number.toString(16)}`;
export const errorReply = ({ id }: RpcCall, code: number, message: string) => ({
  jsonrpc: "2.0",
  id,
  error: { code, message },
});

const BLOCK_PARAMETER: Record<string, number> = {
  eth_getBlockByNumber: 0,
  qbft_getValidatorsByBlockNumber: 0,
  eth_call: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
};

/** The answer of a Besu node that has come only as far as block `height`, and has nothing in its pool. */
export async function answerAt(served: ServedChain, height: number, call: RpcCall): Promise<any> {
  const { id, method, params } = call;
  const reply = (result: unknown) => ({ jsonrpc: "2.0", id, result });
  if (method === "eth_blockNumber") return reply(quantity(height));
  const place = BLOCK_PARAMETER[method];
  if (place !== undefined) {
    const named = Number(params[place]);
    if (named > height)
      return /call|estimate/.test(method) ? errorReply(call, -32000, "Block not found") : reply(null);
    return served.pass(
      Number.isNaN(named)
        ? { ...call, params: [...params.slice(0, place), quantity(height), ...params.slice(place + 1)] }
        : call,
    );
  }
  const answer = await served.pass(call);
  const isSeen = (item: any) => Boolean(item?.blockNumber) && Number(item.blockNumber) <= height;
  if (method === "eth_getLogs") return reply(answer.result.filter(isSeen));
  return /^eth_getTransaction(ByHash|Receipt)$/.test(method) && !isSeen(answer.result) ? reply(null) : answer;
}

/** Has a node at `height` answer the calls that `isBehind` picks, and the real one the rest. */
export function balance(served: ServedChain, height: number, isBehind: (call: RpcCall) => boolean) {
  served.intercept = (_, body) =>
    answerEach(body, (call) => (isBehind(call) ? answerAt(served, height, call) : served.pass(call)));
}

async function answerEach(body: any, answer: (call: RpcCall) => Promise<unknown>): Promise<HttpAnswer> {
  return { body: Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body) };
}

type Reply = HttpAnswer | "cut";
const timeout = (call: RpcCall): Reply => ({ body: errorReply(call, -32603, "Timeout expired") });

/** When the node takes the write, and what its sender hears. */
const WRITE_FAULTS: Record<string, readonly ["now" | "late" | "never", (call: RpcCall) => Reply]> = {
  "error after acceptance": ["now", (call) => ({ body: errorReply(call, -32603, "Internal error") })],
  "refusal after acceptance": ["now", (call) => ({ body: errorReply(call, -32001, "Nonce too low") })],
  "error, then acceptance": ["late", timeout],
  "error, and no acceptance": ["never", timeout],
  "reply cut": ["now", () => "cut"],
  "reply garbled": ["now", () => ({ body: '{"jsonrpc":"2.0","res' })],
  "request lost": ["never", () => ({ status: 502 })],
};
const KILLS = {
  "kill before acceptance": "never",
  "kill after acceptance": "now",
  "kill, then acceptance": "late",
} as const;
const IS_WRITE = /^eth_sendRawTransaction$|_(propose|discard)ValidatorVote$/;

/** Brings about faults at random, from a seed, and counts those that took effect. */
export class FaultyProxy {
  /** Every transaction that it was handed, also those that it lost. */
  readonly offered = new Set<string>();
  /** While this is set, a write may be the moment at which it is called. It is called once. */
  kill: (() => void) | undefined;
  private readonly random: () => number;
  private readonly late: Promise<unknown>[] = [];
  /** A stretch of requests, some of which reach a node that stands at `height`. */
  private lag: { kind: string; height: number; requestsLeft: number; isCounted?: true } | undefined;
  private heightBeforeWrite = 0;
  private failuresInRow = 0;

  constructor(
    seed: number,
    private readonly head: () => Promise<number>,
    private readonly count: (kind: string) => void,
  ) {
    this.random = seededRandom(seed);
  }

  /** @param isBalancer A validator's own URL leads to one node. */
  standBefore(served: ServedChain, isBalancer: boolean) {
    served.intercept = async (_, body) =>
      IS_WRITE.test(body.method) ? this.write(served, body) : this.read(served, body, isBalancer);
  }

  chance(share: number) {
    return this.random() < share;
  }

  /** For the next requests, one node of two has not seen the latest write. */
  startLag() {
    const kind = this.pick(["lagging node", "disagreeing nodes in one batch"]);
    const height = Math.max(this.heightBeforeWrite, 1);
    this.lag = { kind, height, requestsLeft: 10 + Math.floor(40 * this.random()) };
  }

  /** Resolves once the writes that were held back have arrived. */
  async drain() {
    await Promise.all(this.late);
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)]!;
  }

  private async write(served: ServedChain, call: RpcCall): Promise<Reply | undefined> {
    if (call.method === "eth_sendRawTransaction") this.offered.add(call.params[0]);
    this.heightBeforeWrite = await this.head();
    if (this.chance(0.7)) this.startLag();
    const accept = async (when: string) => {
      if (when === "now") await served.pass(call);
      if (when === "late") this.late.push(sleep(20 + 300 * this.random()).then(() => served.pass(call)));
    };
    const { kill } = this;
    if (kill && this.chance(0.7)) {
      const [kind, when] = this.pick(Object.entries(KILLS));
      this.kill = undefined;
      this.count(kind);
      await accept(when);
      kill();
      return "cut";
    }
    // A node that fails every time is an outage, after which a command rightly gives up.
    if (this.failuresInRow >= 2 || this.chance(0.15)) return void (this.failuresInRow = 0);
    const [kind, [when, reply]] = this.pick(Object.entries(WRITE_FAULTS));
    this.failuresInRow = when === "now" ? 0 : this.failuresInRow + 1;
    this.count(kind);
    await accept(when);
    return reply(call);
  }

  private async read(served: ServedChain, body: any, isBalancer: boolean): Promise<Reply | undefined> {
    const { kill, lag } = this;
    if (kill && this.offered.size > 0 && this.chance(0.01)) {
      this.kill = undefined;
      this.count("kill at a read");
      kill();
      return "cut";
    }
    if (this.chance(0.005)) {
      this.count("read fails");
      return this.chance(0.5)
        ? "cut"
        : answerEach(body, async (call) => errorReply(call, -32603, "Timeout expired"));
    }
    if (!isBalancer || lag === undefined || lag.requestsLeft-- <= 0) return undefined;
    const isWholeBehind = this.chance(0.6);
    return answerEach(body, async (call) => {
      const isBehind = lag.kind === "lagging node" ? isWholeBehind : this.chance(0.5);
      const current = await served.pass(call);
      if (!isBehind) return current;
      const stale = await answerAt(served, lag.height, call);
      if (!lag.isCounted && JSON.stringify(stale) !== JSON.stringify(current)) {
        lag.isCounted = true;
        this.count(lag.kind);
      }
      return stale;
    });
  }
}
