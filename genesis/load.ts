import { parseJson } from "../base/json";
import { readText } from "../base/read-text";
import type { Genesis } from "./model";
import { parseGenesis } from "./parse";

/**
 * Reads a genesis from a file or an object. A file may be in any encoding and hold comments and trailing commas;
 * whether Besu would take it so is for `checkGenesis` to say.
 */
export async function loadGenesis(pathOrObject: string | object): Promise<Genesis> {
  if (typeof pathOrObject !== "string") return parseGenesis(pathOrObject);
  const { text } = await readText(pathOrObject);
  return parseGenesis(parseJson(text, { source: pathOrObject, lenient: true }), pathOrObject);
}
