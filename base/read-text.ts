import { isUtf8 } from "node:buffer";
import { readFile, stat } from "node:fs/promises";

import { InputError } from "./errors";
import { describeFileError } from "./file-error";

/** Node cannot hold a string much larger than this. */
const MAX_FILE_BYTES = 500 * 2 ** 20;

export interface DecodedText {
  /** Without a byte order mark. Line ends are as they were. */
  readonly text: string;
  readonly encoding: "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";
  readonly hasByteOrderMark: boolean;
  /** Set if some bytes mean nothing in that encoding, so that writing the text back would change them. */
  readonly isLossy?: boolean;
}

/** Reads a text file as people save it. Every file that users write for us comes in through here. */
export async function readText(file: string, maxBytes = MAX_FILE_BYTES): Promise<DecodedText> {
  let bytes: Buffer | undefined;
  try {
    if ((await stat(file)).size <= maxBytes) bytes = await readFile(file);
  } catch (cause) {
    throw new InputError("FILE_UNREADABLE", `Cannot read ${file}: ${describeFileError(cause)}`, { cause });
  }
  if (bytes === undefined) {
    const limit = `${Math.round(maxBytes / 2 ** 20)} MiB`;
    throw new InputError(
      "FILE_TOO_LARGE",
      `${file} is larger than ${limit}. Check that it is the right file.`,
    );
  }
  return decodeText(bytes, file);
}

/** @param source The name that messages give the bytes. */
export async function decodeText(bytes: Buffer, source: string): Promise<DecodedText> {
  const encoding = detectEncoding(bytes);
  const decoded =
    encoding === "utf-8"
      ? bytes.toString("utf8")
      : (await import("iconv-lite")).default.decode(bytes, encoding, { stripBOM: false });
  if (decoded.includes("\0")) {
    const kind = isWorkbook(bytes)
      ? "a spreadsheet or an archive. Export it as CSV"
      : "not text. Save it as UTF-8";
    throw new InputError("FILE_NOT_TEXT", `${source} is ${kind} and try again.`);
  }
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

function isWorkbook(bytes: Buffer): boolean {
  return ["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4));
}
