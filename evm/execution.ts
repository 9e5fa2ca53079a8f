/** What goes into running a transaction, and what comes out. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import type { Fork } from "../consensus/forks";
import type { LateOpcode } from "./opcodes";
import type { AccessListItem } from "./transaction-fields";
import type { WorldState } from "./world-state";

/** A block as the code in it sees it. */
export interface BlockContext {
  readonly fork: Fork;
  readonly number: number;
  readonly timestamp: number;
  /** Receives the fees. Besu's COINBASE answers with this too, not with the header's coinbase. */
  readonly beneficiary: Address;
  readonly gasLimit: bigint;
  /** The genesis's `pertxgaslimit`, if it has one. */
  readonly perTxGasLimit?: bigint | undefined;
  readonly baseFeePerGas: bigint | undefined;
  readonly blobBaseFee: bigint;
  readonly difficulty: bigint;
  readonly prevRandao: Hex;
  /** The hash of one of the 256 blocks before this one. */
  ancestorHash(number: number): Hex;
}

export interface Log {
  readonly address: Address;
  readonly topics: readonly Hex[];
  readonly data: Hex;
}

export interface Failure {
  /** "revert", or why the EVM halted: "out of gas", "invalid opcode" and so on. */
  readonly reason: string;
  /** An opcode of a later fork that some frame ran into. Callers often turn that halt into a bare revert. */
  readonly missingOpcode: (LateOpcode & { readonly address: Address }) | undefined;
}

export interface Execution {
  /** The state afterwards, with fees paid, whether or not the transaction failed. */
  readonly state: WorldState;
  readonly failure: Failure | undefined;
  /** The opcode that it halted on, if that is why it failed. */
  readonly invalidOpcode?: number | undefined;
  /** Return data, revert data, or the code that a creation left. */
  readonly output: Hex;
  readonly gasUsed: bigint;
  /** What had to be available for refunds to bring it down to `gasUsed`. */
  readonly gasBeforeRefund: bigint;
  readonly logs: readonly Log[];
  readonly createdAddress: Address | undefined;
  /** The calldata of each `console.log`, in reverted frames too. */
  readonly consoleCalls: readonly Uint8Array[];
  /** Present if it was asked for. */
  readonly accessList: AccessListItem[] | undefined;
}

/** What a genesis can change about the EVM, apart from the fork. */
export interface EvmRules {
  readonly chainId: bigint;
  readonly contractSizeLimitBytes: number;
}

export interface SystemCall {
  readonly from: Address;
  readonly to: Address;
  readonly data: Uint8Array;
  readonly gasLimit: bigint;
}
