/** Which release of Besu a command goes by. */
import { type Finding, note } from "../../../base/findings";
import { compareReleases, parseRelease, PINNED_RELEASE, type Release } from "./release";
import { newerReleaseFindings } from "./table";

export interface ReleaseOptions {
  /** The release of Besu whose rules apply, such as "26.8.0", unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
}

export interface ReleaseChoice {
  readonly release: Release;
  /** What the user should know about it. */
  readonly findings: readonly Finding[];
}

/**
 * The nodes' own release, else the one that was asked for, else the pinned one. Of nodes that differ it takes the
 * oldest, since the chain can count only on what all of them do.
 * @param own One for each node, with `undefined` for a node that does not say.
 */
export function chooseRelease(
  { besuVersion }: ReleaseOptions,
  own: readonly (Release | undefined)[] = [],
): ReleaseChoice {
  const asked = besuVersion === undefined ? undefined : parseRelease(besuVersion);
  const known = own.filter((one) => one !== undefined).sort(compareReleases);
  const release = known[0] ?? asked ?? PINNED_RELEASE;
  const findings = newerReleaseFindings(known.at(-1) ?? release);
  if (asked !== undefined && asked !== release) {
    const words = {
      problem: `The nodes run Besu ${release}, so its rules were used, and not those of ${asked}`,
    };
    findings.push(note("BESU_VERSION_UNUSED", words));
  }
  return { release, findings };
}
