import { type JsonObject, parseJson } from "../../base/json";
import { readText } from "../../base/read-text";
import type { GoQuorumConfig } from "../../consensus/goquorum";
import type { Genesis } from "../model";
import { parseGenesis } from "../parse";
import { parseGoQuorumGenesis } from "./parse";
import { isGoQuorumGenesis } from "./recognise";

export interface AnyGenesis {
  readonly genesis: Genesis;
  /** Present exactly when the file is GoQuorum's. */
  readonly goQuorum: GoQuorumConfig | undefined;
}

/** Reads a genesis from a file or an object as the client that it was written for does: Besu or GoQuorum. */
export async function loadAnyGenesis(pathOrObject: string | object): Promise<AnyGenesis> {
  const isFile = typeof pathOrObject === "string";
  const source = isFile ? pathOrObject : "The genesis";
  const json = isFile ? parseJson((await readText(source)).text, { source, lenient: true }) : pathOrObject;
  if (isGoQuorumGenesis(json)) return parseGoQuorumGenesis(json as JsonObject, source);
  return { genesis: parseGenesis(json, source), goQuorum: undefined };
}
