/** Throwaway Besu nodes on loopback, the links between them, and a record of all that they do and that is done to them. */
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import type { Address } from "../../base/address";
import { bytesToHex, type Hex } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";
import { complaintsIn, exitReasonIn, isMachineFault } from "../../input/besu-log/reasons";
import type { JsonObject } from "../../input/json";
import { formatJsonLine } from "../../input/json-edit";
import { RpcRefusal } from "../../live/rpc-client";
import { nowSeconds } from "../clock";
import type { BesuOptions } from "../options";
import type { Happening, RecordedEvent, Recording } from "../recording";
import { withScratchFolder } from "../scratch";
import type { StandInKey } from "../stand-in/keys";
import { ChainReader } from "./chain-reader";
import { Link } from "./link";
import { ScratchNode } from "./node";

export interface ClusterOptions extends BesuOptions {
  readonly keys: readonly StandInKey[];
  /** A node's options, beyond those that place it. */
  readonly flagsOf: (node: Address) => readonly string[];
}

const LOOK_EVERY_MILLISECONDS = 100;
/** Two peers that have just met may both have to sit out Besu's 30 s between dials, and then sync. */
const LONGEST_CONNECTING_SECONDS = 90;
const LINES_OF_A_NODE = 3;

/** Runs `work` on nodes that are not yet started, and ends them however it ends. */
export function withCluster<Result>(
  options: ClusterOptions,
  work: (cluster: Cluster) => Promise<Result>,
): Promise<Result> {
  return withScratchFolder(async (folder) => {
    const cluster = new Cluster(options, folder);
    try {
      return await work(cluster);
    } finally {
      await cluster.close();
    }
  }, options.onKeep);
}

export class Cluster {
  readonly nodes: readonly ScratchNode[];
  readonly chain: ChainReader;
  readonly events: RecordedEvent[] = [];
  readonly geneses: Recording["laterGeneses"][number][] = [];
  /** Told whenever the cluster has looked at its nodes, which is several times a second. */
  onLook: (() => void) | undefined;
  private readonly links: Link[] = [];
  private readonly sides = new Map<ScratchNode, number>();
  private readonly delays = new Map<ScratchNode, number>();
  /** Of the genesis that each node gets when it next starts. */
  private readonly versions = new Map<ScratchNode, number>();
  private areApart: ((a: Address, b: Address) => boolean) | undefined;
  /** Those that were started and have not been stopped or seen to end. */
  private readonly started = new Set<ScratchNode>();
  private readonly exitLines: Recording["outcome"]["log"][number][] = [];

  constructor(
    private readonly options: ClusterOptions,
    readonly folder: string,
  ) {
    const keys = options.keys.toSorted((a, b) => (a.address < b.address ? -1 : 1));
    this.nodes = keys.map((key, rank) => {
      const name = nameOf(rank);
      return new ScratchNode(options.besu, name, key, path.join(folder, name));
    });
    this.chain = new ChainReader(this.nodes);
  }

  get running(): ScratchNode[] {
    return this.nodes.filter((node) => this.started.has(node));
  }

  /** @param version Default: the newest. */
  genesisFile(version = this.geneses.length - 1): string {
    return path.join(this.folder, `genesis-${version}.json`);
  }

  nodesAt(addresses: readonly Address[]): ScratchNode[] {
    return this.nodes.filter(({ key }) => addresses.includes(key.address));
  }

  /** The nodes get it when they next start. */
  async useGenesis(genesis: JsonObject, nodes = this.nodes): Promise<void> {
    const version = this.geneses.length;
    const some = nodes.length < this.nodes.length && { nodes: nodes.map(({ name }) => name) };
    this.geneses.push({ version, head: this.chain.head, genesis, ...some });
    for (const node of nodes) this.versions.set(node, version);
    await writeFileSafely(this.genesisFile(version), formatJsonLine(genesis));
  }

  /** These nodes must be stopped. */
  async wipe(nodes: readonly ScratchNode[]): Promise<void> {
    for (const node of nodes) {
      await node.wipe();
      this.note({ action: "wipe", node: node.name });
    }
  }

