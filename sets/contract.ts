/** What the rest of quorate needs to know of one of our contracts. Each folder here has one, in its `contract.ts`. */
import type { Address } from "../base/address";
import type { Finding } from "../base/findings";
import type { EditReader } from "./edits";

/** An account's storage, without the zero values. */
export type Slots = ReadonlyMap<bigint, bigint>;

/** It loads no ABI coder, curve or storage decoder, because checking any genesis loads it. */
export interface OwnContract<Kind extends string = string, Description = unknown> {
  /** Its name in plans and in JSON. */
  readonly kind: Kind;
  /** As a heading has it: "ConsensusRegistry". */
  readonly title: string;
  /** As a sentence has it: "the registry". */
  readonly name: string;
  /** Besu asks it for the "validators", it keeps a "committee" for nodes of another kind, or it is an "owner". */
  readonly role: "validators" | "committee" | "owner";
  /** For a committee: the key by which a plan has it judged. */
  readonly planKey?: "registry" | "validatorConfig";
  /** Where a new genesis has it. */
  readonly usualAddress: Address;
  /** Whether nodes can have it built in, and so look for it at its usual address alone. */
  readonly isBuiltIn?: true;
  /** The compiled contract that has its ABI. */
  readonly abiName: string;
  /** The compiled contracts that have its code and its storage layout. */
  readonly builds: readonly string[];
  /** Code that has all these functions is taken for this contract, in any build. The rarest comes first. */
  readonly signatures: readonly string[];

  loadDecoder(): Promise<StorageDecoder<Description>>;
  /** For a contract whose events tell how its set has changed. */
  loadEditReader?(): Promise<EditReader>;
  /**
   * For a contract whose `getValidators()` changes with no transaction: the block from which it does, or 0. It holds
   * only for our own build, whose answer depends on the block's number in no other way.
   */
  changeBlock?(storageAt: (slot: bigint) => bigint): number;
  /** For people. A list may be cut short, and is indented. */
  summarise(description: Description): (string | string[])[];
  /** Where its storage disagrees with itself, given the answer of its `getValidators()`. */
  contradictions?(slots: Slots, validators: readonly Address[]): string[];
}

export interface StorageDecoder<Description> {
  /** Throws an `InputError` for slots that the contract would not have written. */
  describe(slots: Slots, guesses: KeyGuesses): Description;
  /** What its views answer if that description is right. */
  answers(description: Description): ExpectedAnswer[];
  /** For a contract that Besu asks: what `getValidators()` answers. */
  validators?(description: Description): readonly Address[];
  /** Who pays for the gas of a change. */
  payers?(description: Description): Payers;
  /** @param addresses Where the same chain has each of our contracts, by kind. */
  doubts?(description: Description, slots: Slots, addresses: ReadonlyMap<string, Address>): Finding[];
}

/** A mapping cannot be listed, so its keys are guessed. */
export interface KeyGuesses {
  readonly likely: Iterable<Address>;
  readonly possible: Iterable<Address>;
}

export type ExpectedAnswer = readonly [view: string, outputs: readonly unknown[], args?: readonly unknown[]];

/** `count` includes the members that cannot be named. */
export type Payers =
  { readonly owner: Address } | { readonly members: readonly Address[]; readonly count: number };

/** A public key, short enough for a summary. */
export function abridgeKey(key: string): string {
  return `${key.slice(0, 10)}…${key.slice(-4)}`;
}
