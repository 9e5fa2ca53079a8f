/** Besu passes over keys that it does not know without a word, so a slip of the finger means a default. */
import { distance } from "fastest-levenshtein";

import { quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Fault } from "./faults";
import { releaseFault } from "./release-keys";
import type { Section } from "./section";

/** Keys that people add for other people. */
const REMARK = /^([_$#/]|(comments?|description|label|name|notes?|contractname)$)/i;

const SECRET = /mnemonic|seed|passphrase|password|secret|priv(ate)?[\s_-]?key/i;

export const PUBLISHED_SECRET = {
  code: "PRIVATE_KEY_PUBLISHED",
  problem: "A private key or another secret does not belong in a genesis",
  fix: "Remove it, and use another account if the file has been shared",
} as const;

export interface Vocabulary {
  readonly known: readonly string[];
  /** Keys that only GoQuorum reads. */
  readonly goQuorum?: readonly string[];
  /** Keys, in lower case, whose mistake is known. */
  readonly mistaken?: ReadonlyMap<string, Omit<Fault, "path">>;
}

/** For `mistaken`: keys that Besu reads, but only at another level of the file. */
export function misplaced(keys: readonly string[], fix: string): [string, Omit<Fault, "path">][] {
  return keys.map((key) => [
    key.toLowerCase(),
    { code: "KEY_UNKNOWN", problem: `"${key}" is at the wrong level`, fix },
  ]);
}

export function reportUnknownKeys(section: Section, { known, goQuorum = [], mistaken }: Vocabulary): void {
  for (const key of section.keys) {
    const isKey = (name: string): boolean => name.toLowerCase() === key.toLowerCase();
    if ((section.written(key) ?? null) === null) continue;
    if (known.some(isKey)) {
      const fault = releaseFault(section, key);
      if (fault) section.report(key, fault);
      continue;
    }
    if (SECRET.test(key)) section.report(key, PUBLISHED_SECRET);
    if (SECRET.test(key) || REMARK.test(key)) continue;
    const fault =
      mistaken?.get(key.toLowerCase()) ??
      (goQuorum.some(isKey)
        ? { code: "KEY_GOQUORUM", problem: "Only GoQuorum reads this key", fix: "Remove it" }
        : unknownKey(key, known));
    section.report(key, fault);
  }
}

function unknownKey(key: string, known: readonly string[]): Omit<Fault, "path"> {
  const problem = `${quote(key, 40)} is not a key that belongs here`;
  const bare = key.toLowerCase().replace(/[\s_-]/g, "");
  // Forks up to the merge are scheduled by block, later ones by time.
  const otherScale = bare.endsWith("block") ? bare.replace(/block$/, "time") : bare.replace(/time$/, "block");
  const meant = known.find((name) => name.toLowerCase() === otherScale) ?? closestName(bare, known);
  if (meant === undefined) return { code: "KEY_UNKNOWN", problem, fix: "Remove it, or correct its name" };
  // eip160Block is one edit from eip150Block, and is not a slip.
  const digitsOf = (name: string): string => name.replace(/\D/g, "");
  const isSlip = distance(bare, meant.toLowerCase()) <= 2 && digitsOf(bare) === digitsOf(meant);
  return {
    code: "KEY_UNKNOWN",
    problem,
    fix: `Write "${meant}" if that is meant`,
    repair: isSlip ? { key: meant } : undefined,
  };
}
