import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import type { SimulatorNode } from "../../simulator/node";
import type { NodeName } from "../../simulator/node-names";
import { Provider, type Simulator } from "../../simulator/provider";
import { controlsOf } from "../../simulator/validator-controls";
import { besuDialect } from "../as-besu/dialect";
import type { Endpoints } from "../endpoints/endpoints";
import { type Logger, Logging } from "../logging/logging";
import { rpcMetrics } from "../operations/rpc-metrics";
import { watchSimulator } from "../operations/simulator-watch";
import { Access } from "../rpc/access";
import { developmentDialect } from "../rpc/dialect";
import { Dispatcher } from "../rpc/dispatcher";
import { listen, type Listener } from "../rpc/listener";
import { ReplyMemory } from "../rpc/reply-memory";
import { RequestMemory } from "../rpc/request-memory";
import type { Store } from "../store/store";
import { bootChain, type BootedChain, listAccounts, type NodeAccount } from "./chain";
import { HeapGuard } from "./heap-guard";
import { SharedHost } from "./host";
import { resolveLimits } from "./limits";
import type { NodeOptions } from "./options";
import { Producer } from "./producer";
import { earlierStatesKept, statePruner } from "./pruning";

export interface RunningNode {
  readonly url: string;
  readonly wsUrl: string;
  readonly port: number;
  readonly chainId: bigint;
  readonly genesisHash: Hex;
  /** The head when the node started: 0, unless it has a `stateFolder`. */
  readonly blockNumber: number;
  readonly mining: Mining;
  readonly accounts: readonly NodeAccount[];
  /** Those of its network folder, if it has one. */
  readonly nodes: readonly ServedNode[];
  /** The same chain in this process, with every method and no authentication. */
  readonly simulator: Simulator;
  /** Settles once the node has stopped. It rejects if the node stopped itself, as when it could not save. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

export interface ServedNode extends NodeName {
  /** Where it answers for itself, as its Besu would. Absent if it has no files in the folder, or they turn JSON-RPC off. */
  readonly rpcUrl?: string;
}

type Mining = NonNullable<NodeOptions["mining"]>;

/**
 * Serves a simulated chain over HTTP and WebSocket.
 * @example
 * const node = await startNode({ genesis: "out/genesis.json", port: 0 });
 * await new JsonRpcProvider(node.url).getBlockNumber(); // 0
 * await node.close();
 */
export async function startNode(options: NodeOptions = {}): Promise<RunningNode> {
  const { logging = new Logging({ write: () => undefined }), stateFolder } = options;
  const contractLog = logging.logger("node.console");
  const log = logging.logger("node");
  checkStorageOptions(options, log);
  const parts = await bootChain({ onConsoleLog: (line) => contractLog.info(line), ...options });
  const store =
    stateFolder === undefined
      ? undefined
      : await (await import("../store/store")).openStore(stateFolder, parts.node, { ...options, log });
  try {
    return await serve(parts, store, { ...options, logging });
  } catch (error) {
    await store?.close();
    throw error;
  }
}

