import type { Address } from "../../base/address";
import type { PartialMember } from "./changes";

/** The labels of a plan, made from the names in its lists. */
export interface Labelling {
  readonly labels: ReadonlyMap<Address, string>;
  /** How a step spells an address. */
  readonly refer: (address: Address) => string;
}

/** Leaves room for a suffix within the 80 characters that a label may have. */
const MAX_NAME_LENGTH = 60;

/**
 * Each label stands for one address. A name that could be mistaken for something else in a plan is left out.
 * @param earlier Entries from before the change. One whose name has passed to another address is marked as old.
 */
export function labelling(
  entries: readonly PartialMember[],
  earlier: readonly PartialMember[] = [],
): Labelling {
  const labels = new Map<Address, string>();
  const taken = new Set(["all"]);
  const claim = (address: Address | undefined, name: string, isEarlier: boolean): void => {
    if (address === undefined || labels.has(address)) return;
    let label = isEarlier && taken.has(name) ? `${name} (old)` : name;
    for (let count = 2; taken.has(label); count++) label = `${name} (${count})`;
    taken.add(label);
    labels.set(address, label);
  };
  for (const [index, { account, validator, name = "" }] of [...entries, ...earlier].entries()) {
    const text = name.trim().normalize();
    if (text === "" || text.length > MAX_NAME_LENGTH || /[0-9a-f]{40}/i.test(text)) continue;
    const isEarlier = index >= entries.length && entries.some((entry) => entry.name === name);
    claim(validator, text, isEarlier);
    claim(account, validator ? `${text} account` : text, isEarlier);
  }
  return { labels, refer: (address) => labels.get(address) ?? address };
}
