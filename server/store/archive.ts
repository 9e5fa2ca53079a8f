/**
 * The chain in the log. A block's record says "the chain now ends with this", so a new block, a revert and an edit of
 * the head's state are all the same write. The indexes are saved now and then, in a checkpoint, and opening adds the
 * few blocks since the last one.
 */
import type { Hex } from "../../base/hex";
import type { Block } from "../../simulator/block";
import type { BlockArchive, MinedTransaction } from "../../simulator/chain";
import type { SimulatorNode } from "../../simulator/node";
import { BlockRecords, type StoredBlock } from "./block-records";
import { HashIndex, type Run } from "./hash-index";
import { NumberIndex, type SavedNumbers } from "./number-index";
import { Pages } from "./pages";
import type { RecordLog } from "./record-log";
import type { Survey } from "./survey";

interface Checkpoint {
  readonly numbers: SavedNumbers;
  readonly hashes: readonly Run[];
}

const CHECKPOINT_HASHES = 4096;
const CHECKPOINT_BYTES = 4 * 2 ** 20;

export class Archive implements BlockArchive {
  /** 0 if there is none yet. */
  checkpointAt: number;
  private readonly records: BlockRecords;
  private readonly numbers: NumberIndex;
  private readonly hashes: HashIndex;

  constructor(
    private readonly log: RecordLog,
    node: SimulatorNode,
    { checkpointAt, blocksSince }: Pick<Survey, "checkpointAt" | "blocksSince">,
  ) {
    const pages = new Pages(log);
    const saved = checkpointAt === 0 ? undefined : (JSON.parse(log.readText(checkpointAt)) as Checkpoint);
    this.checkpointAt = checkpointAt;
    this.records = new BlockRecords(log, node);
    this.numbers = new NumberIndex(pages, saved?.numbers);
    this.hashes = new HashIndex(pages, saved && [...saved.hashes]);
    for (const position of blocksSince) {
      const block = this.records.read(position);
      this.index(block, block.knownHash, position);
    }
  }

  /** The position of the newest block's record, or 0. */
  get headAt(): number {
    return this.numbers.positionOf(this.numbers.length - 1);
  }

  /** As it was stored, which for block 0 is with the edits to its state. */
  storedBlock(number: number): StoredBlock | undefined {
    const position = this.numbers.positionOf(number);
    return position === 0 ? undefined : this.records.read(position);
  }

  get head(): StoredBlock | undefined {
    return this.storedBlock(this.numbers.length - 1);
  }

  blockAt(number: number): Block | undefined {
    const position = this.numbers.positionOf(number);
    return position === 0 ? undefined : this.records.chainBlockAt(position, number);
  }

  blockWithHash(hash: Hex, before: number): Block | undefined {
    for (const block of this.candidates(hash, before)) if (block.knownHash === hash) return block;
    return undefined;
  }

  transaction(hash: Hex, before: number): MinedTransaction | undefined {
    for (const block of this.candidates(hash, before)) {
      const receipt = block.receipts.find(({ transaction }) => transaction.hash === hash);
      if (receipt) return { block, receipt };
    }
    return undefined;
  }

  /** Makes `block` the last. Its parent must be here already. */
  endWith(block: Block, hash: Hex): void {
    const earlier = this.storedBlock(block.number);
    const parentAt = this.numbers.positionOf(block.number - 1);
    const position = this.records.write(
      block,
      hash,
      parentAt,
      earlier?.knownHash === hash ? earlier : undefined,
    );
    this.index(block, hash, position);
    if (this.hashes.waitingCount < CHECKPOINT_HASHES && this.log.end - this.checkpointAt < CHECKPOINT_BYTES)
      return;
    const checkpoint: Checkpoint = { numbers: this.numbers.save(), hashes: this.hashes.save() };
    this.checkpointAt = this.log.append(JSON.stringify(checkpoint), "checkpoint");
  }

  private index({ number, receipts }: Block, hash: Hex, position: number): void {
    this.numbers.endWith(number, position);
    this.hashes.add(hash, number);
    for (const { transaction } of receipts) this.hashes.add(transaction.hash, number);
  }

  private *candidates(hash: Hex, before: number): Generator<Block> {
    for (const number of this.hashes.candidates(hash)) {
      const block = number < before ? this.blockAt(number) : undefined;
      if (block) yield block;
    }
  }
}
