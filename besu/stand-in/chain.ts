/** A chain that starts as the user's does, under keys that we hold. The simulator shows that before Besu is asked. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { releaseOrPinned } from "../../consensus/rules/releases/release";
import { loadAnyGenesis, type RulesOptions } from "../../genesis/load";
import { type JsonObject, parseJson } from "../../input/json";
import { startChain } from "../../rehearsal/planning/start";
import { nextSet } from "../../simulator/faults";
import { type SourceGenesis, withStandIns } from "./genesis";
import { StandIns } from "./keys";
import { SlotOrigins } from "./slots";

export interface StandInChain {
  readonly genesis: JsonObject;
  readonly standIns: StandIns;
  /** Those of block 1, ascending, under the user's own addresses. */
  readonly validators: readonly Address[];
}

export function refuseStandIns(reason: string): never {
  throw new InputError("STAND_INS_IMPOSSIBLE", { problem: reason });
}

/** Throws STAND_INS_IMPOSSIBLE for a chain that Besu cannot run under keys of ours. */
export async function readSourceGenesis(
  text: string,
  source: string,
  { besuVersion, client }: RulesOptions = {},
): Promise<SourceGenesis> {
  const json = parseJson(text, { source, lenient: true }) as JsonObject;
  const { genesis, goQuorum } = await loadAnyGenesis(json, undefined, {
    release: releaseOrPinned(besuVersion),
    client,
  });
  if (goQuorum)
    refuseStandIns(`${source} is a GoQuorum genesis, which Besu runs by other rules or not at all.`);
  if (genesis.config.ecCurve !== "secp256k1")
    refuseStandIns(
      `${source} has keys on ${genesis.config.ecCurve}, and stand-in keys are made only on secp256k1.`,
    );
  return { json, genesis, options: { besuVersion, client } };
}

export interface StandInOptions {
  /** Further nodes and accounts. */
  readonly others?: Iterable<Address>;
  /** What the contracts have been seen to hash, if more than `getValidators()` is to work. */
  readonly origins?: SlotOrigins;
  /** Keys from an earlier call, to use again. */
  readonly standIns?: StandIns;
}

/**
 * Gives a stand-in to each validator of block 1, to each that a transition lists, and to each of `others`.
 * Throws STAND_INS_IMPOSSIBLE unless the new genesis then has just the stand-ins of those validators.
 */
export async function standInChain(
  source: SourceGenesis,
  { others = [], origins = new SlotOrigins(), standIns: given }: StandInOptions = {},
): Promise<StandInChain> {
  const { node } = await startChain(source.json, source.options);
  origins.watch(node.machine);
  const validators = (await nextSet(node)).members;
  const listed = node.chain.rules.overrides.flatMap((override) => override.validators);
  const { alloc, header } = source.genesis;
  // Block 0's coinbase decides who proposes block 1, by its place among the validators.
  const standIns = given ?? StandIns.for([...validators, ...listed, header.coinbase, ...others]);
  origins.guess(standIns.keys.keys(), alloc);

  const genesis = withStandIns(source, standIns, origins);
  const found = await firstValidatorsOf(genesis, source.options);
  if (found.join() !== validators.map(standIns.of).join()) {
    const kept = found.filter((one) => one !== ZERO_ADDRESS && standIns.originalOf(one) === one).length;
    const effect =
      kept > 0 ? `${formatNumber(kept)} of its validators still have no stand-in` : "it gives another set";
    refuseStandIns(
      `The validator contract cannot be given stand-in keys: with the addresses replaced in its code and storage, ${effect}.`,
    );
  }
  return { genesis, standIns, validators };
}

export async function firstValidatorsOf(
  genesis: JsonObject,
  options: RulesOptions,
): Promise<readonly Address[]> {
  return (await nextSet((await startChain(genesis, options)).node)).members;
}
