import { isName } from "../names";

const MAX_LENGTH = 56;

/** A title as the name of a file or a container: "Besu QBFT (test)" gives "Besu-QBFT-test". */
export function nameFrom(title: string, fallback: string): string {
  if (isName(title)) return title;
  const words = title
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[A-Za-z0-9]+/g) ?? [fallback];
  return words.join("-").slice(0, MAX_LENGTH).replace(/-$/, "");
}

/** Nobody means this as a title, so it is refused and not tidied. */
export function isPath(title: string): boolean {
  return /^[\\/]|(?:^|[\\/])\.\.(?:[\\/]|$)/.test(title);
}

/** Gives out names, none of them twice in any letter case. */
export class UniqueNames {
  readonly #taken = new Set<string>();

  take(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.#taken.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
    this.#taken.add(name.toLowerCase());
    return name;
  }
}
