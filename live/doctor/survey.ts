/** Asks any number of nodes about themselves, all at once. It judges nothing. */
import { type Address, parseAddress, publicKeyToAddress } from "../../base/address";
import { splitEnode } from "../../base/enode";
import { printable } from "../../base/errors";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { option } from "../../base/terms";
import { wordsOf } from "../../base/words";
import { readQuantity } from "../../consensus/header-json";
import { NodeError } from "../endpoint";
import { fetchQuantity, releaseNamedBy } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient, RpcClientOptions } from "../rpc-client";
import { readForkStages } from "./eth-config";
import { type Facts, type NodeFacts, withFacts } from "./facts";
import { fetchMetrics, parseMetricsUrl } from "./metrics";
import { fetchOpcodeFork } from "./opcodes";

export interface NodeToAsk {
  readonly node: NodeSource;
  readonly name?: string | undefined;
  readonly member?: string | undefined;
  /** The URL of its Prometheus page. */
  readonly metrics?: string | undefined;
  /** What its files say. The node's own answers come first. */
  readonly known?: Facts | undefined;
}

export interface SurveyOptions extends RpcClientOptions {
  /** More block numbers for each node's `hashes`. */
  readonly heights?: readonly number[] | undefined;
  /** Seconds since 1970. Default: this machine's clock. */
  readonly now?: (() => number) | undefined;
}

export const DEFAULT_TIMEOUT_SECONDS = 10;
const MAX_CLIENT_LENGTH = 80;

/** The facts of each node, in the order given. One that hangs costs one time-out, and one that fails has a `failure`. */
export async function surveyNodes(
  nodes: readonly NodeToAsk[],
  { now = () => Date.now() / 1000, heights = [], ...options }: SurveyOptions = {},
): Promise<NodeFacts[]> {
  const { jwt, jwtFile, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retryDelayMilliseconds = 50 } = options;
  const targets = nodes.map((given) => ({
    ...given,
    rpc: clientFor(given.node, { jwt, jwtFile, timeoutSeconds, retryDelayMilliseconds }),
    metricsUrl: given.metrics === undefined ? undefined : parseMetricsUrl(given.metrics),
  }));
  const names = distinct(targets.map(({ name, rpc }) => name ?? rpc.name));
  const asked = await Promise.all(
    targets.map(async ({ rpc, member, metricsUrl, known }, index) => {
      const [told, measured] = await Promise.all([
        inTime(rpc, timeoutSeconds, askNode(rpc)),
        metricsUrl && fetchMetrics(metricsUrl, timeoutSeconds),
      ]);
      const label = { name: names[index] ?? rpc.name, member, askedAt: Math.floor(now()) };
      const facts: NodeFacts = withFacts(label, known, told.failure ? undefined : measured, told);
      return { rpc, facts };
    }),
  );
  const heads = [...new Set([...heights, ...asked.flatMap(({ facts }) => facts.head?.number ?? [])])];
  return Promise.all(
    asked.map(async ({ rpc, facts }) => ({
      ...facts,
      ...(await inTime(rpc, timeoutSeconds, askHashes(rpc, facts, heads))),
    })),
  );
}

