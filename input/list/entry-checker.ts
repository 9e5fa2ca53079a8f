import type { Code } from "../../base/codes/all";
import { errorFinding, type Finding, FindingsError, isError } from "../../base/findings";
import type { Words } from "../../base/words";

export function assertNoErrors(findings: readonly Finding[]): void {
  if (findings.some(isError)) throw new FindingsError(findings);
}

/** Collects the errors of a list's entries. No message repeats a key, in case it is a misplaced secret. */
export class EntryChecker<Field extends string> {
  readonly findings: Finding[] = [];
  readonly #placeOf: PlaceOf<Field>;
  readonly #firstUses = new Map<string, number>();

  constructor(placeOf: PlaceOf<Field>) {
    this.#placeOf = placeOf;
  }

  refuse(index: number, field: Field, code: Code, words: Words): void {
    this.findings.push(errorFinding(code, words, this.#placeOf(index, field)));
  }

  /** Refuses a value that an earlier entry has in the same field, in any letter case. */
  refuseRepeat(index: number, field: Field, value: string, code: Code, subject: string): void {
    const use = `${field} ${value.toLowerCase()}`;
    const first = this.#firstUses.get(use);
    if (first === undefined) {
      this.#firstUses.set(use, index);
      return;
    }
    const words = {
      problem: `This ${subject} is also at ${this.#placeOf(first, field)}`,
      fix: "Give each validator its own",
    };
    this.refuse(index, field, code, words);
  }
}

/** How a finding names a field of the entry with this index: `list.csv:3`, or `validators[2].weight`. */
export type PlaceOf<Field extends string> = (index: number, field: Field) => string;
