import { setTimeout as sleep } from "node:timers/promises";

import { assertOptions } from "../base/check-options";
import { quote } from "../base/errors";
import { type Hex, isHex } from "../base/hex";
import { INPUT_LIMITS } from "../base/limits";
import { Endpoint, type EndpointOptions, NodeError, AnswerTooLong } from "./endpoint";
import { NodeLag } from "./lag";

export interface RpcClientOptions extends EndpointOptions {
  /** Before the first of three further tries of a read. Each wait is twice the last. Default: 250. */
  readonly retryDelayMilliseconds?: number;
}

/** In the words of nodes, and of the gateways before them. */
const TOO_BUSY = /time(d )?out|too many requests|rate limit|busy/i;
const NO_SUCH_BLOCK = /(block|header).* not (found|known)|unknown block|invalid block tag/i;

/** The node understood a call and answered it with an error. */
export class RpcRefusal extends NodeError {
  override readonly name = "RpcRefusal";
  readonly rpcCode: number;
  /** The node's own words, in quotes. */
  readonly reason: string;
  /** What a call reverted with. */
  readonly revertData: Hex | undefined;

  constructor(node: string, method: string, rpcCode: number, reason: string, revertData?: Hex) {
    const isPassing = TOO_BUSY.test(reason) && revertData === undefined && !/revert/i.test(reason);
    super("RPC_REFUSED", { problem: `${node} refused ${method} with ${reason} (${rpcCode})` }, isPassing);
    this.rpcCode = rpcCode;
    this.reason = reason;
    this.revertData = revertData;
  }
}

interface Call {
  readonly request: { jsonrpc: "2.0"; id: number; method: string; params: readonly unknown[] };
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

interface Answer {
  readonly id?: unknown;
  readonly result?: unknown;
  readonly error?: { readonly code?: unknown; readonly message?: unknown; readonly data?: unknown } | null;
}

/** Besu takes 1024 by default. Smaller batches keep each answer well within the time-out. */
const BATCH_SIZE = 128;
const MAX_EXCHANGES = 4;
const RETRIES = 3;
const READS = [
  /^eth_(accounts|blockNumber|call|chainId|coinbase|config|estimateGas|feeHistory|gasPrice|syncing|get(?!Filter)\w+)$/,
  /^((qbft|ibft|istanbul)_get\w+|istanbul_(candidates|nodeAddress))$/,
  /^((web3|net)_\w+|admin_(nodeInfo|peers)|miner_get\w+|quorate_health)$/,
];

/**
 * JSON-RPC over HTTP. Reads that are asked for together go in batches, a few at a time, and are tried again after
 * a passing fault, or if they reach a node that is behind. Anything else is sent alone and only once.
 */
export class RpcClient {
  /** @internal */
  readonly lag: NodeLag;
  private readonly endpoint: Endpoint;
  private readonly retryDelayMilliseconds: number;
  private waiting: Call[] = [];
  private batchSize = BATCH_SIZE;
  private exchanges = 0;
  private lastId = 0;
  private retries = RETRIES;

  constructor(url: string | URL, options: RpcClientOptions = {}) {
    assertOptions("RpcClient", [url, options]);
    this.endpoint = new Endpoint(String(url), options);
    this.retryDelayMilliseconds = options.retryDelayMilliseconds ?? 250;
    this.lag = new NodeLag(this.retryDelayMilliseconds);
  }

  /** The node as messages may name it. */
  get name(): string {
    return this.endpoint.name;
  }

  /** @internal For a look at whether the node is there at all. */
  withoutRetries(): this {
    this.retries = 0;
    return this;
  }

  /** Rejects with an {@link RpcRefusal} if the node answers with an error, and otherwise with a `NodeError`. */
  async call(method: string, ...params: unknown[]): Promise<unknown> {
    const isBehind = (answer: unknown): boolean =>
      (answer === null ||
        (answer instanceof RpcRefusal &&
          answer.revertData === undefined &&
          NO_SUCH_BLOCK.test(answer.reason))) &&
      this.lag.namesRecentBlock(method, params);
    const answer = await this.lag.outwait(
      () => this.ask(method, params),
      (one) => !isBehind(one),
    );
    if (answer instanceof RpcRefusal) throw answer;
    this.lag.note(method, params, answer);
    return answer;
  }

  /** {@link call} for what a node may well refuse, such as a method whose API is off. */
  async tryCall(method: string, ...params: unknown[]): Promise<unknown> {
    try {
      return await this.call(method, ...params);
    } catch (error) {
      // A token may permit some methods only.
      const isRefusal = error instanceof RpcRefusal || (error as NodeError).code === "RPC_UNAUTHORIZED";
      if (isRefusal) return undefined;
      throw error;
    }
  }

