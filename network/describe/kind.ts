/** Tells apart the files that a network can be made from. */
import { isJsonObject, type JsonValue } from "../../input/json";
import { readData } from "../../input/read-data";

export type FileKind =
  "network" | "organisation" | "cryptogen" | "blockchain-config" | "genesis" | "template";

export async function kindOfFile(file: string): Promise<FileKind> {
  const { value } = await readData(file);
  return kindOf(value);
}

export function kindOf(value: JsonValue): FileKind {
  const keys = isJsonObject(value) ? Object.keys(value).map((key) => key.toLowerCase()) : [];
  const has = (...names: string[]): boolean => names.some((name) => keys.includes(name));
  if (has("format", "tlsauthority")) return "organisation";
  if (has("peerorgs", "ordererorgs")) return "cryptogen";
  if (has("variables", "template", "platform")) return "template";
  if (has("blockchain")) return "blockchain-config";
  // A network file in which somebody has guessed at a section.
  if (has("validators", "rpcnodes", "hosts", "organisations", "organizations")) return "network";
  if (has("genesis")) return "blockchain-config";
  return has("config", "extradata") ? "genesis" : "network";
}
