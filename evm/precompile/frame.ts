/** What passes between the EVM and a precompile for one call. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Log } from "../execution";

export interface PrecompileBlock {
  readonly number: bigint;
  /** Seconds since 1970. */
  readonly timestamp: bigint;
  /** What `block.coinbase` is in Solidity. */
  readonly beneficiary: Address;
  readonly gasLimit: bigint;
  /** Absent before London. */
  readonly baseFeePerGas: bigint | undefined;
}

/** The running transaction's storage, free of charge. */
export interface Slots {
  get(address: Address, slot: bigint): Promise<bigint>;
  /** The value when the transaction began. */
  getOriginal(address: Address, slot: bigint): Promise<bigint>;
  set(address: Address, slot: bigint, value: bigint): Promise<void>;
  /** Adds the slot to the EIP-2929 set, and says whether it was there already. */
  warm(address: Address, slot: bigint): boolean;
}

export interface Frame {
  readonly caller: Address;
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly gasLimit: bigint;
  readonly isStatic: boolean;
  /** Reached by DELEGATECALL or CALLCODE. */
  readonly isDelegated: boolean;
  readonly chainId: bigint;
  readonly slots: Slots;
  /** A function, because an answer that used the block cannot be remembered for the next one. */
  readonly readBlock: () => PrecompileBlock;
}

export type Outcome =
  | {
      readonly kind: "return";
      readonly output: Hex;
      readonly gasUsed: bigint;
      /** Negative if the call undid what had earned a refund earlier in the transaction. */
      readonly refund: bigint;
      readonly logs: readonly Log[];
    }
  | { readonly kind: "revert"; readonly output: Hex; readonly gasUsed: bigint }
  | { readonly kind: "halt"; readonly reason: string };

/** Code that the EVM runs in place of the marker at `address`. */
export interface HostedCode {
  readonly address: Address;
  readonly run: (frame: Frame) => Promise<Outcome>;
}
