import { InputError } from "../../base/errors";
import { formatJsonPath, type JsonValue, parseJson } from "../../base/json";
import { type OnProgress, splitProgress } from "../../base/progress";
import { readText } from "../../base/read-text";
import type { GoQuorumConfig } from "../../consensus/goquorum";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { PARSING, READING } from "../effort";
import type { Genesis } from "../model";
import { genesisOf } from "../parse";
import { type GenesisReading, readGenesis } from "../read/genesis";
import { onGoQuorum } from "./catalogue";
import { readGoQuorumGenesis } from "./read";
import { clientOf, type ClientOptions } from "./recognise";

/** `engines` are Besu's, and so empty for GoQuorum. */
export interface AnyGenesis extends Pick<GenesisReading, "config" | "engines" | "faults" | "accountKeys"> {
  readonly genesis: Genesis;
  /** Present exactly when the file is GoQuorum's. */
  readonly goQuorum: GoQuorumConfig | undefined;
}

/** Reads a genesis from a file or an object as the client that it was written for does: Besu or GoQuorum. */
export async function loadAnyGenesis(
  pathOrObject: string | object,
  onProgress?: OnProgress,
  options: ClientOptions = {},
): Promise<AnyGenesis> {
  const isFile = typeof pathOrObject === "string";
  const source = isFile ? pathOrObject : "The genesis";
  const [onParsing, onReading] = splitProgress(onProgress, PARSING, READING);
  const json = isFile
    ? parseJson((await readText(source)).text, { source, lenient: true, onProgress: onParsing })
    : (pathOrObject as JsonValue);
  return readAnyGenesis(json, source, options, onReading);
}

/**
 * Throws an {@link InputError} at the first value that has no meaning.
 * @param source The name that messages give the genesis.
 */
export function readAnyGenesis(
  json: JsonValue,
  source: string,
  options: ClientOptions = {},
  onProgress?: OnProgress,
): AnyGenesis {
  if (clientOf(json, options.client) === "besu") {
    const reading = readGenesis(json, PINNED_RELEASE, onProgress);
    const { config, engines, faults, accountKeys } = reading;
    return { genesis: genesisOf(reading, source), goQuorum: undefined, config, engines, faults, accountKeys };
  }
  const { genesis, goQuorum, config, faults, accountKeys, unreadable } = readGoQuorumGenesis(
    json,
    onProgress,
  );
  if (unreadable === undefined)
    return { genesis, goQuorum, config, engines: [], faults: faults.map(onGoQuorum), accountKeys };
  const { path, problem, fix } = unreadable;
  const place = path.length === 0 ? source : `${source}, at ${formatJsonPath(path)}`;
  throw new InputError("GENESIS_INVALID", `${place}: ${problem} in a GoQuorum genesis. ${fix}.`);
}
