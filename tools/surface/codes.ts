/** Every error and finding code. */
import { CODES } from "../../base/codes/all";

/** In alphabetical order. */
export function declaredCodes(): string[] {
  return Object.values(CODES).flatMap(Object.keys).sort();
}
