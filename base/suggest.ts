import { distance } from "fastest-levenshtein";

/** The one of `names` that `misspelt` was most likely meant to be, if any is near enough. */
export function closestName(misspelt: string, names: Iterable<string>): string | undefined {
  let closest: string | undefined;
  let limit = Math.min(3, Math.max(1, Math.floor(misspelt.length / 3)));
  for (const name of names) {
    if (Math.abs(name.length - misspelt.length) > limit) continue;
    const edits = distance(misspelt.toLowerCase(), name.toLowerCase());
    if (edits > limit) continue;
    closest = name;
    limit = edits - 1;
  }
  return closest;
}

/** The way out for a name that is none of `names`. */
export function suggestName(name: string, names: readonly string[]): string {
  const near = closestName(name, names);
  return near === undefined ? `Choose from ${listNames(names)}.` : `Did you mean ${near}?`;
}

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, 12).join(", ") || "none";
  return names.length > 12 ? `${shown} and ${names.length - 12} more` : shown;
}
