import type { Address } from "../base/address";
import type { Hex } from "../base/hex";

/**
 * All that reading a contract takes. There is one for a genesis (`genesis/state-reader.ts`), one for the simulator
 * (`simulator/state-reader.ts`) and one for a node (`live/state-reader.ts`).
 */
export interface StateReader {
  /** Runs a call that pays nothing and changes nothing. Throws only if it could not be run. */
  call(call: ViewCall): Promise<Hex | CallFailure>;
  /** Several slots at once, because a node is asked for them together. */
  storageAt(address: Address, slots: readonly bigint[]): Promise<bigint[]>;
}

export interface ViewCall {
  readonly from: Address;
  readonly to: Address;
  readonly data: Hex;
}

export interface CallFailure {
  /** What follows "It": "reverted with reason string 'no'". */
  readonly outcome: string;
  readonly revertData: Hex | undefined;
}
