import type { Address } from "../base/address";
import type { Finding } from "../base/findings";
import type { Hex } from "../base/hex";

/** An entry of `alloc`, as the file spells it. */
export interface AllocJson {
  readonly comment?: string;
  readonly balance: string;
  readonly nonce?: Hex;
  readonly code?: Hex;
  readonly storage?: Readonly<Record<Hex, Hex>>;
}

/** What the rest of a genesis has to know of a contract that it holds beside the validator contract. */
export interface Predeploy {
  /** As a sentence has it: "the registry". */
  readonly name: string;
  readonly accounts: ReadonlyMap<Address, AllocJson>;
  /** The policy owner has none. */
  readonly owner?: Address;
  /** The validators' own addresses. */
  readonly validators: readonly Address[];
  /** Enough, with room to spare, to read the whole set or to add to it. */
  readonly gasNeeded: number;
  /** Warnings. */
  readonly findings: readonly Finding[];
}
