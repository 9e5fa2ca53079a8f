import type { Address } from "../base/address";
import { QuorateError } from "../base/errors";
import { type Hex, ZERO_WORD } from "../base/hex";
import type { GoQuorumConfig } from "../consensus/goquorum";
import type { Replay } from "../consensus/restart";
import { perTransactionGasLimit, transactionGasCap } from "../consensus/rules/gas-limit";
import type { Rulebook } from "../consensus/rules/rulebook";
import type { BlockContext } from "../evm/execution";
import { blobBaseFeeOf, type GenesisBlock, genesisContext } from "../genesis/boot";
import type { AnyGenesis } from "../genesis/load";
import { type Block, type BlockPlan, createBlock } from "./block";
import type { FeeRules } from "./fees";
import { Headers } from "./headers";
import type { Receipt } from "./receipt";
import type { Keys } from "./sealing";

export interface MinedTransaction {
  readonly block: Block;
  readonly receipt: Receipt;
}

/** Where a chain finds the blocks that it no longer holds in memory. */
export interface BlockArchive {
  blockAt(number: number): Block | undefined;
  /** @param before Blocks from this number on are left out: they may have been reverted since they were saved. */
  blockWithHash(hash: Hex, before: number): Block | undefined;
  transaction(hash: Hex, before: number): MinedTransaction | undefined;
}

/** Where a chain starts: block 0, or the block at which a live chain was copied. */
export interface FirstBlock extends GenesisBlock {
  /** Default: that of block 0. */
  readonly plan?: BlockPlan;
  /** By number, for BLOCKHASH. */
  readonly earlierHashes?: ReadonlyMap<number, Hex>;
}

/** The blocks so far, and ways to find them. */
export class Chain {
  /** The genesis as it was read. */
  source: AnyGenesis;
  config: FeeRules;
  /** Present if the genesis is GoQuorum's. */
  readonly goQuorum: GoQuorumConfig | undefined;
  readonly headers: Headers;
  /** What the validators write at the start of each new block's extraData: 32 bytes. */
  vanity: Hex = ZERO_WORD;
  /** The `target-gas-limit` of each validator that has one. */
  gasTargets: ReadonlyMap<Address, bigint> = new Map();
  /** Block 0, or in a copy of a live chain the block that it starts from. There are none before it. */
  readonly genesis: Block;
  /** The timestamp of block 0, also in a copy that starts later. */
  readonly genesisTime: number;
  private rulebook: Rulebook | undefined;
  /** For a GoQuorum chain whose earlier blocks are not here: how far a node that restarted would get through them. */
  earlierReplay: Replay | undefined;
  private readonly earlierHashes: FirstBlock["earlierHashes"];
  /** From `firstInMemory` to the head. Any before them are in the archive. */
  private readonly blocks: Block[];
  private firstInMemory: number;
  private archive: BlockArchive | undefined;
  private readonly transactions = new Map<Hex, MinedTransaction>();
  /** Covers the first `byHash.size` blocks. It grows only on a look-up, because it needs every hash. */
  private readonly byHash = new Map<Hex, Block>();

  constructor(source: AnyGenesis, first: FirstBlock, keys: Keys) {
    const { genesis, goQuorum, rules } = source;
    const { header, state } = first;
    this.source = source;
    this.config = genesis.config;
    this.genesisTime = genesis.header.timestamp;
    this.goQuorum = goQuorum;
    this.rulebook = rules;
    this.headers = new Headers(header, (number) => this.rules.engineAt(number).format, keys);
    const validators = { members: [], openVotes: [], isFromContract: false };
    const plan = first.plan ?? {
      ...genesisContext(genesis),
      coinbase: header.coinbase,
      round: 0,
      validators,
      signers: [],
      vote: undefined,
    };
    this.genesis = createBlock(plan, undefined, [], state);
    this.genesis.knownHash = first.hash;
    this.earlierHashes = first.earlierHashes;
    this.blocks = [this.genesis];
    this.firstInMemory = this.genesis.number;
  }

  /** Whether its engine is one that the simulator runs. Any other still boots, and answers for its first block. */
  get makesBlocks(): boolean {
    return this.rulebook !== undefined;
  }

  /** Throws ENGINE_UNSUPPORTED unless it {@link makesBlocks}. */
  get rules(): Rulebook {
    if (this.rulebook) return this.rulebook;
    const { engine } = this.config;
    const found = engine === "none" ? "names no consensus engine" : `selects ${engine}`;
    const words = {
      problem: `The genesis ${found}, and the simulator makes blocks only for config.qbft or config.ibft2`,
    };
    throw new QuorateError("ENGINE_UNSUPPORTED", words);
  }

  /** Goes on under other rules, as nodes do when they restart with an edited genesis. */
  set rules(rules: Rulebook) {
    this.rulebook = rules;
  }

