/** Besu's releases, for the rules that changed between them. */
import { InputError, quote } from "../../base/errors";
import { type Fork, includesFork } from "../../consensus/forks";

export type Release = `${number}.${number}.${number}`;

/** The release whose rules apply unless another is named. */
export const CURRENT_RELEASE: Release = "26.3.0";

/** Each release, with the first fork that needs it. */
const BESU_RELEASES: readonly (readonly [Fork, Release])[] = [
  // BFT chains no longer call the system contracts, which few of them have.
  ["cancun", "26.1.0"],
  // 24.3.0 made Shanghai blocks with wrong withdrawals.
  ["shanghai", "24.5.1"],
  // Mended BFT blocks under zeroBaseFee, and the validator contract under a base fee.
  ["london", "23.4.0"],
];
/** The release that declared QBFT ready for production. */
const OLDEST_RELEASE = "22.1.1";

export function oldestReleaseFor(fork: Fork): Release {
  return BESU_RELEASES.find(([first]) => includesFork(fork, first))?.[1] ?? OLDEST_RELEASE;
}

/** Takes "25.8", "v25.8.0", "25.8.0-RC1", or what `besu --version` prints. */
export function parseRelease(text: string): Release {
  const [, year, month, patch = "0"] =
    /^(?:besu\/)?v?(\d\d?)\.(\d\d?)(?:\.(\d\d?))?(?:[-+/].*)?$/i.exec(text.trim()) ?? [];
  if (year === undefined) {
    const message = `${quote(text)} is not a Besu version. Write it like ${CURRENT_RELEASE}.`;
    throw new InputError("BESU_VERSION_INVALID", message);
  }
  return `${Number(year)}.${Number(month)}.${Number(patch)}`;
}

export function isBefore(release: Release, other: Release): boolean {
  const rank = (name: Release): number => name.split(".").reduce((sum, part) => sum * 100 + Number(part), 0);
  return rank(release) < rank(other);
}
