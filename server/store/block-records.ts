/** Blocks in the log. docs/node-state.md describes the format, and released folders must keep opening. */
import { type Hex, toQuantity } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import type { WorldState } from "../../evm/world-state";
import type { Block, BlockValidators } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import type { Receipt } from "../../simulator/receipt";
import { Cache } from "./cache";
import { receiptsFrom, type TransactionRecord, transactionRecordOf } from "./receipt-records";
import type { RecordLog } from "./record-log";
import { StateRecords } from "./state-records";

/** A list, because the names would be half of an empty block. Each `…At` is a position, or 0 for none. */
type BlockRecord = readonly [
  number: number,
  hash: Hex,
  parentAt: number,
  timestamp: number,
  round: number,
  gasLimit: Hex,
  baseFeePerGas: Hex | null,
  termsAt: number,
  validatorsAt: number,
  signersAt: number,
  transactionsAt: number,
  sealedStateAt: number,
  stateAt: number,
];

/** The fields that take few values, so that many blocks can share one record of them. */
type Terms = Pick<Block, "fork" | "coinbase" | "beneficiary" | "prevRandao" | "vote" | "extras">;

export interface BlockName {
  readonly number: number;
  readonly hash: Hex;
}

export function blockNameIn(text: string): BlockName {
  const [number, hash] = JSON.parse(text) as BlockRecord;
  return { number, hash };
}

const CACHE_HALF_BYTES = 2 ** 20;
const BLOCK_BYTES = 1000;
/** How much more memory parsed JSON takes than its text. */
const PARSED_FACTOR = 3;
const NO_RECEIPTS: readonly Receipt[] = [];

export class BlockRecords {
  readonly states: StateRecords;
  private readonly blocks = new Cache<number, StoredBlock>(CACHE_HALF_BYTES);
  private readonly receipts = new Cache<number, readonly Receipt[]>(CACHE_HALF_BYTES);
  private readonly shared = new Cache<number, unknown>(CACHE_HALF_BYTES);
  private readonly sharedPositions = new Cache<string, number>(CACHE_HALF_BYTES);
  private lastSet: { readonly validators: BlockValidators; readonly position: number } | undefined;

  constructor(
    private readonly log: RecordLog,
    private readonly node: SimulatorNode,
  ) {
    this.states = new StateRecords(log);
  }

  /** @param earlier The same block as it was stored before, if only its state has been edited since. */
  write(block: Block, hash: Hex, parentAt: number, earlier: StoredBlock | undefined): number {
    const { fork, coinbase, beneficiary, prevRandao, vote, extras, baseFeePerGas } = block;
    const terms: Terms = { fork, coinbase, beneficiary, prevRandao, vote, extras };
    const record: BlockRecord = [
      block.number,
      hash,
      parentAt,
      block.timestamp,
      block.round,
      toQuantity(block.gasLimit),
      baseFeePerGas === undefined ? null : toQuantity(baseFeePerGas),
      this.share(terms),
      this.shareSet(block.validators),
      this.share(block.signers),
      earlier?.transactionsAt ?? this.writeReceipts(block.receipts),
      this.states.write(block.sealedState),
      this.states.write(block.state),
    ];
    return this.log.append(JSON.stringify(record), "block");
  }

  read(position: number): StoredBlock {
    const cached = this.blocks.get(position);
    if (cached) return cached;
    const record = JSON.parse(this.log.readText(position)) as BlockRecord;
    return this.blocks.set(position, new StoredBlock(this, record), BLOCK_BYTES);
  }

  /** Block 0 is the chain's own, which its genesis gives at every start. */
  chainBlockAt(position: number, number: number): Block {
    return number === 0 ? this.node.chain.genesis : this.read(position);
  }

  readReceipts(position: number, fork: Fork): readonly Receipt[] {
    const cached = position === 0 ? NO_RECEIPTS : this.receipts.get(position);
    if (cached) return cached;
    const text = this.log.readText(position);
    const receipts = receiptsFrom(JSON.parse(text) as TransactionRecord[], this.node.machine.common(fork));
    return this.receipts.set(position, receipts, text.length * PARSED_FACTOR + receipts.length * BLOCK_BYTES);
  }

  readShared(position: number): unknown {
    const cached = this.shared.get(position);
    if (cached !== undefined) return cached;
    const text = this.log.readText(position);
    return this.shared.set(position, JSON.parse(text), text.length * PARSED_FACTOR);
  }

  private writeReceipts(receipts: readonly Receipt[]): number {
    return receipts.length === 0 ? 0 : this.log.append(JSON.stringify(receipts.map(transactionRecordOf)));
  }

  private shareSet(validators: BlockValidators): number {
    const { members, openVotes, isFromContract } = validators;
    if (this.lastSet?.validators !== validators)
      this.lastSet = { validators, position: this.share({ members, openVotes, isFromContract }) };
    return this.lastSet.position;
  }

  private share(value: object): number {
    const text = JSON.stringify(value);
    return (
      this.sharedPositions.get(text) ?? this.sharedPositions.set(text, this.log.append(text), text.length)
    );
  }
}

/** A block whose parent, receipts and states stay in the log until somebody asks for them. */
export class StoredBlock implements Block {
  readonly number;
  readonly knownHash;
  readonly timestamp;
  readonly round;
  readonly gasLimit;
  readonly baseFeePerGas;
  readonly fork;
  readonly coinbase;
  readonly beneficiary;
  readonly prevRandao;
  readonly vote;
  readonly extras;
  readonly validators;
  readonly signers;
  readonly transactionsAt;
  readonly sealedState: WorldState;
  readonly state: WorldState;
  private readonly parentAt;

  constructor(
    private readonly records: BlockRecords,
    record: BlockRecord,
  ) {
    const [number, hash, parentAt, timestamp, round, gasLimit, baseFeePerGas, ...positions] = record;
    const [termsAt, validatorsAt, signersAt, transactionsAt, sealedStateAt, stateAt] = positions;
    const terms = records.readShared(termsAt) as Terms;
    this.number = number;
    this.knownHash = hash;
    this.parentAt = parentAt;
    this.timestamp = timestamp;
    this.round = round;
    this.gasLimit = BigInt(gasLimit);
    this.baseFeePerGas = baseFeePerGas === null ? undefined : BigInt(baseFeePerGas);
    this.fork = terms.fork;
    this.coinbase = terms.coinbase;
    this.beneficiary = terms.beneficiary;
    this.prevRandao = terms.prevRandao;
    this.vote = terms.vote;
    this.extras = terms.extras;
    this.validators = records.readShared(validatorsAt) as BlockValidators;
    this.signers = records.readShared(signersAt) as Block["signers"];
    this.transactionsAt = transactionsAt;
    this.sealedState = records.states.read(sealedStateAt);
    this.state = stateAt === sealedStateAt ? this.sealedState : records.states.read(stateAt);
  }

  get parent(): Block | undefined {
    return this.number === 0 ? undefined : this.records.chainBlockAt(this.parentAt, this.number - 1);
  }

  get receipts(): readonly Receipt[] {
    return this.records.readReceipts(this.transactionsAt, this.fork);
  }
}
