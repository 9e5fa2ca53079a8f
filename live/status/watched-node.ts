import { type Address, publicKeyToAddress } from "../../base/address";
import { printable } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { named, namedNodes, nameOf } from "../../base/names";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import { readForkStages } from "../doctor/eth-config";
import type { ForkStages } from "../doctor/facts";
import { NodeError } from "../endpoint";
import { callValidatorContract, fetchHeader, fetchHeadNumber, fetchQuantity } from "../node-reads";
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
  readonly forks: ForkStages | undefined;
  /** What the validator contract gives on its head, if it was asked and gives anything. */
  readonly contractAnswer: readonly Address[] | undefined;
}

export const DEFAULT_TIMEOUT_SECONDS = 10;
const MAX_CLIENT_LENGTH = 80;
const OPTIONAL_METHODS =
  /^((qbft|istanbul|net|web3|quorate|admin|miner|perm|txpool)_|eth_(syncing|call|config)$)/;

/** A client that gives each call one time-out in all, so that a node which hangs delays the rest only once. */
export class WatchedNode extends RpcClient {
  /** Remembered, since it matters most once the node has gone. */
  address: Address | undefined;
  /** When it was first and last found not to answer, in its latest outage. */
  outage: { readonly from: number; readonly to: number } | undefined;
  /** Tells it from other nodes behind the same host and port. */
  suffix = "";
  /** With its own patience, and no metrics. */
  readonly client: RpcClient;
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
    // A folder tells whose node it is, even if it never answers.
    this.address = namedNodes().find(({ name }) => name === nameOf(client.name)?.name)?.address;
  }

  override get name(): string {
    return super.name + this.suffix;
  }

  /** As a sentence has it. */
  get label(): string {
    return named(this.name);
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

  /** @param contract The validator contract, if it is to be asked in the same request. */
  async read(contract?: Address): Promise<NodeReading> {
    const number = await fetchHeadNumber(this);
    const [chainId, { header, statedHash }, contractAnswer, client, peers, syncing, enode, config] =
      await Promise.all([
        fetchQuantity(this, "eth_chainId"),
        fetchHeader(this, number),
        contract && callValidatorContract(this, contract, number),
        ...(["web3_clientVersion", "net_peerCount", "eth_syncing", "net_enode", "eth_config"] as const).map(
          (method) => this.tryCall(method),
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
      forks: readForkStages(config),
      contractAnswer,
    };
  }
}
