import { InputError } from "../base/errors";
import type { DecodedText } from "./read-text";

/** The inverse of `decodeText`, for writing a user's file back as it was saved. */
export async function encodeText({
  text,
  encoding,
  hasByteOrderMark,
  isLossy,
}: DecodedText): Promise<Buffer> {
  if (isLossy) {
    const words = {
      problem: "The file has characters in an unknown encoding, which editing it would damage",
      fix: "Save it as UTF-8",
    };
    throw new InputError("FILE_NOT_TEXT", words);
  }
  const marked = hasByteOrderMark ? `\ufeff${text}` : text;
  if (encoding === "utf-8") return Buffer.from(marked);
  return (await import("iconv-lite")).default.encode(marked, encoding, { addBOM: false });
}
