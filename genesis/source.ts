/** The forms in which a caller may give a genesis. Whatever takes one opens it here. */
import { isJsonObject, type JsonValue } from "../input/json";
import { formatJsonFile } from "../input/json-edit";
import { type DecodedText, decodeText, readText } from "../input/read-text";

/**
 * The path of a genesis file, the genesis as an object, or what `createGenesis`, `addTransition`, `fixGenesis` or
 * `predeployContract` returned.
 */
export type GenesisSource = string | object;

/** A file is judged by its text too, where it may have a comment or a key twice. */
export type OpenedGenesis =
  | { readonly file: DecodedText; readonly json?: undefined }
  | { readonly json: JsonValue; readonly file?: undefined };

/** What messages call it. */
export function nameOfGenesis(source: GenesisSource): string {
  return typeof source === "string" ? source : "The genesis";
}

export async function openGenesis(source: GenesisSource): Promise<OpenedGenesis> {
  if (typeof source === "string") return { file: await readText(source) };
  if (!isJsonObject(source) || "config" in source) return { json: source as JsonValue };
  // Each result is known by two of its fields, so that another tool's file with a `genesis` in it is not taken for one.
  const { genesis, file, text, content } = source as Readonly<Record<string, unknown>>;
  if (isJsonObject(genesis) && "settings" in source) return { json: genesis };
  if (isJsonObject(file) && typeof file.text === "string" && "path" in source)
    return { file: file as unknown as DecodedText };
  if (typeof text === "string" && "fixes" in source) return { file: inUtf8(text) };
  if (content instanceof Uint8Array && "previousHash" in source)
    return { file: await decodeText(Buffer.from(content), nameOfGenesis(source)) };
  return { json: source };
}

/** For a function that edits the text. An object is laid out as `createGenesis` writes it. */
export async function textOfGenesis(source: GenesisSource): Promise<DecodedText> {
  const { file, json } = await openGenesis(source);
  return file ?? inUtf8(formatJsonFile(json));
}

export function inUtf8(text: string): DecodedText {
  return { text, encoding: "utf-8", hasByteOrderMark: false, isLossy: false };
}