/** Everything goes out in one batch. */
async function askNode(rpc: RpcClient): Promise<Facts> {
  const ask = (method: string): Promise<unknown> => rpc.tryCall(method);
  const [chainId, first, head, opcodes, client, config, syncing, enode, info, count, peers, price, least] =
    await Promise.all([
      fetchQuantity(rpc, "eth_chainId"),
      askBlock(rpc, "0x0"),
      askBlock(rpc, "latest"),
      fetchOpcodeFork(rpc),
      ask("web3_clientVersion"),
      ask("eth_config"),
      ask("eth_syncing"),
      ask("net_enode"),
      ask("admin_nodeInfo"),
      ask("net_peerCount"),
      ask("admin_peers"),
      ask("eth_gasPrice"),
      ask("miner_getMinGasPrice"),
    ]);
  // Not `id`, which is the public key on Besu and its hash on GoQuorum.
  const identity = readEnode(enode) ?? readEnode(fieldOf(info, "enode"));
  // Some nodes go on saying that they sync after they have caught up.
  const target = readQuantity(fieldOf(syncing, "highestBlock"));
  const peerList = readPeers(peers);
  const peerCount = readQuantity(count) ?? peerList?.length;
  const gasPrice = readQuantity(price);
  return {
    address: identity?.address ?? parseAddress(String(await ask("istanbul_nodeAddress"))),
    host: identity?.host,
    client: typeof client === "string" ? printable(client.slice(0, MAX_CLIENT_LENGTH)) : undefined,
    release: releaseNamedBy(client),
    chainId: String(chainId),
    genesisHash: first.hash,
    forks: readForkStages(config),
    opcodes,
    head: { number: head.number, hash: head.hash, timestamp: head.timestamp },
    hashes: { ...(head.number > 0 && { [head.number - 1]: head.parentHash }), [head.number]: head.hash },
    isSyncing: syncing === undefined ? undefined : syncing !== false && (target ?? Infinity) > head.number,
    peerCount: peerCount === undefined ? undefined : Number(peerCount),
    peers: peerList,
    gasPrice: gasPrice?.toString(),
    minGasPrice: (readQuantity(least) ?? (gasPrice === 0n ? 0n : undefined))?.toString(),
  };
}

/** With these, any two nodes can be compared at the lower of their heads. */
async function askHashes(rpc: RpcClient, { head, hashes }: Facts, heads: readonly number[]): Promise<Facts> {
  const lacking = heads.filter((number) => head && number < head.number && !hashes?.[number]);
  const blocks = await Promise.all(lacking.map((number) => askBlock(rpc, toQuantity(number))));
  const found = Object.fromEntries(blocks.map(({ number, hash }) => [number, hash]));
  return hashes ? { hashes: { ...hashes, ...found } } : {};
}

async function askBlock(
  rpc: RpcClient,
  tag: string,
): Promise<{ number: number; timestamp: number; hash: Hex; parentHash: Hex }> {
  const block = await rpc.call("eth_getBlockByNumber", tag, false);
  const [number, timestamp] = ["number", "timestamp"].map((key) => readQuantity(fieldOf(block, key)));
  const [hash, parentHash] = ["hash", "parentHash"].map((key) => String(fieldOf(block, key)).toLowerCase());
  if (number === undefined || timestamp === undefined || !isHex(hash, 32) || !isHex(parentHash, 32))
    throw rpc.badAnswer("eth_getBlockByNumber");
  return { number: Number(number), timestamp: Number(timestamp), hash, parentHash };
}

function readEnode(enode: unknown): { address: Address; host: string } | undefined {
  const parts = splitEnode(String(enode));
  if (typeof parts === "string") return undefined;
  return { address: publicKeyToAddress(hexToBytes(`0x${parts.id}`)), host: parts.host };
}

/** Nothing unless every peer can be named, since the list is taken to be whole. */
function readPeers(answer: unknown): Address[] | undefined {
  if (!Array.isArray(answer)) return undefined;
  const addresses = answer.flatMap((peer) => {
    const id = fieldOf(peer, "id");
    return (
      readEnode(fieldOf(peer, "enode"))?.address ?? (isHex(id, 64) ? publicKeyToAddress(hexToBytes(id)) : [])
    );
  });
  return addresses.length === answer.length ? [...new Set(addresses)].sort() : undefined;
}

/** One time-out for all of `work`, however often the client would try again. */
async function inTime(
  rpc: RpcClient,
  seconds: number,
  work: Promise<Facts>,
): Promise<Facts & Pick<NodeFacts, "failure">> {
  let timer: NodeJS.Timeout | undefined;
  const problem = `${rpc.name} did not answer within ${seconds} s`;
  const fix = `Check the node, or allow more with ${option("timeoutSeconds")}`;
  const tooLate = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new NodeError("RPC_TIMEOUT", { problem, fix })), seconds * 1000);
  });
  try {
    return await Promise.race([work, tooLate]);
  } catch (error) {
    if (error instanceof NodeError) return { failure: wordsOf(error) };
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** Nodes behind one host and port are told apart by their place in the list. */
function distinct(names: readonly string[]): string[] {
  return names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (${index + 1})`,
  );
}

function fieldOf(answer: unknown, key: string): unknown {
  return (Object(answer) as Record<string, unknown>)[key];
}
