/** The faults of a genesis file that no longer show once it has been parsed. */
import type { JsonDocument } from "../../input/json";
import type { DecodedText } from "../../input/read-text";
import type { TextPosition } from "../../input/syntax-error";
import type { Fault } from "./faults";
import { repeatedKey } from "./section";

export function isPlainUtf8({ encoding, hasByteOrderMark }: DecodedText): boolean {
  return encoding === "utf-8" && !hasByteOrderMark;
}

export function textFaults(
  file: DecodedText,
  { liberties, duplicates }: JsonDocument,
): { fault: Fault; position: TextPosition }[] {
  const form = file.encoding === "utf-8" ? "starts with a byte order mark" : `is saved as ${file.encoding}`;
  const encoding: Fault = {
    code: "FILE_ENCODING",
    path: [],
    problem: `The file ${form}`,
    fix: "Save it as UTF-8 without a mark",
  };
  return [
    ...(isPlainUtf8(file) ? [] : [{ fault: encoding, position: { line: 1, column: 1 } }]),
    ...liberties.map(({ kind, line, column }) => {
      const problem = `At line ${line}, column ${column}, there is a ${kind}, which JSON does not allow`;
      const fault: Fault = { code: "JSON_INVALID", path: [], problem, fix: "Remove it" };
      return { fault, position: { line, column } };
    }),
    ...duplicates.map(({ path, line, column }) => {
      const repeat = repeatedKey(path, String(path.at(-1)));
      const isAccount = path.length === 2 && path[0] === "alloc";
      const fault: Fault = isAccount ? { ...repeat, code: "ACCOUNT_REPEATED" } : repeat;
      return { fault, position: { line, column } };
    }),
  ];
}
