/** What the two extra-data commands take: the flags and input of `besu rlp`, and a little more. */
import { InputError, quote } from "../../../base/errors";
import type { ExtraDataFormat } from "../../../consensus/extra-data";
import type { ExtraDataInput } from "../../../genesis/extra-data-text";
import { readStandardInput, readText } from "../../../input/read-text";

export interface ExtraDataFlags {
  readonly from?: string;
  readonly to?: string;
  readonly type?: string;
  readonly force?: boolean;
}

const TYPES = new Map<string, ExtraDataFormat>([
  ["qbft", "qbft"],
  ["qbft_extra_data", "qbft"],
  ["ibft2", "ibft2"],
  ["ibft_extra_data", "ibft2"],
  ["ibft1", "ibft1"],
]);

export function parseType(text: string): ExtraDataFormat {
  const format = TYPES.get(text.toLowerCase());
  if (format) return format;
  throw new InputError("BAD_USAGE", {
    problem: `--type cannot be ${quote(text, 40)}`,
    fix: "Choose qbft (QBFT_EXTRA_DATA), ibft2 (IBFT_EXTRA_DATA) or ibft1",
  });
}

/** The arguments or the one file that they name, else the `--from` file, else standard input. */
export async function readInput(words: readonly string[], from: string | undefined): Promise<ExtraDataInput> {
  if (words.length > 0 && from !== undefined)
    throw new InputError("BAD_USAGE", {
      problem: "There are both arguments and --from",
      fix: "Give one of them",
    });
  if (words.length === 1 && words.every(isFileName)) return readInput([], words[0]);
  if (words.length > 0) return { text: words.join(" "), source: "The argument" };
  if (from !== undefined && from !== "-") return { text: (await readText(from)).text, source: from };
  if (process.stdin.isTTY)
    throw new InputError("BAD_USAGE", {
      problem: "There is no input",
      fix: "Give it as an argument, with --from, or through a pipe",
    });
  const source = "Standard input";
  return { text: (await readStandardInput(source)).text, source };
}

/** Neither hex nor JSON begins as a name does and holds a dot or a slash. */
function isFileName(word: string): boolean {
  return word === "-" || (/^(?!0x|\s*[[{"])/i.test(word) && /[./\\]/.test(word));
}