  /** Keeps apart for good the nodes that are not to be peers. */
  unlink(areApart: (a: Address, b: Address) => boolean): void {
    const pairs = this.nodes.flatMap((a, index) =>
      this.nodes
        .slice(index + 1)
        .flatMap((b) => (areApart(a.key.address, b.key.address) ? [[a.name, b.name] as const] : [])),
    );
    this.areApart = areApart;
    if (pairs.length > 0) this.note({ action: "unlink", pairs });
  }

  /** Resolves when each is up or has refused to start. None is connected before all are, so that they begin together. */
  async start(nodes: readonly ScratchNode[]): Promise<void> {
    if (this.links.length === 0) {
      for (const [index, a] of this.nodes.entries())
        for (const b of this.nodes.slice(index + 1)) this.links.push(await Link.between(a, b));
    }
    const starts = nodes.map(async (node) => {
      const flags = this.options.flagsOf(node.key.address);
      const version = this.versions.get(node) ?? 0;
      this.note({ action: "start", node: node.name, genesis: version, flags });
      if (await node.start(this.genesisFile(version), flags)) this.note({ action: "ready", node: node.name });
    });
    await this.lookOnDuring(starts);
    for (const node of nodes) this.started.add(node);
    await this.connect();
  }

  /** As a crash or a power cut would, so that a node seals nothing after the moment that is recorded. */
  async stop(nodes: readonly ScratchNode[]): Promise<void> {
    const stopped = nodes.filter((node) => this.started.delete(node));
    // A node that has the newest block alone would take it with it.
    if (stopped.length > 0) await this.chain.read();
    for (const node of stopped) this.note({ action: "stop", node: node.name, signal: "SIGKILL" });
    await Promise.all(stopped.map((node) => node.kill()));
    await this.tendLinks();
  }

  async partition(groups: readonly (readonly ScratchNode[])[]): Promise<void> {
    this.sides.clear();
    for (const [side, group] of groups.entries()) for (const node of group) this.sides.set(node, side);
    this.note({ action: "partition", groups: groups.map((group) => group.map(({ name }) => name)) });
    await this.connect();
  }

  async slow(nodes: readonly ScratchNode[], seconds: number): Promise<void> {
    for (const node of nodes) {
      this.delays.set(node, seconds);
      this.note({ action: "slow", node: node.name, seconds });
    }
    await this.tendLinks();
  }

  /** Gives a transaction to every running node. Resolves to Besu's reason if there are some, and none takes it. */
  async send(raw: Hex): Promise<string | undefined> {
    const refusals = await Promise.all(
      this.running.map(async ({ rpc }) => {
        try {
          await rpc?.call("eth_sendRawTransaction", raw);
          return undefined;
        } catch (error) {
          if (!(error instanceof RpcRefusal)) throw error;
          // A peer was quicker than we were.
          return /Known transaction|Nonce too low/i.test(error.reason) ? undefined : error.reason;
        }
      }),
    );
    return refusals.every((refusal) => refusal !== undefined) ? refusals[0] : undefined;
  }

  note(happening: Happening): void {
    const when = { head: this.chain.head, time: Math.round(nowSeconds() * 10) / 10 };
    this.events.push({ ...{ action: happening.action, ...when }, ...happening });
  }

  /** Keeps watch until `isDone`, or until the time that `deadline` gives. Resolves to whether it was done. */
  async watch(
    isDone: () => boolean | Promise<boolean>,
    deadline: () => number | Promise<number>,
  ): Promise<boolean> {
    while (true) {
      // Taken first, so that a pause of ours cannot make a block look late.
      const now = nowSeconds();
      await this.look();
      if (await isDone()) return true;
      if (now > (await deadline())) return false;
      await sleep(LOOK_EVERY_MILLISECONDS);
    }
  }

  /** Why nodes ended, and then what the others complain of. */
  async tellingLines(): Promise<Recording["outcome"]["log"]> {
    const lines = [...this.exitLines];
    for (const node of this.nodes) {
      const complaints = node.exitStatus === undefined ? complaintsIn(await node.log(true)) : [];
      lines.push(...complaints.slice(0, LINES_OF_A_NODE).map((line) => ({ node: node.name, line })));
    }
    return lines;
  }

