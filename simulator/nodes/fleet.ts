/**
 * The nodes of a chain one by one: what each was started with, which blocks it has, and who its peers are. A chain
 * whose nodes are alike, and that nobody asks about a single node, does without.
 */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { acceptsForkId, forkIdAt } from "../../consensus/fork-id";
import { feeCapOf } from "../../evm/transaction";
import type { Block } from "../block";
import type { Chain } from "../chain";
import { type Conditions, groupsOf, type Reach, sideOf } from "../consensus/conditions";
import { minGasPrice } from "../fees";
import { Pool } from "../pool";
import type { SentTransaction } from "../receipt";
import { type Bench, expectsOtherSet, haveSameTerms, type Refusal, refusalOf } from "./judge";
import {
  forkIdsUnder,
  genesisOfChain,
  mayConnect,
  type NodeGenesis,
  type NodeSetup,
  prevailingOf,
} from "./setup";
import { chainUnder } from "./view";

export interface FleetNode {
  readonly setup: NodeSetup;
  readonly isRunning: boolean;
  /** How often it has been started. */
  readonly starts: number;
  readonly peers: ReadonlySet<Address>;
  /** The last block that it has, if that may not be the newest. */
  readonly lastBlock: number | undefined;
  /** Why it does not take the block after that. */
  readonly refusal: Refusal | undefined;
  /** Whether it is still fetching blocks, and gets none for now. */
  readonly isSyncing: boolean;
}

/** A value, so a snapshot just keeps it. */
export type FleetState = ReadonlyMap<Address, FleetNode>;

const NOBODY: ReadonlySet<Address> = new Set();

export class Fleet {
  private nodes: FleetState = new Map();
  /** The set for the next block, when the nodes were last settled. */
  private members: readonly Address[] = [];
  private isAlike = true;
  /** Whether every running node is sure to get every block, so that a new one changes nothing here. */
  private isInStep = false;
  private readonly first: { readonly setup: NodeSetup; readonly afterBlock: number };
  /** What a node that nobody has described is taken to run: the genesis that the network goes by. */
  private usual: NodeSetup;
  /** For the blocks that were not built under the first genesis. By number, since old blocks may be on disk. */
  private readonly builtUnder = new Map<number, NodeGenesis>();
  /** For transactions that were sent to one node. Every node has any other. */
  private readonly copies = new WeakMap<SentTransaction, { origin: Address; holders: Set<Address> }>();

  constructor(
    private readonly bench: Bench,
    private readonly pool: Pool,
    genesis = genesisOfChain(bench.chain),
  ) {
    this.usual = { genesis };
    this.first = { setup: this.usual, afterBlock: bench.chain.head.number };
  }

  get state(): FleetState {
    return this.nodes;
  }

  /** Whether all nodes take each other's blocks unseen. */
  get agreesOnEverything(): boolean {
    return this.isAlike;
  }

  get usualGenesis(): NodeGenesis {
    return this.usual.genesis;
  }

  restore(state: FleetState): void {
    this.nodes = state;
    this.isInStep = false;
    this.compareSetups();
  }

  nodeAt(address: Address): FleetNode {
    return this.nodes.get(address) ?? newNode(this.usual);
  }

  setupOf(address: Address): NodeSetup {
    return this.nodes.get(address)?.setup ?? this.usual;
  }

  /** The chain under a node's own genesis and options. */
  chainOf(address: Address): Chain {
    return chainUnder(this.bench.chain, this.setupOf(address));
  }

  headOf(address: Address): Block {
    const { chain } = this.bench;
    const { lastBlock, setup } = this.nodeAt(address);
    return setup.genesis.strayChain?.head ?? chain.blockAt(lastBlock ?? Infinity) ?? chain.head;
  }

  /** Takes effect with the next {@link settle}. A node that gets another genesis tries a block that it refused again. */
  change(address: Address, changes: Partial<FleetNode>): void {
    const retry =
      changes.setup === undefined && changes.lastBlock === undefined ? {} : { refusal: undefined };
    this.nodes = new Map(this.nodes).set(address, { ...this.nodeAt(address), ...retry, ...changes });
    this.isInStep = false;
  }

  /** Edits the genesis of these nodes, or of all, including any that joins later. Those that shared one still do. */
  changeGenesis(addresses: readonly Address[] | "all", edit: (genesis: NodeGenesis) => NodeGenesis): void {
    const edited = new Map<NodeGenesis, NodeGenesis>();
    const withEdit = (setup: NodeSetup): NodeSetup => {
      const genesis = edited.get(setup.genesis) ?? edit(setup.genesis);
      edited.set(setup.genesis, genesis);
      return { ...setup, genesis };
    };
    for (const address of addresses === "all" ? [...this.nodes.keys()] : addresses)
      this.change(address, { setup: withEdit(this.setupOf(address)) });
    if (addresses === "all") this.goBy(withEdit(this.usual).genesis);
  }

