/** What a contract's events say of its set. Each folder here that has such events reads them in its `edits.ts`. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";

export interface ContractEvent {
  readonly name: string;
  /** By name. Addresses are in lower case. */
  readonly args: Readonly<Record<string, unknown>>;
  readonly block: number;
  readonly transaction: Hex;
}

export interface RecordedVote {
  readonly voter: Address;
  readonly block: number;
  /** A vote in a header has none. */
  readonly transaction: Hex | null;
}

export interface SetEdit {
  /** The block after which the contract names the new set. */
  readonly block: number;
  readonly transaction: Hex;
  /** What was done, in a few words. */
  readonly action: string;
  readonly added: readonly Address[];
  readonly removed: readonly Address[];
  /** Whether it may also have removed a validator that no event names. */
  readonly isPartial?: boolean;
  /** Whether the constructor made it, so that there was no set before. */
  readonly isFounding?: boolean;
  /** The account that asked for it, where the events show one. */
  readonly by?: Address | undefined;
  readonly votes?: readonly RecordedVote[];
}

/**
 * @param events All that the contract has emitted, oldest first.
 * @param founding Its storage in the genesis, if that is at hand.
 */
export type EditReader = (
  events: readonly ContractEvent[],
  founding: ReadonlyMap<bigint, bigint> | undefined,
) => SetEdit[];

/** Moves into and out of a set that count together. One that is undone before then leaves no trace. */
export class Moves {
  private readonly isIn = new Map<Address, boolean>();

  record(address: Address, isIn: boolean): void {
    if (this.isIn.get(address) === !isIn) this.isIn.delete(address);
    else this.isIn.set(address, isIn);
  }

  /** What has been recorded, which is then forgotten. */
  take(): Pick<SetEdit, "added" | "removed"> {
    const those = (way: boolean): Address[] =>
      [...this.isIn.keys()].filter((one) => this.isIn.get(one) === way);
    const moves = { added: those(true), removed: those(false) };
    this.isIn.clear();
    return moves;
  }
}