  /** Resolves to the result, or to the node's refusal. */
  private async ask(method: string, params: readonly unknown[]): Promise<unknown> {
    // A log query that takes too long is made smaller by its caller, and not repeated.
    const retries = isRead(method) && method !== "eth_getLogs" ? this.retries : 0;
    for (let attempt = 0; ; attempt++) {
      const answer = await new Promise((resolve, reject) => {
        const request = { jsonrpc: "2.0", id: ++this.lastId, method, params } as const;
        if (this.waiting.push({ request, resolve, reject }) === 1) setImmediate(() => this.dispatch());
      });
      if (attempt === retries || !(answer instanceof RpcRefusal && answer.isPassing)) return answer;
      await sleep(this.retryDelayMilliseconds * 2 ** attempt);
    }
  }

  private dispatch(): void {
    while (this.exchanges < MAX_EXCHANGES && this.waiting.length > 0) {
      const firstAlone = this.waiting
        .slice(0, this.batchSize)
        .findIndex(({ request: { method } }) => !isRead(method) || method === "eth_getLogs");
      const calls = this.waiting.splice(0, firstAlone < 0 ? this.batchSize : Math.max(1, firstAlone));
      this.exchanges++;
      void this.send(calls)
        .catch((error: unknown) => {
          // A node that has gone would keep each waiting batch for its own time-outs.
          const isGone = ["RPC_UNREACHABLE", "RPC_TIMEOUT"].includes((error as NodeError).code);
          for (const { reject } of [...calls, ...(isGone ? this.waiting.splice(0) : [])]) reject(error);
        })
        .finally(() => {
          this.exchanges--;
          this.dispatch();
        });
    }
  }

  private async send(calls: readonly Call[]): Promise<void> {
    const requests = calls.map(({ request }) => request);
    const isBatch = calls.length > 1;
    const body = await this.post(requests).catch((error: unknown) => {
      if (!isBatch || !(error instanceof AnswerTooLong)) throw error;
    });
    if (isBatch && !Array.isArray(body)) {
      // One error for the whole batch: the node has a lower limit, or takes no batches. Or its answer was too long.
      this.batchSize = Math.min(this.batchSize, Math.floor(calls.length / 2));
      this.waiting = [...calls, ...this.waiting];
      return;
    }
    const answers = new Map([body].flat().map((answer) => [(answer as Answer | null)?.id, answer as Answer]));
    for (const call of calls) this.settle(call, isBatch ? answers.get(call.request.id) : (body as Answer));
  }

  private async post(requests: readonly Call["request"][]): Promise<unknown> {
    const only = requests.length === 1 ? requests[0] : undefined;
    const retries = requests.every(({ method }) => isRead(method)) ? this.retries : 0;
    const maxBytes = only && mayBeLarge(only) ? INPUT_LIMITS.largeReplyBytes : INPUT_LIMITS.replyBytes;
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.endpoint.post(only ?? requests, maxBytes);
      } catch (error) {
        if (attempt === retries || !(error instanceof NodeError && error.isPassing)) throw error;
        if (only?.method === "eth_getLogs" && error.code === "RPC_TIMEOUT") throw error;
        await sleep(this.retryDelayMilliseconds * 2 ** attempt);
      }
    }
  }

  private settle({ request: { method }, resolve, reject }: Call, answer: Answer | undefined): void {
    if (answer?.error) {
      const { code, message, data } = answer.error;
      const reason = quote(this.endpoint.redact(typeof message === "string" ? message : ""), 160);
      // Hardhat wraps it in an object.
      const revertData = [data, (data as { data?: unknown } | null | undefined)?.data].find((one) =>
        isHex(one),
      );
      resolve(new RpcRefusal(this.name, method, Number(code), reason, revertData));
    } else if (answer?.result !== undefined) {
      resolve(answer.result);
    } else {
      reject(this.badAnswer(method));
    }
  }

  /** @internal The error for an answer that is not of the form that `method` has. */
  badAnswer(method: string): NodeError {
    const words = {
      problem: `${this.name} gave no proper answer to ${method}`,
      fix: "Check that the URL is that of an Ethereum node",
    };
    return new NodeError("RPC_BAD_ANSWER", words);
  }
}

function mayBeLarge({ method, params }: Call["request"]): boolean {
  if (/^eth_getBlockBy/.test(method)) return params[1] === true;
  return /^(eth_(get\w*Logs|getFilterChanges|getBlockReceipts|getTransactionReceipt)$|txpool_|debug_|trace_)/.test(
    method,
  );
}

function isRead(method: string): boolean {
  return READS.some((pattern) => pattern.test(method));
}
