import { type Finding, FindingsError, isError } from "../../base/findings";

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

  refuse(index: number, field: Field, code: string, message: string): void {
    this.findings.push({ severity: "error", code, path: this.#placeOf(index, field), message });
  }

  /** Refuses a value that an earlier entry has in the same field, in any letter case. */
  refuseRepeat(index: number, field: Field, value: string, code: string, subject: string): void {
    const use = `${field} ${value.toLowerCase()}`;
    const first = this.#firstUses.get(use);
    if (first === undefined) {
      this.#firstUses.set(use, index);
      return;
    }
    const message = `This ${subject} is also at ${this.#placeOf(first, field)}. Give each validator its own.`;
    this.refuse(index, field, code, message);
  }
}

/** How a finding names a field of the entry with this index: `list.csv:3`, or `validators[2].weight`. */
export type PlaceOf<Field extends string> = (index: number, field: Field) => string;
