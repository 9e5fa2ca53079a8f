import { parse, TomlError } from "smol-toml";

import { InputError } from "../../base/errors";
import { readText } from "../../base/read-text";

export async function readToml(file: string): Promise<Readonly<Record<string, unknown>>> {
  const { text } = await readText(file);
  try {
    // DOS tools end a file with Ctrl-Z, and the old Mac a line with a bare return.
    return parse(text.replace(/\r\n?/g, "\n").replace(/\cZ\s*$/, ""));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // Without the cause, which quotes lines that may hold a password.
    const place = `${file}:${error.line}:${error.column}`;
    throw new InputError("BAD_TOML", `${place} is not valid TOML. Check the quotes and brackets there.`);
  }
}
