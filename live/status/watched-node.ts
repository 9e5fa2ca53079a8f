import { type Address, publicKeyToAddress } from "../../base/address";
import { printable } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import { NodeError } from "../endpoint";
import { fetchHeader, fetchHeadNumber, fetchQuantity } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import { RpcClient, type RpcClientOptions } from "../rpc-client";

export interface WatchedNodeOptions extends RpcClientOptions {
  /** Told of each call. One for a method that a node need not offer has not failed by being refused. */
  readonly onRequest?: (method: string, seconds: number, hasFailed: boolean) => void;
}

/** What one node says about itself at one moment. */
export interface NodeReading {
  readonly node: WatchedNode;
  readonly chainId: bigint;
  readonly head: { readonly number: number; readonly hash: Hex; readonly timestamp: number };
  readonly client: string | undefined;
  readonly peers: number | undefined;
  readonly isSyncing: boolean;
}

export const DEFAULT_TIMEOUT_SECONDS = 10;
const MAX_CLIENT_LENGTH = 80;
const OPTIONAL_METHODS = /^(qbft_|istanbul_|net_|web3_|quorate_|eth_syncing$|eth_call$)/;

/** A client that gives each call one time-out in all, so that a node which hangs delays the rest only once. */
export class WatchedNode extends RpcClient {
  /** Remembered, since it matters most once the node has gone. */
  address: Address | undefined;
  /** Tells it from other nodes behind the same host and port. */
  suffix = "";
  private readonly client: RpcClient;
  private readonly timeoutSeconds: number;
  private readonly onRequest: WatchedNodeOptions["onRequest"];

  constructor(node: NodeSource, options: WatchedNodeOptions) {
    const { jwt, jwtFile, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retryDelayMilliseconds = 50 } = options;
    const client = clientFor(node, { jwt, jwtFile, timeoutSeconds, retryDelayMilliseconds });
    // Every call goes through `client`, which may be the caller's own, with its token.
    super(client.name);
    this.client = client;
    this.timeoutSeconds = timeoutSeconds;
    this.onRequest = options.onRequest;
  }

  override get name(): string {
    return super.name + this.suffix;
  }

  override async call(method: string, ...params: unknown[]): Promise<unknown> {
    const start = performance.now();
    let hasFailed = false;
    let timer: NodeJS.Timeout | undefined;
    const tooLate = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const words = {
          problem: `${this.name} did not answer within ${this.timeoutSeconds} s`,
          fix: `Check the node, or allow more with ${option("timeoutSeconds")}`,
        };
        reject(new NodeError("RPC_TIMEOUT", words));
      }, this.timeoutSeconds * 1000);
    });
    try {
      return await Promise.race([this.client.call(method, ...params), tooLate]);
    } catch (error) {
      const isRefusal = ["RPC_REFUSED", "RPC_UNAUTHORIZED"].includes((error as NodeError).code);
      hasFailed = !(isRefusal && OPTIONAL_METHODS.test(method));
      throw error;
    } finally {
      clearTimeout(timer);
      this.onRequest?.(method, (performance.now() - start) / 1000, hasFailed);
    }
  }

  async read(): Promise<NodeReading> {
    const number = await fetchHeadNumber(this);
    const [chainId, { header, statedHash }, client, peers, syncing, enode] = await Promise.all([
      fetchQuantity(this, "eth_chainId"),
      fetchHeader(this, number),
      ...(["web3_clientVersion", "net_peerCount", "eth_syncing", "net_enode"] as const).map((method) =>
        this.tryCall(method),
      ),
    ]);
    if (statedHash === undefined) throw this.badAnswer("eth_getBlockByNumber");
    const publicKey = typeof enode === "string" ? /^enode:\/\/([\da-f]{128})@/i.exec(enode)?.[1] : undefined;
    if (publicKey) this.address = publicKeyToAddress(Buffer.from(publicKey, "hex"));
    const peerCount = readQuantity(peers);
    // Some nodes go on saying that they sync after they have caught up.
    const target = readQuantity((syncing as { highestBlock?: unknown } | null | undefined)?.highestBlock);
    return {
      node: this,
      chainId,
      head: { number, hash: statedHash, timestamp: header.timestamp },
      client: typeof client === "string" ? printable(client.slice(0, MAX_CLIENT_LENGTH)) : undefined,
      peers: peerCount === undefined ? undefined : Number(peerCount),
      isSyncing: target !== undefined && target > number,
    };
  }
}
