/** The entries of a folder of format 1: each block with what it changed, then the edits made while it was the head. */
import type { Address } from "../../../base/address";
import { type Hex, hexToBytes } from "../../../base/hex";
import type { Fork } from "../../../consensus/forks";
import type { Vote } from "../../../consensus/voting";
import { codeOf, type WorldState } from "../../../evm/world-state";
import { type BlockValidators, createBlock, type HeaderExtras } from "../../../simulator/block";
import type { SimulatorNode } from "../../../simulator/node";
import { receiptsFrom, type TransactionRecord } from "../receipt-records";

interface AccountChange {
  readonly nonce: Hex;
  readonly balance: Hex;
  /** Present if it changed. */
  readonly code?: Hex;
  /** The slots that changed. A cleared one is "0x0". */
  readonly storage: Record<Hex, Hex>;
}

/** An account that is gone is `null`. */
type StateChanges = Record<Address, AccountChange | null>;

interface BlockEntry {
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
  /** Absent if they are the parent's. Block 0 has the plain ones, which are all that the first folders knew. */
  readonly extras?: HeaderExtras;
  readonly transactions: readonly TransactionRecord[];
  readonly changes: StateChanges;
}

const keyOf = (number: number, part: "block" | "edits"): string =>
  `${String(number).padStart(16, "0")}/${part}`;

/** Adds the entry to the node's chain, or leaves the chain as it is and says what is wrong. */
export function applyEntry(node: SimulatorNode, key: string, value: string): string | undefined {
  const { number } = node.chain.head;
  const isEdits = key === keyOf(number, "edits");
  if (!isEdits && key !== keyOf(number + 1, "block")) return `block ${number + 1} is missing`;
  try {
    if (!isEdits) return appendBlock(node, JSON.parse(value) as BlockEntry);
    node.editState((state) => withChanges(state, JSON.parse(value) as StateChanges));
    return undefined;
  } catch {
    return `${isEdits ? `the edits to block ${number}` : `block ${number + 1}`} cannot be read`;
  }
}

/** Format 1 has no checksums of its own, so each block is held to its state root and its hash. */
function appendBlock({ chain, machine }: SimulatorNode, entry: BlockEntry): string | undefined {
  const parent = chain.head;
  const number = parent.number + 1;
  const plan = {
    ...entry,
    number,
    gasLimit: BigInt(entry.gasLimit),
    baseFeePerGas: entry.baseFeePerGas && BigInt(entry.baseFeePerGas),
    vote: entry.vote,
    validators: entry.validators ?? parent.validators,
    signers: entry.signers ?? parent.signers,
  };
  const state = withChanges(parent.state, entry.changes);
  if (state.root() !== entry.stateRoot)
    return `the state of block ${number} does not have the root that it names`;
  const receipts = receiptsFrom(entry.transactions, machine.common(entry.fork));
  const block = createBlock(plan, parent, receipts, state, entry.extras ?? parent.extras);
  // The hash of IBFT 1 covers a signature, by a key that this run may not have been given.
  if (chain.rules.engineAt(number).format === "ibft1") block.knownHash = entry.hash;
  if (chain.headers.hash(block) !== entry.hash) return `block ${number} does not have the hash that it names`;
  chain.append(block);
  return undefined;
}

function withChanges(before: WorldState, changes: StateChanges): WorldState {
  let state = before;
  for (const [address, change] of Object.entries(changes) as [Address, AccountChange | null][]) {
    if (change === null) {
      state = state.without(address);
      continue;
    }
    const code = change.code && codeOf(hexToBytes(change.code));
    state = state.withAccount(address, {
      nonce: BigInt(change.nonce),
      balance: BigInt(change.balance),
      code,
    });
    for (const [slot, value] of Object.entries(change.storage))
      state = state.withStorage(address, slot as Hex, BigInt(value));
  }
  return state;
}
