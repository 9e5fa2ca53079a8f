/** Decodes the storage of our contracts in a genesis. A reading is believed only if the contract's own views agree. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { sentenceOf } from "../base/words";
import type { ValidatorAnswer } from "../evm/validator-contract";
import type { KeyGuesses, OwnContract, Slots } from "./contract";
import type { ListedContract } from "./contracts";
import { type Alloc, type ContractPlace, recogniseAlloc, type FoundContract } from "./recognise";
import type { StateReader } from "./state-reader";

interface Reading<Description> {
  /** `null` if it cannot be decoded, and then `problems` says why. */
  readonly storage: Description | null;
  readonly problems: readonly string[];
}

type ReadingOf<Contract> =
  Contract extends OwnContract<infer Kind, infer Description>
    ? { readonly kind: Kind } & Reading<Description>
    : never;

export type KnownContract = ReadingOf<ListedContract> & ContractPlace;

export interface BlockZeroReader extends StateReader {
  /** Asks as Besu does, whose limit on gas is not that of other calls. */
  validators(contract: Address): Promise<ValidatorAnswer>;
}

const OTHER_LAYOUT = {
  storage: null,
  problems: ["It has this interface, but its getters contradict the storage layout that quorate knows."],
};
const NO_ANSWER = "Its getters fail in block 0, so nothing confirms this reading of its storage.";

/**
 * Ascending by address.
 * @param likely Addresses to look for in mappings, besides those that the genesis shows.
 */
export async function inspectContracts(
  alloc: Alloc,
  reader: BlockZeroReader,
  likely: readonly Address[],
): Promise<KnownContract[]> {
  const known: KnownContract[] = [];
  for (const found of recogniseAlloc(alloc)) {
    const { contract, ...place } = found;
    const slots = alloc.get(place.address)?.storage ?? new Map<bigint, bigint>();
    const reading = await read(found, slots, reader, { likely, possible: alloc.keys() }).catch(asProblem);
    known.push({ ...place, kind: contract.kind, ...reading } as KnownContract);
  }
  return known;
}

async function read(
  { contract, address, isPrecompile }: FoundContract,
  slots: Slots,
  reader: BlockZeroReader,
  guesses: KeyGuesses,
): Promise<Reading<unknown>> {
  const decoder = await contract.loadDecoder();
  const storage = decoder.describe(slots, guesses);
  const answers = isPrecompile ? [] : decoder.answers(storage);
  if (answers.length > 0) {
    // Only now, because it loads ethers.
    const { ContractView } = await import("./view");
    const surprise = await new ContractView(reader, contract.kind, address).firstSurprise(answers);
    if (surprise) return surprise.hasAnswered ? OTHER_LAYOUT : { storage, problems: [NO_ANSWER] };
  }
  if (decoder.validators === undefined) return { storage, problems: [] };

  const { validators, problem } = await reader.validators(address);
  if (validators === undefined) return { storage, problems: [problem] };
  if (!isDeepStrictEqual(validators, decoder.validators(storage))) return OTHER_LAYOUT;
  const contradictions = contract.contradictions?.(slots, validators) ?? [];
  return { storage, problems: contradictions.map((one) => sentenceOf({ problem: one })) };
}

function asProblem(error: unknown): Reading<never> {
  if (error instanceof InputError) return { storage: null, problems: [error.message] };
  throw error;
}
