import type { DecodedText } from "./read-text";

/** The inverse of `decodeText`, for writing a user's file back as it was saved. */
export async function encodeText({ text, encoding, hasByteOrderMark }: DecodedText): Promise<Buffer> {
  const marked = hasByteOrderMark ? `\ufeff${text}` : text;
  if (encoding === "utf-8") return Buffer.from(marked);
  return (await import("iconv-lite")).default.encode(marked, encoding, { addBOM: false });
}
