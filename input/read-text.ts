import { isUtf8 } from "node:buffer";

import { InputError } from "../base/errors";
import { INPUT_LIMITS } from "../base/limits";
import { readFileBytes, readStreamBytes } from "./read-bytes";

/** What people take for the file itself, by its first bytes. */
const OTHER_FORMATS: readonly (readonly [start: RegExp, kind: string, wayOut: string])[] = [
  [/^(?:PK\cC\cD|\xd0\xcf\cQ\xe0)/, "a spreadsheet or an archive", "Export it as CSV"],
  [/^.\x8b\cH/, "compressed with gzip", "Unpack it"],
  [/^%PDF-\d/, "a PDF", "Copy its text into a plain file"],
  [/^\{\\rtf1/, "rich text (RTF)", "Save it as plain text"],
  [/^\s*<(?:!doctype html|html)[\s>]/i, "a web page", "Download the raw file"],
  [/^version \S+git-lfs/, "a Git LFS pointer", "Fetch the file with git lfs pull"],
];

export interface DecodedText {
  /** Without a byte order mark. Line ends are as they were. */
  readonly text: string;
  readonly encoding: "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";
  readonly hasByteOrderMark: boolean;
  /** Set if some bytes mean nothing in that encoding, so that writing the text back would change them. */
  readonly isLossy?: boolean;
}

/**
 * Reads a text file, or a pipe, as people save it. Every file that users write for us comes in through here.
 * @param maxBytes One of {@link INPUT_LIMITS}.
 * @param source What to call a file that is too large or no text.
 */
export async function readText(
  file: string,
  maxBytes: number = INPUT_LIMITS.fileBytes,
  source = file,
): Promise<DecodedText> {
  const options = { maxBytes, vet: (start: Buffer) => decodeText(start, source) };
  return decodeText(await readFileBytes(file, options, source), source);
}

export async function readStandardInput(source: string): Promise<DecodedText> {
  const options = { maxBytes: INPUT_LIMITS.fileBytes, vet: (start: Buffer) => decodeText(start, source) };
  return decodeText(await readStreamBytes(process.stdin, source, options), source);
}

/** @param source The name that messages give the bytes. */
export async function decodeText(bytes: Buffer, source: string): Promise<DecodedText> {
  const refuse = (kind: string, wayOut: string): InputError =>
    new InputError("FILE_NOT_TEXT", { problem: `${source} is ${kind}`, fix: `${wayOut} and try again` });
  const start = bytes.toString("latin1", 0, 64);
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (other) throw refuse(other[1], other[2]);

  const encoding = detectEncoding(bytes);
  const decoded =
    encoding === "utf-8"
      ? bytes.toString("utf8")
      : (await import("iconv-lite")).default.decode(bytes, encoding, { stripBOM: false });
  if (decoded.includes("\0")) throw refuse("not text", "Save it as UTF-8");
  const hasByteOrderMark = decoded.startsWith("\ufeff");
  const isLossy =
    encoding === "utf-8" ? !isUtf8(bytes) : encoding === "windows-1252" && decoded.includes("\ufffd");
  return {
    text: hasByteOrderMark ? decoded.replace(/^\ufeff+/, "") : decoded,
    encoding,
    hasByteOrderMark,
    isLossy,
  };
}

function detectEncoding(bytes: Buffer): DecodedText["encoding"] {
  // Without a mark, a first character in ASCII still shows the width and the byte order.
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return "utf-32le";
  if (/^0000(feff|00..)/.test(start)) return "utf-32be";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  if (/^(feff|00..)/.test(start)) return "utf-16be";
  // Any single-byte code page will do: the data that matters is ASCII in all of them.
  return start.startsWith("efbbbf") || isUtf8(bytes) ? "utf-8" : "windows-1252";
}
