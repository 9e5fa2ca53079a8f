/**
 * Everything that depends on Besu's release is asked here. The rows are in the files beside this one. To add a
 * release, add its rows, close those that it ends, and raise {@link NEWEST_RELEASE}.
 */
import { type Finding, note } from "../../../base/findings";
import { type Fork, includesFork } from "../../forks";
import { BEHAVIOUR, type Behaviour } from "./behaviour";
import { type ChainTrait, type Defect, DEFECTS } from "./defects";
import { GENESIS_KEYS } from "./genesis-keys";
import { LEAST_RELEASES } from "./least-releases";
import { isBefore, type Release } from "./release";
import { holds, type Row } from "./row";

/** The last release that the table speaks for. A later one is taken to behave like it. */
export const NEWEST_RELEASE: Release = "26.10.2";

/** Some are asked for every simulated block. */
const answersByRelease = new Map<Release, Partial<Record<Behaviour, boolean>>>();

/** @example behaves("26.5.0", "allWaitForEmptyBlock") // false */
export function behaves(release: Release, behaviour: Behaviour): boolean {
  let answers = answersByRelease.get(release);
  if (answers === undefined) answersByRelease.set(release, (answers = {}));
  return (answers[behaviour] ??= holds(BEHAVIOUR[behaviour], release));
}

/** The releases that read a key, unless all do. */
export function genesisKeyRow(key: string): Row | undefined {
  return Object.hasOwn(GENESIS_KEYS, key.toLowerCase()) ? GENESIS_KEYS[key.toLowerCase()] : undefined;
}

/** For a key that some release of Besu reads. */
export function readsGenesisKey(release: Release, key: string): boolean {
  const row = genesisKeyRow(key);
  return row === undefined || holds(row, release);
}

/** The key to write for the empty-block period, in an engine's section or in a transition. */
export function emptyBlockPeriodKey(release: Release): string {
  const key = "emptyblockperiodseconds";
  return readsGenesisKey(release, key) ? key : `x${key}`;
}

export function oldestReleaseFor(fork: Fork): Release {
  return LEAST_RELEASES.find((row) => includesFork(fork, row.fork))?.since ?? NEWEST_RELEASE;
}

/** The known defects of a release that can strike a chain with these traits. */
export function defectsOf(release: Release, traits: ReadonlySet<ChainTrait>): Defect[] {
  return DEFECTS.filter((defect) => holds(defect, release) && defect.needs.every((need) => traits.has(need)));
}

export function isNewerThanTable(release: Release): boolean {
  return isBefore(NEWEST_RELEASE, release);
}

/** What to tell the user of a release that is newer than the table. For any other it is empty. */
export function newerReleaseFindings(release: Release): Finding[] {
  if (!isNewerThanTable(release)) return [];
  const words = {
    problem: `Besu ${release} is newer than ${NEWEST_RELEASE}, the last release that quorate knows, so it was taken to behave like that one`,
    fix: "Read its changelog, or upgrade quorate",
  };
  return [note("BESU_NEWER", words)];
}
