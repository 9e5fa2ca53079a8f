/** Every error and finding code. */
import { CODES } from "../../base/codes/all";

export const MEANINGS: ReadonlyMap<string, string> = new Map(
  Object.values(CODES).flatMap((subject) => Object.entries<string>(subject)),
);

/** In alphabetical order. */
export function declaredCodes(): string[] {
  return [...MEANINGS.keys()].sort();
}
