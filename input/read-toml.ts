import { parse, TomlError } from "smol-toml";

import { INPUT_LIMITS } from "../base/limits";
import { pastingFault } from "./pasted-text";
import { readText } from "./read-text";
import { TextSyntaxError } from "./syntax-error";

export async function readToml(file: string): Promise<Readonly<Record<string, unknown>>> {
  return parseToml((await readText(file, INPUT_LIMITS.smallFileBytes)).text, file);
}

export function parseToml(rawText: string, file: string): Readonly<Record<string, unknown>> {
  // DOS tools end a file with Ctrl-Z, and the old Mac a line with a bare return.
  const text = rawText.replace(/\r\n?/g, "\n").replace(/\cZ\s*$/, "");
  try {
    return parse(text, { integersAsBigInt: "asNeeded" });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // Without the cause, which quotes lines that may hold a password.
    const { line, column } = error;
    const words = pastingFault(text.split("\n")[line - 1] ?? "") ?? {
      problem: "this is not valid TOML",
      fix: "Check the quotes and brackets there",
    };
    throw new TextSyntaxError("BAD_TOML", file, { line, column }, words, `${file}:${line}:${column}`);
  }
}
