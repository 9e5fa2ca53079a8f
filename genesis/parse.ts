import type { Release } from "../consensus/rules/releases/release";
import { type JsonValue } from "../input/json";
import type { Genesis } from "./model";
import { type Fault, invalidGenesis, kindOf } from "./read/faults";
import { type GenesisReading, readGenesis } from "./read/genesis";

/**
 * Reads a genesis as Besu does, and throws an `InputError` at the first value that Besu refuses. What leaves
 * the hash well defined is let through: any engine or none, extraData that does not decode, GoQuorum's settings.
 * @param source The name that messages give the genesis.
 */
export function parseGenesis(json: unknown, source = "The genesis", release?: Release): Genesis {
  return genesisOf(readGenesis(json as JsonValue, release), source);
}

/** The genesis that was read, unless a fault leaves it without a meaning. */
export function genesisOf(reading: GenesisReading, source: string): Genesis {
  const fault = firstUnreadable(reading);
  if (fault === undefined) return reading.genesis;
  throw invalidGenesis(source, fault);
}

function firstUnreadable({ faults, config, engines }: GenesisReading): Fault | undefined {
  // GoQuorum's engine settings have forms of their own, such as 0 for the default.
  const isGoQuorum = faults.some(
    ({ code, path }) => code === "TRANSITIONS_ARRAY" || (code === "KEY_GOQUORUM" && path.length === 2),
  );
  const excused = isGoQuorum ? engines.map(({ bft }) => config.pathOf(bft.engine)) : [];
  return faults.find((fault) => {
    const { path } = fault;
    return (
      kindOf(fault).isUnreadable &&
      !excused.some((start) => start.every((step, depth) => path[depth] === step))
    );
  });
}
