import { filesIn } from "./created-network";

/** The digits of every secp256k1 key in a folder, and a line of every key in PEM form. */
export function secretsIn(folder: string): string[] {
  return Object.entries(filesIn(folder))
    .filter(([name]) => /\bkey$/.test(name))
    .map(([, text]) => (text.startsWith("-----") ? text.split("\n")[2]! : text.trim().slice(-64)));
}