async function serve(
  parts: BootedChain,
  store: Store | undefined,
  options: NodeOptions & { logging: Logging },
): Promise<RunningNode> {
  const { node, release, keepsAllStates } = parts;
  const { logging, operations, besu = false, mining = besu ? "period" : "auto" } = options;
  const isBesu = besu !== false;
  const log = logging.logger("node");
  const limits = resolveLimits(options.limits ?? {}, isBesu);
  assertMining(mining, isBesu);

  const stopping = settler();
  let failure: Error | undefined;
  let endpoints: Endpoints | undefined;
  const save = async (): Promise<void> => {
    await endpoints?.update();
    // After one failure nothing is acknowledged, since the chain in memory is ahead of the one on disk.
    if (failure === undefined) await store?.save().catch((error: unknown) => (failure = error as Error));
    if (failure === undefined) return;
    stopping.resolve();
    throw failure;
  };
  const earlierStates = store ? Infinity : earlierStatesKept(options);
  const prune = earlierStates < Infinity ? statePruner(node, earlierStates) : undefined;
  const heap = new HeapGuard(options, log);
  const host = new SharedHost(parts, limits, save, () => {
    prune?.();
    // The work that has just ended is saved, and gets its answer. The next is refused with the reason.
    failure ??= heap.check();
  });
  const provider = new Provider(parts, host);
  host.serveReads = () => provider.serveReads();

  const apis = { http: options.httpApis, ws: options.wsApis ?? options.httpApis };
  const dialect = isBesu
    ? await besuDialect(
        { provider, apis, release, keepsAllStates, earlierStates, log },
        besu === true ? {} : besu,
      )
    : developmentDialect(provider, apis);
  const authenticator =
    options.authentication &&
    (await (await import("../rpc/authentication")).loadAuthenticator(options.authentication));
  const openMethods = options.authentication?.openMethods ?? [];
  const replyMemory = new ReplyMemory(limits.totalUnreadBytes);
  // Less, because a request takes several times its size once it is parsed.
  const requestMemory = new RequestMemory(replyMemory.limitBytes / 4);
  const shared = {
    replyMemory,
    requestMemory,
    provider,
    authenticator,
    openMethods,
    earlierStates,
    log,
    limits: resolveLimits(options.limits ?? {}, true),
  };
  const ofFolder =
    parts.folderChain &&
    (await (await import("../endpoints/folder-nodes")).startFolderNodes(parts, shared, options));
  const dispatcher = new Dispatcher({
    provider,
    dialect,
    limits,
    openMethods,
    log: logging.logger("node.rpc"),
    record: operations && rpcMetrics(operations.metrics),
  });
  if (operations) watchSimulator(operations, node, () => controlsOf(provider).health(), parts.nodeNames);
  logBlocks(node, logging.logger("node.chain"));

  const endpoint = { host: options.host ?? "127.0.0.1", port: options.port ?? 8545 };
  const access = new Access({ ...options, host: endpoint.host, isBesu });
  const listener = await listen(endpoint, {
    dispatcher,
    pages: dialect.pages,
    access,
    authenticator,
    limits,
    replyMemory,
    requestMemory,
    log,
  });
  // Only now, so that no node takes the main port.
  await provider
    .exclusively(() => (endpoints = ofFolder)?.update())
    .catch(async (error: unknown) => {
      await Promise.all([endpoints?.close(), shutDown(listener, provider, host)]);
      throw error;
    });
  const stopMining = startMining(node, provider, mining, isBesu, logging.logger("node.chain"));

  const closed = stopping.promise.then(async () => {
    stopMining();
    await Promise.all([endpoints?.close(), shutDown(listener, provider, host)]);
    await store?.close();
    if (failure) throw failure;
  });
  // Whoever does not wait for it still hears of it.
  closed.catch((error: unknown) => log.error("The node has stopped", { error }));
  const { chain } = node;
  return {
    url: `http://${listener.authority}`,
    wsUrl: `ws://${listener.authority}`,
    port: listener.port,
    chainId: chain.config.chainId,
    genesisHash: chain.headers.hash(chain.genesis),
    blockNumber: chain.head.number,
    mining,
    accounts: listAccounts(parts, isBesu),
    nodes: (parts.nodeNames ?? []).map((one) => {
      const rpcUrl = endpoints?.urlOf(one.address);
      return rpcUrl === undefined ? one : { ...one, rpcUrl };
    }),
    simulator: provider,
    closed,
    close() {
      stopping.resolve();
      return closed;
    },
  };
}

function checkStorageOptions(options: NodeOptions, log: Logger): void {
  const folder = option("stateFolder");
  const hasFolder = options.stateFolder !== undefined;
  if (options.salvage && !hasFolder) {
    const words = {
      problem: `${option("salvage")} is for a damaged state folder`,
      fix: `Name it with ${folder}`,
    };
    throw new InputError("CONFLICTING_OPTIONS", words);
  }
  if (earlierStatesKept(options) < Infinity && hasFolder)
    log.warn(`${option("pruneHistory")} has no effect: with ${folder}, old states are kept on disk.`);
}

function assertMining(mining: unknown, isBesu: boolean): void {
  if (mining === "manual" && isBesu) {
    const words = {
      problem: "Besu has no evm_mine, so with manual mining no block could be made",
      fix: "Choose auto or period",
    };
    throw new InputError("CONFLICTING_OPTIONS", words);
  }
  if (typeof mining === "number" ? mining > 0 : ["auto", "period", "manual"].includes(mining as string))
    return;
  throw new InputError("BAD_OPTION", {
    problem: "mining must be auto, period, manual, or a number of seconds above 0",
  });
}

/** Gives the means to stop it again. */
function startMining(
  node: SimulatorNode,
  provider: Provider,
  mining: Mining,
  isBesu: boolean,
  log: Logger,
): () => void {
  // Besu answers with the hash whatever becomes of a transaction, so there it goes through the pool.
  node.setAutomining(mining === "auto" && !isBesu);
  const pace = mining === "period" ? "period" : mining === "auto" && isBesu ? "demand" : undefined;
  const producer = pace && new Producer(node, provider, pace, log);
  producer?.start();
  node.minesOnDemand = pace === "demand";
  if (typeof mining === "number") provider.mineEvery(Math.ceil(mining * 1000));
  // As on anvil, any new interval, 0 too, takes the place of the pace that the node started with.
  provider.on("interval", () => {
    producer?.stop();
    node.minesOnDemand = false;
  });
  return () => provider.mineEvery(0);
}

/** Answers what has been asked, if that is quick, and breaks off the rest. */
async function shutDown(listener: Listener, provider: Provider, host: SharedHost): Promise<void> {
  await listener.close(() => host.stop());
  await provider.exclusively(() => undefined).catch(() => undefined);
  provider.mineEvery(0);
}

function logBlocks({ events, chain }: SimulatorNode, log: Logger): void {
  events.on("block", ({ block }) => {
    const { number, round, coinbase, receipts } = block;
    const fields = { number, round, proposer: coinbase, transactions: receipts.length };
    if (receipts.length === 0) log.debug("Made a block", fields);
    else log.info("Made a block", { ...fields, hash: chain.headers.hash(block) });
  });
}

function settler(): { promise: Promise<void>; resolve: () => void } {
  let resolve = (): void => undefined;
  const promise = new Promise<void>((settle) => (resolve = settle));
  return { promise, resolve };
}