  /** These nodes' processes end. They lose their connections and their pools. */
  stop(addresses: readonly Address[]): void {
    for (const address of addresses) {
      this.change(address, { isRunning: false, lastBlock: this.headOf(address).number, peers: NOBODY });
      for (const transaction of this.pool.all()) this.copies.get(transaction)?.holders.delete(address);
    }
    for (const transaction of this.pool.all())
      if (this.copies.get(transaction)?.holders.size === 0) this.pool.remove(transaction);
  }

  /** Notes a new head. Says whether anything is left to {@link settle}. */
  noteBlock(block: Block): boolean {
    const { genesis } = this.setupOf(block.coinbase);
    if (genesis === this.first.setup.genesis) this.builtUnder.delete(block.number);
    else this.builtUnder.set(block.number, genesis);
    if (this.isInStep && block.validators.members === this.members) return false;
    for (const [address, { lastBlock }] of this.nodes)
      if (lastBlock === undefined && !block.signers.includes(address))
        this.change(address, { lastBlock: block.number - 1 });
    return true;
  }

  /** Lets the nodes connect, fetch blocks and pass on transactions, until nothing more changes. */
  async settle(conditions: Conditions, members: readonly Address[]): Promise<Reach | undefined> {
    this.members = members;
    for (const member of members)
      if (member !== ZERO_ADDRESS && !this.nodes.has(member)) this.change(member, {});
    for (const [address, { isRunning, starts }] of this.nodes) {
      if (isRunning && conditions.offline.has(address)) this.stop([address]);
      if (!isRunning && !conditions.offline.has(address))
        this.change(address, { isRunning: true, starts: starts + 1 });
    }
    this.compareSetups();
    do this.connect(conditions);
    while (await this.fetchBlocks());
    for (const transaction of this.pool.all()) this.passOn(transaction);

    const running = [...this.nodes].filter(([, { isRunning }]) => isRunning);
    const isLagging = ([, { lastBlock }]: [Address, FleetNode]): boolean => lastBlock !== undefined;
    const lagging = new Set(running.filter(isLagging).map(([address]) => address));
    this.isInStep = this.isAlike && lagging.size === 0 && this.groups().length === 1;
    const apart = new Map<Address, ReadonlySet<Address>>();
    for (const [address, { peers }] of running) {
      const isOutOfReach = (other: Address): boolean =>
        other !== address && !peers.has(other) && sideOf(conditions, other) === sideOf(conditions, address);
      const others = running.map(([other]) => other).filter(isOutOfReach);
      if (others.length > 0) apart.set(address, new Set(others));
    }
    return apart.size + lagging.size === 0 ? undefined : { apart, lagging };
  }

  /** Whether two nodes would drop each other as they connect, for their genesis or their forks. */
  failHandshake(one: Address, other: Address): boolean {
    const [first, second] = [this.setupOf(one).genesis, this.setupOf(other).genesis];
    if (first === second) return false;
    const { chain } = this.bench;
    const idsOf = (address: Address): ReturnType<typeof forkIdsUnder> =>
      forkIdsUnder(this.setupOf(address).genesis, chain);
    const keeps = (own: Address, peer: Address): boolean =>
      acceptsForkId(idsOf(own), this.headOf(own), forkIdAt(idsOf(peer), this.headOf(peer)));
    const isSameChain =
      first.config.chainId === second.config.chainId && idsOf(one)[0]?.checksum === idsOf(other)[0]?.checksum;
    return !(isSameChain && keeps(one, other) && keeps(other, one));
  }

  /** Notes that a transaction was sent to one node, from which it spreads. */
  receive(address: Address, transaction: SentTransaction): void {
    this.copies.set(transaction, { origin: address, holders: new Set([address]) });
    this.passOn(transaction);
  }

  holds(address: Address, transaction: SentTransaction): boolean {
    return this.copies.get(transaction)?.holders.has(address) ?? true;
  }

  originOf(transaction: SentTransaction): Address | undefined {
    return this.copies.get(transaction)?.origin;
  }

  /** The waiting transactions that have reached a node. Only read it. */
  poolOf(address: Address): Pool {
    if (this.pool.size === 0) return this.pool;
    const held = this.pool.all().filter((transaction) => this.holds(address, transaction));
    if (held.length === this.pool.size) return this.pool;
    const own = new Pool();
    own.replaceWith(held);
    return own;
  }

