/** Who takes part in the trial of a genesis, and on which file. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { countOf } from "../../base/count";
import { detectExtraData } from "../../consensus/extra-data-formats";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { JsonObject } from "../../input/json";
import { startChain } from "../../rehearsal/planning/start";
import { nextSet } from "../../simulator/faults";
import { standInChain } from "../stand-in/chain";
import { withFewerValidators } from "../stand-in/fewer";
import { type SourceGenesis, withStandIns } from "../stand-in/genesis";
import { type StandInKey, StandIns } from "../stand-in/keys";
import { SlotOrigins } from "../stand-in/slots";

export interface TrialSetup {
  readonly genesis: JsonObject;
  readonly standIns: StandIns;
  /** None for a genesis without a BFT engine. */
  readonly rules: Rulebook | undefined;
  /** A chain without validators has none. */
  readonly nodes: readonly StandInKey[];
  /** How many blocks make a turn. */
  readonly turn: number;
  /** What was left out, as sentences. */
  readonly limits: readonly string[];
}

/** Four need the seals of three, and so show what one or two cannot. */
const MOST_VALIDATORS = 4;
/** A transition this early is met during the trial, so its validators must be running. */
const EARLY_BLOCKS = 12;

/** Throws STAND_INS_IMPOSSIBLE if no keys of ours can validate on it. */
export async function setUpTrial(source: SourceGenesis): Promise<TrialSetup> {
  const { options } = source;
  if (!(await startChain(source.json, options)).node.chain.makesBlocks) return setupWithoutEngine(source);
  const chain = await standInChain(source);
  const { standIns } = chain;
  const all = chain.validators.map(standIns.of);
  // A repeat or the zero address is a fault that a shorter list might lose.
  const isSound = new Set([...all, ZERO_ADDRESS]).size === all.length + 1;
  const isLarge = isSound && all.length > MOST_VALIDATORS;
  const fewer = isLarge ? await withFewerValidators(chain.genesis, all, MOST_VALIDATORS, options) : undefined;
  const genesis = fewer ?? chain.genesis;

  const { node } = await startChain(genesis, options);
  const { members } = await nextSet(node);
  const { rules } = node.chain;
  const listed = rules.overrides.flatMap(({ block, validators }) =>
    block <= EARLY_BLOCKS ? validators : [],
  );
  const share = `Blocks were made by ${MOST_VALIDATORS} of the ${countOf(all.length, "validator")}, with the list cut short.`;
  return {
    ...{ genesis, standIns, rules, turn: Math.max(members.length, 2) },
    nodes: keysOf(standIns, [...members, ...listed]),
    limits: fewer ? [share] : [],
  };
}

/** Its author may still mean those in extraData to make blocks, so they are given the chance. */
function setupWithoutEngine(source: SourceGenesis): TrialSetup {
  const { extraData } = source.genesis.header;
  const decoded = detectExtraData(extraData);
  const listed = "validators" in decoded ? decoded.validators : [];
  const standIns = StandIns.for(listed);
  const nodes = [...standIns.keys.values()].slice(0, MOST_VALIDATORS);
  return {
    genesis: withStandIns(source, standIns, new SlotOrigins()),
    standIns,
    rules: undefined,
    nodes,
    turn: 2,
    limits: [],
  };
}

function keysOf(standIns: StandIns, addresses: readonly Address[]): StandInKey[] {
  return [...standIns.keys.values()].filter(({ address }) => addresses.includes(address));
}
