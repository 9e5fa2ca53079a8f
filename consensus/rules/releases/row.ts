/** What every row of the table of releases has, and the one test of whether a row applies. */
import { isBefore, type Release } from "./release";

export interface Provenance {
  /** Where the fact can be checked. A bare number such as #10153 is a pull request of besu-eth/besu. */
  readonly source: string;
  /** "run" if a real node showed it, which so far always means 26.8.0. The bounds were read in either case. */
  readonly evidence: "run" | "read";
}

/** A fact about a span of releases. */
export interface Row extends Provenance {
  /** The first release that it is true of. Absent if it always was, or if that is not known. */
  readonly since?: Release | undefined;
  /** The first release that it is no longer true of. */
  readonly until?: Release | undefined;
}

export function holds({ since, until }: Row, release: Release): boolean {
  return (
    (since === undefined || !isBefore(release, since)) && (until === undefined || isBefore(release, until))
  );
}

export const TAGS: Provenance = { source: "the source at each release's tag", evidence: "read" };
export const CHANGELOG: Provenance = { source: "the changelog", evidence: "read" };

export const OPTION_TYPES = ["boolean", "number", "string", "list"] as const;
export type OptionType = (typeof OPTION_TYPES)[number];

/** The options that one release adds, by type, and those that it removes. White space separates the names. */
export interface OptionRow extends Provenance, Partial<Record<OptionType | "untyped" | "removes", string>> {
  readonly release?: Release;
}