  /** The run so far. @param members The keys of each node's member, by the node's address. */
  async recording(
    about: Pick<Recording, "name" | "description">,
    result: Recording["outcome"]["result"],
    members: ReadonlyMap<Address, StandInKey> = new Map(),
  ): Promise<Recording> {
    const { chain, events } = this;
    const [first, ...laterGeneses] = this.geneses;
    const keys = this.nodes.map(({ name, key: { address, privateKey } }) => {
      const member = members.get(address);
      const account = member && { account: member.address, accountKey: bytesToHex(member.privateKey) };
      return [name, { address, privateKey: bytesToHex(privateKey), ...account }] as const;
    });
    const lastStart = events.findLast((event) => event.action === "start" && event.node === chain.source);
    return {
      format: 1,
      ...about,
      besu: chain.clientVersion || `besu/v${this.options.besu.version}`,
      genesis: first?.genesis ?? {},
      laterGeneses,
      keys: Object.fromEntries(keys),
      events: [...events],
      blocks: [...chain.blocks],
      validators: [...chain.validators],
      readFrom: { node: chain.source, genesis: lastStart?.action === "start" ? lastStart.genesis : 0 },
      outcome: {
        result,
        lastBlock: chain.head,
        observedUntil: Math.round(nowSeconds()),
        heads: chain.heads,
        log: await this.tellingLines(),
        blocksOmitted: 0,
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.nodes.map((node) => node.kill()), ...this.links.map((link) => link.close())]);
  }

  private async connect(): Promise<void> {
    const deadline = nowSeconds() + LONGEST_CONNECTING_SECONDS;
    const isSettled = (link: Link): boolean => {
      const [a = 0, b = 0] = link.ends.map((node) => this.chain.heads[node.name]);
      // On a moving chain, the newest block is still on its way to some.
      const lag = 1 + Math.ceil(this.delayOf(link));
      return !this.mayBeUp(link) || (link.isUp && Math.abs(a - b) <= lag);
    };
    // A node that never catches up shows as a difference in the blocks that follow.
    await this.watch(
      () => this.links.every(isSettled),
      () => deadline,
    );
    this.note({ action: "connected" });
  }

  /** It throws only when all have come to an end, or a node could be launched after the cluster has closed. */
  private async lookOnDuring(tasks: readonly Promise<void>[]): Promise<void> {
    let isOver = false;
    const over = Promise.allSettled(tasks).then(() => (isOver = true));
    await this.watch(
      () => isOver,
      () => Infinity,
    ).finally(() => over);
    await Promise.all(tasks);
  }

  private async look(): Promise<void> {
    for (const node of this.running) if (!node.isRunning) await this.noteExit(node);
    await Promise.all([this.chain.read(), this.tendLinks()]);
    this.onLook?.();
  }

  private async noteExit(node: ScratchNode): Promise<void> {
    const lines = await node.log();
    const code = node.exitStatus ?? 0;
    if (typeof code !== "number" || isMachineFault(lines)) throw await node.failure();
    this.started.delete(node);
    this.note({ action: "exited", node: node.name, code });
    this.exitLines.push({ node: node.name, line: exitReasonIn(lines) ?? `Besu ended with status ${code}.` });
  }

  private async tendLinks(): Promise<void> {
    await Promise.all(
      this.links.map((link) => {
        link.slow(this.delayOf(link));
        return this.mayBeUp(link) ? link.tend() : link.cut();
      }),
    );
  }

  private mayBeUp({ ends: [a, b] }: Link): boolean {
    if (this.areApart?.(a.key.address, b.key.address)) return false;
    return this.started.has(a) && this.started.has(b) && this.sides.get(a) === this.sides.get(b);
  }

  private delayOf({ ends: [a, b] }: Link): number {
    return (this.delays.get(a) ?? 0) + (this.delays.get(b) ?? 0);
  }
}

/** A to Z, and then AA. */
function nameOf(rank: number): string {
  return (rank < 26 ? "" : nameOf(Math.floor(rank / 26) - 1)) + String.fromCharCode(65 + (rank % 26));
}
