import { InputError } from "../base/errors";
import { type Finding, warning } from "../base/findings";
import { INPUT_LIMITS } from "../base/limits";
import type { OnProgress } from "../base/progress";
import { JsonSyntaxError, parseJsonDocument } from "./json";
import { createLineFinder } from "./json-outline";
import type { ParsedData } from "./parsed-data";
import { type DecodedText, readText } from "./read-text";
import { repeatedKey, TextSyntaxError } from "./syntax-error";

export interface DataFile extends ParsedData {
  readonly encoding: DecodedText["encoding"];
}

/**
 * Reads the JSON or YAML that people write. JSON may have comments and trailing commas; no key may repeat.
 * @param maxBytes One of {@link INPUT_LIMITS}.
 */
export async function readData(
  file: string,
  onProgress?: OnProgress,
  maxBytes: number = INPUT_LIMITS.listBytes,
): Promise<DataFile> {
  const { text, encoding } = await readText(file, maxBytes);
  return { ...(await parseData(text, file, onProgress)), encoding };
}

/** A warning if the encoding was guessed, for a file whose text is to be stored on a chain. */
export function encodingDoubts(file: string, encoding: DataFile["encoding"]): Finding[] {
  if (encoding !== "windows-1252") return [];
  const words = {
    problem: "The file is not UTF-8, so its letters were read as Windows-1252",
    fix: "If strings in it use another code page, save it as UTF-8",
  };
  return [warning("ENCODING_ASSUMED", words, file)];
}

/** @param source The name that messages give the text. Its extension, if it has one, tells the format. */
export async function parseData(text: string, source: string, onProgress?: OnProgress): Promise<ParsedData> {
  if (text.trim() === "") {
    throw new InputError("DATA_EMPTY", {
      problem: `${source} is empty`,
      fix: "Check that it is the right file",
    });
  }
  const asYaml = async (): Promise<ParsedData> => (await import("./yaml")).parseYaml(text, source);
  const isNamedJson = /\.jsonc?$/i.test(source);
  if (!isNamedJson && !/^\s*([{[]|\/[/*])/.test(text)) return asYaml();
  try {
    return parseJsonData(text, source, onProgress);
  } catch (error) {
    // YAML's flow style starts as JSON does.
    if (isNamedJson || !(error instanceof JsonSyntaxError) || /^\s*\//.test(text)) throw error;
    return asYaml();
  }
}

function parseJsonData(text: string, source: string, onProgress?: OnProgress): ParsedData {
  const { value, duplicates } = parseJsonDocument(text, { source, lenient: true, onProgress });
  if (duplicates[0] !== undefined) {
    const { line, column, path } = duplicates[0];
    throw new TextSyntaxError("DUPLICATE_KEY", source, { line, column }, repeatedKey(String(path.at(-1))));
  }
  return { value, lineOf: createLineFinder(text) };
}