  /** Likewise, for another genesis file or another release. */
  adopt({ source, config, rules }: Pick<Chain, "source" | "config" | "rules">): void {
    this.source = source;
    this.config = { ...config, minGasPriceWei: this.config.minGasPriceWei };
    this.rulebook = rules;
  }

  get head(): Block {
    return this.blocks.at(-1) ?? this.genesis;
  }

  /** The head and those before it that no archive has taken over, oldest first. */
  get blocksInMemory(): readonly Block[] {
    return this.blocks;
  }

  blockAt(number: number): Block | undefined {
    return number < this.firstInMemory
      ? this.archive?.blockAt(number)
      : this.blocks[number - this.firstInMemory];
  }

  /** Those that exist from `first` to `last`, both included. For a range that a client chooses, use {@link eachBlock}. */
  blocksBetween(first: number, last: number): readonly Block[] {
    if (this.archive) return [...this.eachBlock(first, last)];
    const indexOf = (number: number): number => Math.max(0, number - this.firstInMemory);
    return this.blocks.slice(indexOf(first), indexOf(last + 1));
  }

  /** The same one at a time, so that those on disk are never all in memory. */
  *eachBlock(first: number, last: number): Generator<Block> {
    for (let number = Math.max(first, this.genesis.number); number <= last; number++) {
      const block = this.blockAt(number);
      if (block === undefined) return;
      yield block;
    }
  }

  /** Whether `block` is on this chain. One that is read from disk twice may be two objects. */
  includes(block: Block): boolean {
    const own = this.blockAt(block.number);
    return own === block || (own?.knownHash !== undefined && own.knownHash === block.knownHash);
  }

  blockWithHash(hash: Hex): Block | undefined {
    this.indexHashes();
    return this.byHash.get(hash) ?? this.archive?.blockWithHash(hash, this.firstInMemory);
  }

  /** Hashes the blocks that are new. Otherwise the first look-up by hash does, however many they are by then. */
  indexHashes(): void {
    for (const block of this.blocks.slice(this.byHash.size)) this.byHash.set(this.headers.hash(block), block);
  }

  transaction(hash: Hex): MinedTransaction | undefined {
    return this.transactions.get(hash) ?? this.archive?.transaction(hash, this.firstInMemory);
  }

  append(block: Block): void {
    this.blocks.push(block);
    for (const receipt of block.receipts) this.transactions.set(receipt.transaction.hash, { block, receipt });
  }

  /** Forgets every block after `head`, which is one of this chain's. */
  rewindTo(head: Block): void {
    if (head.number < this.firstInMemory) this.holdOnly(head);
    for (const { knownHash, receipts } of this.blocks.splice(head.number + 1 - this.firstInMemory)) {
      if (knownHash !== undefined) this.byHash.delete(knownHash);
      for (const { transaction } of receipts) this.transactions.delete(transaction.hash);
    }
  }

  /** Lets go of every block before `head`. They are read from `archive` from now on. */
  leaveEarlierTo(archive: BlockArchive, head = this.head): void {
    this.archive = archive;
    head.parent &&= archive.blockAt(head.number - 1);
    this.holdOnly(head);
  }

  private holdOnly(head: Block): void {
    this.blocks.length = 0;
    this.byHash.clear();
    this.transactions.clear();
    this.firstInMemory = head.number;
    this.append(head);
  }

  /** What the fork or the genesis allows one transaction in `block`, if either sets a limit. */
  perTransactionGasLimit(block: BlockPlan): bigint | undefined {
    return perTransactionGasLimit({ fork: block.fork, perTxGasLimit: this.perTxGasLimitAt(block) });
  }

  /** The most gas that one transaction can have in `block`. */
  transactionGasCap(block: BlockPlan): bigint {
    const { fork, gasLimit } = block;
    return transactionGasCap({ fork, gasLimit, perTxGasLimit: this.perTxGasLimitAt(block) });
  }

  private perTxGasLimitAt(block: BlockPlan): bigint | undefined {
    return this.makesBlocks ? this.rules.toJudge(block).perTxGasLimit : undefined;
  }

  /** A block of this chain, or the one that would follow its head, as the EVM sees it. */
  contextOf(block: BlockPlan): BlockContext {
    const { fork, number, timestamp, beneficiary, gasLimit, baseFeePerGas, prevRandao } = block;
    return {
      fork,
      number,
      timestamp,
      beneficiary,
      gasLimit,
      perTxGasLimit: this.perTxGasLimitAt(block),
      baseFeePerGas,
      prevRandao,
      blobBaseFee: blobBaseFeeOf(this.config),
      difficulty: number === 0 ? this.headers.header(this.genesis).difficulty : 1n,
      ancestorHash: (ancestorNumber) => {
        const ancestor = this.blockAt(ancestorNumber);
        return ancestor
          ? this.headers.hash(ancestor)
          : (this.earlierHashes?.get(ancestorNumber) ?? ZERO_WORD);
      },
    };
  }
}
