import { type JsonObject, type JsonValue, parseJson } from "../../base/json";
import { type OnProgress, splitProgress } from "../../base/progress";
import { readText } from "../../base/read-text";
import type { GoQuorumConfig } from "../../consensus/goquorum";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { PARSING, READING } from "../effort";
import type { Genesis } from "../model";
import { genesisOf } from "../parse";
import { type GenesisReading, readGenesis } from "../read/genesis";
import { Section } from "../read/section";
import { parseGoQuorumGenesis } from "./parse";
import { isGoQuorumGenesis } from "./recognise";

/** `engines` and `faults` are what Besu's reading found, and are empty for GoQuorum. */
export interface AnyGenesis extends Pick<GenesisReading, "config" | "engines" | "faults"> {
  readonly genesis: Genesis;
  /** Present exactly when the file is GoQuorum's. */
  readonly goQuorum: GoQuorumConfig | undefined;
}

/** Reads a genesis from a file or an object as the client that it was written for does: Besu or GoQuorum. */
export async function loadAnyGenesis(
  pathOrObject: string | object,
  onProgress?: OnProgress,
): Promise<AnyGenesis> {
  const isFile = typeof pathOrObject === "string";
  const source = isFile ? pathOrObject : "The genesis";
  const [onParsing, onReading] = splitProgress(onProgress, PARSING, READING);
  const json = isFile
    ? parseJson((await readText(source)).text, { source, lenient: true, onProgress: onParsing })
    : pathOrObject;
  if (isGoQuorumGenesis(json)) {
    const root = new Section(json as JsonObject, [], []);
    const config = root.child("config") ?? root;
    return { ...parseGoQuorumGenesis(root, config, source, onReading), config, engines: [], faults: [] };
  }
  const reading = readGenesis(json as JsonValue, PINNED_RELEASE, onReading);
  const { config, engines, faults } = reading;
  return { genesis: genesisOf(reading, source), goQuorum: undefined, config, engines, faults };
}
