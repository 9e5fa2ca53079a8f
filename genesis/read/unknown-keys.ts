/** Besu passes over keys that it does not know without a word, so a slip of the finger means a default. */
import { distance } from "fastest-levenshtein";

import { quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Fault } from "./faults";
import { releaseFault } from "./release-keys";
import type { Section } from "./section";

/** Keys that people add for other people. */
const REMARK = /^([_$#/]|(comments?|description|label|name|notes?|contractname)$)/i;

export interface Vocabulary {
  readonly known: readonly string[];
  /** Keys that only GoQuorum reads. */
  readonly goQuorum?: readonly string[];
  /** Keys, in lower case, whose mistake is known. */
  readonly mistaken?: ReadonlyMap<string, Omit<Fault, "path">>;
}

export function reportUnknownKeys(section: Section, { known, goQuorum = [], mistaken }: Vocabulary): void {
  for (const key of section.keys) {
    const isKey = (name: string): boolean => name.toLowerCase() === key.toLowerCase();
    if (REMARK.test(key) || section.written(key) === null || section.written(key) === undefined) continue;
    if (known.some(isKey)) {
      const fault = releaseFault(section, key);
      if (fault) section.report(key, fault);
      continue;
    }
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
