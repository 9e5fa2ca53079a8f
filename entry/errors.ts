/** What every entry point has: errors, findings and their codes. */
export type { Code } from "../base/codes/all";
export { InputError, QuorateError } from "../base/errors";
export { type AnyFinding as Finding, FindingsError } from "../base/findings";
export type { PlacedWords, Words } from "../base/words";
