/** Headers as people save them: from curl, from a script's loop, or from a library's `getBlock`. */
import { createScanner } from "jsonc-parser";

import { InputError } from "../../base/errors";
import { parseHeader, type StatedHeader } from "../../consensus/header-json";
import { type Client, clientNamedBy } from "../../genesis/client";
import { isJsonObject, type JsonObject, JsonSyntaxError, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";

export interface HeaderFile {
  /** Ascending, and each once. */
  readonly headers: readonly StatedHeader[];
  /** The genesis, if the file has one beside its blocks. */
  readonly genesis: JsonObject | undefined;
  /** Whose they are, if the file has the node's `web3_clientVersion` beside them as `client`. */
  readonly client: Client | undefined;
}

/** The members under which a header, or a list of them, may be wrapped. */
const WRAPPERS = ["result", "header", "block", "blocks", "headers"];

/** Reads one JSON value or several in a row. Each is a header, a JSON-RPC response, or a list of either. */
export async function readHeaderFile(file: string): Promise<HeaderFile> {
  const { text } = await readText(file);
  const found = new Map<string, StatedHeader>();
  let genesis: JsonObject | undefined;
  let client: Client | undefined;

  function collect(value: unknown, place: string, path: string): void {
    const here = path === "" ? place : `${place}, at ${path.replace(/^\./, "")}`;
    if (Array.isArray(value)) {
      value.forEach((item, index) => collect(item, place, `${path}[${index}]`));
      return;
    }
    if (isJsonObject(value) && !("parentHash" in value)) {
      if (isJsonObject(value.genesis)) genesis ??= value.genesis;
      client ??= clientNamedBy(value.client);
      if (value.result === null || "error" in value) {
        const words = {
          place: here,
          problem: "the node's answer holds no block",
          fix: "Fetch that block again, or remove the answer",
        };
        throw new InputError("HEADER_UNREADABLE", words);
      }
      const wrapper = WRAPPERS.find((key) => typeof value[key] === "object");
      const inner = value[wrapper ?? ""];
      // A hash may stand beside its header.
      const wrapped = wrapper === "header" && isJsonObject(inner) ? { hash: value.hash, ...inner } : inner;
      if (wrapper !== undefined) {
        collect(wrapped, place, `${path}.${wrapper}`);
        return;
      }
    }
    const stated = parseHeader(value, here);
    found.set([stated.statedHash, ...Object.values<unknown>({ ...stated.header })].join(), stated);
  }

  const values = splitValues(text);
  for (const { source, line } of values) {
    collect(parseValue(source, file, line), values.length > 1 ? `${file}, line ${line}` : file, "");
  }
  if (found.size === 0)
    throw new InputError("NO_HEADERS", {
      problem: `${file} holds no headers`,
      fix: "Check that it is the right file",
    });
  return { headers: [...found.values()].sort((a, b) => a.header.number - b.header.number), genesis, client };
}

/** Cuts the text after each outermost closing bracket. What is left over stays, for the parser to complain of. */
function splitValues(text: string): { source: string; line: number }[] {
  const values: { source: string; line: number }[] = [];
  const scanner = createScanner(text, true);
  let start: { offset: number; line: number } | undefined;
  let depth = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const offset = scanner.getTokenOffset();
    const mark = text.charAt(offset);
    if (depth === 0 && mark === ",") continue;
    start ??= { offset, line: scanner.getTokenStartLine() + 1 };
    if ("[{".includes(mark)) depth++;
    if (!"]}".includes(mark) || --depth > 0) continue;
    values.push({ source: text.slice(start.offset, offset + 1), line: start.line });
    [start, depth] = [undefined, 0];
  }
  return start ? [...values, { source: text.slice(start.offset), line: start.line }] : values;
}

function parseValue(source: string, file: string, firstLine: number): unknown {
  try {
    return parseJson(source, { source: file, lenient: true });
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    const { line, column } = error.position;
    throw new JsonSyntaxError(file, { line: firstLine + line - 1, column }, error);
  }
}
