import { named } from "./names";

const MOST_SHOWN = 4;

/** A list as a message names it: the first few, and how many more there are. Addresses get their names. */
export function formatList(items: readonly string[]): string {
  const more = items.length > MOST_SHOWN ? ` and ${items.length - MOST_SHOWN} more` : "";
  return items.slice(0, MOST_SHOWN).map(named).join(", ") + more;
}
