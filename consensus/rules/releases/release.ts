/** The names of Besu's releases. */
import { InputError, quote } from "../../../base/errors";

export type Release = `${number}.${number}.${number}`;

/** The release that generated networks run, and whose rules apply unless another is named. */
export const PINNED_RELEASE: Release = "26.10.2";

const NUMBERS = String.raw`v?(\d\d?)\.(\d\d?)(?:\.(\d{1,3}))?`;
const ALONE = new RegExp(`^${NUMBERS}(?:[-+/].*)?$`, "i");
/** A node's `identity` comes between the name and the version. */
const CLIENT = new RegExp(`^besu/(?:.*?/)??(?=v)${NUMBERS}(?:[-+/].*)?$`, "i");

function matched(pattern: RegExp, text: string): Release | undefined {
  const [, year, month, patch = "0"] = pattern.exec(text.trim()) ?? [];
  return year === undefined ? undefined : `${Number(year)}.${Number(month)}.${Number(patch)}`;
}

/** Takes "25.8", "v25.8.0", "25.8.0-RC1", or what `besu --version` prints. */
export function parseRelease(text: string): Release {
  const release = releaseOfClient(text) ?? matched(ALONE, text.trim().replace(/^besu\//i, ""));
  if (release !== undefined) return release;
  const words = { problem: `${quote(text)} is not a Besu version`, fix: `Write it like ${PINNED_RELEASE}` };
  throw new InputError("BESU_VERSION_INVALID", words);
}

/** The release that `text` names, or the pinned one if there is no text. */
export function releaseOrPinned(text: string | undefined): Release {
  return text === undefined ? PINNED_RELEASE : parseRelease(text);
}

/** The release in an answer to `web3_clientVersion`, unless the client is not Besu or does not say. */
export function releaseOfClient(clientVersion: string): Release | undefined {
  return matched(CLIENT, clientVersion);
}

export function compareReleases(release: Release, other: Release): number {
  const rank = (name: Release): number => name.split(".").reduce((sum, part) => sum * 1000 + Number(part), 0);
  return rank(release) - rank(other);
}

export function isBefore(release: Release, other: Release): boolean {
  return compareReleases(release, other) < 0;
}
