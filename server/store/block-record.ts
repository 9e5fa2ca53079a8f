/** A block as it is stored. docs/node-state.md describes the format, and released stores must keep opening. */
import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toQuantity } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import type { Vote } from "../../consensus/voting";
import type { Log } from "../../evm/execution";
import { restoreTransaction } from "../../evm/transaction";
import { type Block, createBlock, type BlockValidators, type HeaderExtras } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import { type Receipt, receiptAfter, withHash } from "../../simulator/receipt";
import { changesBetween, type StateChanges, withChanges } from "./state-changes";

interface TransactionRecord {
  readonly raw: Hex;
  readonly from: Address;
  readonly isImpersonated: boolean;
  readonly isSuccess: boolean;
  readonly gasUsed: Hex;
  readonly logs: readonly Log[];
  readonly contractAddress?: Address;
}

export interface BlockRecord {
  readonly number: number;
  readonly hash: Hex;
  readonly stateRoot: Hex;
  readonly timestamp: number;
  readonly fork: Fork;
  readonly coinbase: Address;
  readonly round: number;
  readonly beneficiary: Address;
  readonly gasLimit: Hex;
  readonly baseFeePerGas?: Hex;
  readonly prevRandao: Hex;
  readonly vote?: Vote;
  /** Absent if it is the parent's, as is `signers`. */
  readonly validators?: BlockValidators;
  readonly signers?: readonly Address[];
  /** Absent if they are the parent's. Block 0 has the plain ones, which are all that the first stores knew. */
  readonly extras?: HeaderExtras;
  readonly transactions: readonly TransactionRecord[];
  readonly changes: StateChanges;
}

export function recordOf(block: Block, parent: Block, hash: Hex): BlockRecord {
  const { number, timestamp, fork, coinbase, round, beneficiary, baseFeePerGas, prevRandao, vote } = block;
  const { members, openVotes, isFromContract } = block.validators;
  return {
    number,
    hash,
    stateRoot: block.sealedState.root(),
    timestamp,
    fork,
    coinbase,
    round,
    beneficiary,
    gasLimit: toQuantity(block.gasLimit),
    baseFeePerGas: baseFeePerGas === undefined ? undefined : toQuantity(baseFeePerGas),
    prevRandao,
    vote,
    validators: block.validators === parent.validators ? undefined : { members, openVotes, isFromContract },
    signers: block.signers === parent.signers ? undefined : block.signers,
    extras: block.extras === parent.extras ? undefined : block.extras,
    transactions: block.receipts.map(({ transaction, isSuccess, gasUsed, logs, contractAddress }) => ({
      raw: transaction.raw,
      from: transaction.from,
      isImpersonated: transaction.isImpersonated,
      isSuccess,
      gasUsed: toQuantity(gasUsed),
      logs,
      contractAddress,
    })),
    changes: changesBetween(parent.state, block.sealedState),
  };
}

/** The block that `record` describes, on top of the node's head. Nothing is run again. */
export function blockFrom(record: BlockRecord, { chain, machine }: SimulatorNode): Block {
  const parent = chain.head;
  const receipts: Receipt[] = [];
  for (const {
    raw,
    from,
    isImpersonated,
    isSuccess,
    gasUsed,
    logs,
    contractAddress,
  } of record.transactions) {
    const transaction = withHash(
      restoreTransaction(hexToBytes(raw), from, isImpersonated, machine.common(record.fork)),
    );
    receipts.push(
      receiptAfter(receipts.at(-1), transaction, {
        isSuccess,
        gasUsed: BigInt(gasUsed),
        logs,
        contractAddress,
      }),
    );
  }
  const plan = {
    ...record,
    gasLimit: BigInt(record.gasLimit),
    baseFeePerGas: record.baseFeePerGas && BigInt(record.baseFeePerGas),
    vote: record.vote,
    validators: record.validators ?? parent.validators,
    signers: record.signers ?? parent.signers,
  };
  const state = withChanges(parent.state, record.changes);
  const block = createBlock(plan, parent, receipts, state, record.extras ?? parent.extras);
  block.knownHash = record.hash;
  return block;
}
