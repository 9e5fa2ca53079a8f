import { type OnProgress, splitProgress } from "../base/progress";
import type { GoQuorumConfig } from "../consensus/goquorum";
import { goQuorumRulebook } from "../consensus/rules/goquorum";
import type { ReleaseOptions } from "../consensus/rules/releases/choose";
import { PINNED_RELEASE, type Release } from "../consensus/rules/releases/release";
import type { Rulebook } from "../consensus/rules/rulebook";
import { type JsonObject, type JsonValue, parseJsonDocument } from "../input/json";
import { clientOf, type ClientOptions } from "./client";
import { PARSING, READING } from "./effort";
import { onGoQuorum } from "./goquorum/catalogue";
import { readGoQuorumGenesis } from "./goquorum/read";
import type { Genesis } from "./model";
import { genesisOf } from "./parse";
import { readConfig } from "./read/config";
import { type Fault, invalidGenesis } from "./read/faults";
import { type GenesisReading, readGenesis } from "./read/genesis";
import { Section } from "./read/section";
import { textFaults } from "./read/text";
import { rulebookOf } from "./rulebook";
import { type GenesisSource, nameOfGenesis, openGenesis } from "./source";

/** `engines` are Besu's, and so empty for GoQuorum. */
export interface AnyGenesis extends Pick<GenesisReading, "config" | "engines" | "faults" | "accountKeys"> {
  readonly genesis: Genesis;
  /** Present exactly when the file is GoQuorum's. */
  readonly goQuorum: GoQuorumConfig | undefined;
  /** How its blocks are built and judged. Absent unless its engine is a BFT one. */
  readonly rules: Rulebook | undefined;
  /** The file without its accounts, which is quick to read again. */
  readonly outline: JsonObject;
  /** What was let through in the text of its file, such as a comment. */
  readonly textFaults: readonly Fault[];
}

/** Whose rules apply to a chain, where neither its genesis nor its nodes settle it. */
export interface RulesOptions extends ClientOptions, ReleaseOptions {}

export interface LoadOptions extends ClientOptions {
  /** The release of Besu that reads it. Default: the pinned one. */
  readonly release?: Release | undefined;
}

/** Reads a genesis from a file or an object as the client that it was written for does: Besu or GoQuorum. */
export async function loadAnyGenesis(
  given: GenesisSource,
  onProgress?: OnProgress,
  options: LoadOptions = {},
): Promise<AnyGenesis> {
  const [onParsing, onReading] = splitProgress(onProgress, PARSING, READING);
  const source = nameOfGenesis(given);
  const { file, json } = await openGenesis(given);
  if (!file) return readAnyGenesis(json, source, options, onReading);
  const document = parseJsonDocument(file.text, { source, lenient: true, onProgress: onParsing });
  return {
    ...readAnyGenesis(document.value, source, options, onReading),
    textFaults: textFaults(file, document).map(({ fault }) => fault),
  };
}

/**
 * Throws an `InputError` at the first value that has no meaning.
 * @param source The name that messages give the genesis.
 */
export function readAnyGenesis(
  json: JsonValue,
  source: string,
  options: LoadOptions = {},
  onProgress?: OnProgress,
): AnyGenesis {
  const { release = PINNED_RELEASE } = options;
  if (clientOf(json, options.client) === "besu") {
    const reading = readGenesis(json, release, onProgress);
    const { config, engines, faults, accountKeys } = reading;
    const genesis = genesisOf(reading, source);
    const rules = rulebookOf({ config: genesis.config, engines }, config, release);
    return { genesis, goQuorum: undefined, rules, config, engines, faults, accountKeys, ...asWritten(json) };
  }
  const { genesis, goQuorum, config, faults, accountKeys, unreadable } = readGoQuorumGenesis(
    json,
    onProgress,
  );
  if (unreadable === undefined) {
    const { engine, forks } = genesis.config;
    const isBft = engine === "qbft" || engine === "ibft1";
    const rules = isBft ? goQuorumRulebook(goQuorum, forks, release) : undefined;
    return {
      genesis,
      goQuorum,
      rules,
      config,
      engines: [],
      faults: faults.map(onGoQuorum),
      accountKeys,
      ...asWritten(json),
    };
  }
  const { problem, fix } = unreadable;
  throw invalidGenesis(source, unreadable, { problem: `${problem} in a GoQuorum genesis`, fix });
}

function asWritten(json: JsonValue): Pick<AnyGenesis, "outline" | "textFaults"> {
  const members = Object.entries(json as JsonObject).map(([key, value]): [string, JsonValue] => [
    key,
    /^alloc$/i.test(key) && value ? {} : value,
  ]);
  return { outline: Object.fromEntries(members), textFaults: [] };
}

/** The same genesis as another release of Besu reads it. Only `config` is read again. */
export function underRelease(loaded: AnyGenesis, release: Release): AnyGenesis {
  return loaded.goQuorum || loaded.rules?.release === release ? loaded : withConfigKeys(loaded, {}, release);
}

/** A Besu genesis with these keys of `config` set, as `release` reads it. */
export function withConfigKeys(loaded: AnyGenesis, changes: JsonObject, release: Release): AnyGenesis {
  const { genesis, config: section } = loaded;
  const changed = Object.keys(changes).map((key) => key.toLowerCase());
  const kept = section.keys.filter((key) => !changed.includes(key.toLowerCase()));
  const members = {
    ...Object.fromEntries(kept.map((key) => [key, section.written(key) ?? null])),
    ...changes,
  };
  const faults = loaded.faults.filter(({ path }) => path[0] !== section.path[0]);
  const config = new Section(members, section.path, faults, release);
  const reading = readConfig(config, release);
  return {
    ...loaded,
    config,
    faults,
    genesis: { ...genesis, config: { ...genesis.config, ...reading.config } },
    engines: reading.engines,
    rules: rulebookOf(reading, config, release),
  };
}
