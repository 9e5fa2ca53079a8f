/** Keys that some releases of Besu read, and others pass over. */
import { isDeepStrictEqual } from "node:util";

import { isBefore } from "../../consensus/rules/releases/release";
import { genesisKeyRow, readsGenesisKey } from "../../consensus/rules/releases/table";
import type { Fault } from "./faults";
import type { Section } from "./section";

const OTHER_NAMES: Readonly<Record<string, string>> = {
  emptyblockperiodseconds: "xemptyblockperiodseconds",
  xemptyblockperiodseconds: "emptyblockperiodseconds",
};

/** The fault of a key that the section's release does not read, or that a later one drops. */
export function releaseFault(section: Section, key: string): Omit<Fault, "path"> | undefined {
  const { release } = section;
  const { since, until } = genesisKeyRow(key) ?? {};
  if (release === undefined) return undefined;
  const other = OTHER_NAMES[key.toLowerCase()];
  // With one value under both names, the file means the same to every release.
  if (other !== undefined && isDeepStrictEqual(section.written(other), section.written(key)))
    return undefined;
  const repair = other !== undefined && readsGenesisKey(release, other) ? { key: other } : undefined;

  if (since !== undefined && isBefore(release, since)) {
    const problem = `This key came with Besu ${since}, after ${release}`;
    const fix = `Upgrade every node${repair ? `, or write "${repair.key}"` : ""}`;
    return { code: "KEY_UNKNOWN", problem, fix, repair };
  }
  if (until === undefined) return undefined;
  const fix = other === undefined ? "Remove it" : `Write "${other}"`;
  const fault = { code: "KEY_UNKNOWN", problem: `Besu ${until} dropped this key`, fix, repair } as const;
  if (!isBefore(release, until)) return fault;
  // A release that has only the old name leaves no choice.
  return repair && { ...fault, kind: { severity: "warning", besu: "Besu ignores it after an upgrade" } };
}