  /** The network goes by the genesis that most of its running validators have. */
  private compareSetups(): void {
    const all = [...this.nodes.values()];
    const running = all.filter(({ isRunning, setup }) => isRunning && !setup.genesis.strayChain);
    const validators = running.filter((node) => this.members.some((one) => this.nodes.get(one) === node));
    const geneses = (validators.length > 0 ? validators : running).map(({ setup }) => setup.genesis);
    this.goBy(prevailingOf(geneses, this.usual.genesis));
    this.isAlike = all.every(
      ({ setup }) => setup.genesis === this.usual.genesis && !setup.clockOffsetSeconds,
    );
  }

  private goBy(genesis: NodeGenesis): void {
    if (genesis === this.usual.genesis) return;
    this.usual = { genesis };
    this.bench.chain.adopt(genesis);
  }

  /** A connection lasts until one end stops. Only a new one needs the handshake. */
  private connect(conditions: Conditions): void {
    const running = [...this.nodes].filter(([, { isRunning }]) => isRunning);
    const peersOf = new Map(running.map(([address]) => [address, new Set<Address>()]));
    for (const [index, [one, first]] of running.entries()) {
      for (const [other, second] of running.slice(index + 1)) {
        if (
          !mayConnect([one, first.setup], [other, second.setup]) ||
          sideOf(conditions, one) !== sideOf(conditions, other)
        )
          continue;
        if (!(first.peers.has(other) && second.peers.has(one)) && this.failHandshake(one, other)) continue;
        peersOf.get(one)?.add(other);
        peersOf.get(other)?.add(one);
      }
    }
    this.nodes = new Map(
      [...this.nodes].map(([address, node]) => [address, { ...node, peers: peersOf.get(address) ?? NOBODY }]),
    );
  }

  /** Each node takes what its peers have, up to the first block that it refuses. Says whether anything changed. */
  private async fetchBlocks(): Promise<boolean> {
    const { chain } = this.bench;
    const before = this.nodes;
    for (const [address, { setup, peers, lastBlock, refusal, isRunning, isSyncing }] of before) {
      if (setup.genesis.strayChain) {
        if (lastBlock === undefined) this.change(address, { lastBlock: 0 });
        continue;
      }
      if (lastBlock === undefined || refusal || !isRunning || isSyncing) continue;
      const best = Math.max(lastBlock, ...[...peers].map((peer) => this.headOf(peer).number));
      const refused = await this.firstRefused(setup, chain.eachBlock(lastBlock + 1, best));
      // Besu drops a peer that serves it a bad block.
      if (refused) this.change(address, { ...refused, peers: NOBODY });
      else if (best >= chain.head.number) this.change(address, { lastBlock: undefined });
      else if (best > lastBlock) this.change(address, { lastBlock: best });
    }
    return this.nodes !== before;
  }

  private async firstRefused(
    setup: NodeSetup,
    blocks: Iterable<Block>,
  ): Promise<Pick<FleetNode, "lastBlock" | "refusal"> | undefined> {
    const { bench, first } = this;
    for (const block of blocks) {
      const built =
        this.builtUnder.get(block.number) ??
        (block.number > first.afterBlock ? first.setup.genesis : undefined);
      if (built === setup.genesis || block.parent === undefined) continue;
      const lastBlock = block.parent.number;
      if (await expectsOtherSet(bench, setup.genesis, block.parent, block.validators))
        return { lastBlock, refusal: "validators" };
      if (built && haveSameTerms(built, setup.genesis, block)) continue;
      const refusal = await refusalOf(bench, chainUnder(bench.chain, setup), block);
      if (refusal) return { lastBlock, refusal };
    }
    return undefined;
  }

  /** A node takes a transaction from a peer only while it is in sync, and only at its own price. */
  private passOn(transaction: SentTransaction): void {
    const holders = this.copies.get(transaction)?.holders;
    if (holders === undefined) return;
    const takesIt = (address: Address): boolean => {
      const { setup, lastBlock } = this.nodeAt(address);
      const isPaid = feeCapOf(transaction) >= minGasPrice(this.chainOf(address).config);
      return lastBlock === undefined && isPaid && (setup.allowedSenders?.has(transaction.from) ?? true);
    };
    for (const holder of holders)
      for (const peer of this.nodeAt(holder).peers)
        if (!holders.has(peer) && takesIt(peer)) holders.add(peer);
  }

  /** The running nodes that get each other's blocks. */
  private groups(): Address[][] {
    const running = [...this.nodes].flatMap(([address, { isRunning }]) => (isRunning ? address : []));
    return groupsOf(running, (one, other) => this.nodeAt(one).peers.has(other));
  }
}

function newNode(setup: NodeSetup): FleetNode {
  const data = { lastBlock: undefined, refusal: undefined, isSyncing: false };
  return { setup, isRunning: true, starts: 1, peers: NOBODY, ...data };
}
