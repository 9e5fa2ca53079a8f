import { parse, TomlError } from "smol-toml";

import { InputError } from "./errors";
import { INPUT_LIMITS } from "./limits";
import { readText } from "./read-text";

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
    const wayOut = wayOutOf(text.split("\n")[error.line - 1] ?? "");
    throw new InputError("BAD_TOML", `${file}:${error.line}:${error.column} is not valid TOML. ${wayOut}`);
  }
}

/** Besu would refuse these too, so they are named and not forgiven. */
function wayOutOf(line: string): string {
  if (line.startsWith("```")) return "Remove the Markdown fence.";
  if (/[\u2018\u2019\u201c\u201d]/.test(line)) return "Replace the line's curly quotes with straight ones.";
  if (/[^\S \t]|\p{Cf}/u.test(line))
    return "The line has a no-break space or an invisible character: retype it.";
  return "Check the quotes and brackets there.";
}
