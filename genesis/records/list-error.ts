import { InputError } from "../../base/errors";
import { type Finding, formatFinding, isError } from "../../base/findings";

const MAX_ERRORS_SHOWN = 20;

/** A list that cannot be used. It has the code of its first error, and a line of its message for each. */
export class ListError extends InputError {
  override readonly name: string = "ListError";
  readonly findings: readonly Finding[];

  constructor(findings: readonly Finding[]) {
    const errors = findings.filter(isError);
    const lines = errors.slice(0, MAX_ERRORS_SHOWN).map(formatFinding);
    if (errors.length > lines.length) lines.push(`There are ${errors.length - lines.length} more errors.`);
    super(errors[0]?.code ?? "LIST_INVALID", lines.join("\n"));
    this.findings = findings;
  }
}

export function assertNoErrors(findings: readonly Finding[]): void {
  if (findings.some(isError)) throw new ListError(findings);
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
