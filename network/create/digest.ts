import { createHash } from "node:crypto";

/** 128 bits, which is enough to tell that something has changed. */
export function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
