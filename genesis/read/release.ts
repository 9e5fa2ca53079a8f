/** Besu's releases, for the rules that changed between them. */
import { InputError, quote } from "../../base/errors";

export type Release = `${number}.${number}.${number}`;

/** The release whose rules apply unless another is named. */
export const CURRENT_RELEASE: Release = "26.3.0";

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
