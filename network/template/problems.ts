import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { createFinding, type Finding, FindingsError, isError, type Severity } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import type { Words } from "../../base/words";
import { Entry } from "../../input/document/entry";
import { formatJsonPath, type JsonPath, type JsonValue } from "../../input/json";

/** Everything that is wrong with a template and its bindings, each thing once. A finding's `path` is its field. */
export class Problems {
  readonly #findings = new Map<string, Finding>();
  readonly #unknownFields = new Set<string>();
  // An entry reports by line, and a template by field, so each "line" is a place in this list.
  readonly #places: JsonPath[] = [];

  get findings(): Finding[] {
    return [...this.#findings.values()];
  }

  get hasErrors(): boolean {
    return this.findings.some(isError);
  }

  /** Whether some field still lacks its value. */
  get hasGaps(): boolean {
    return this.#unknownFields.size > 0;
  }

  /** A value whose faults are reported here. */
  entry(value: JsonValue | undefined, path: JsonPath = []): Entry {
    return new Entry(value, path, {
      lineOf: (at) => this.#places.push(at) - 1,
      report: (kind, line, code, words) =>
        this.add(kind === "error" ? kind : "warning", code, formatJsonPath(this.#places[line] ?? []), words),
    });
  }

  fieldOf(entry: Entry): string {
    return formatJsonPath(this.#places[entry.line] ?? []);
  }

  add(severity: Severity, code: Code, field: string, words: Words): void {
    if (this.#unknownFields.has(field)) return;
    const finding = createFinding(severity, code, words, withoutSecrets(field));
    this.#findings.set(`${field} ${finding.message}`, finding);
  }

  addAll(findings: readonly Finding[]): void {
    for (const { severity, code, path, message } of findings)
      this.add(severity, code, path, { problem: message });
  }

  warn(entry: Entry, code: Code, words: Words): void {
    this.add("warning", code, this.fieldOf(entry), words);
  }

  /** For a field whose placeholder has no value. That has been reported, and nothing more can be said of it. */
  leaveUnknown(path: JsonPath): void {
    this.#unknownFields.add(formatJsonPath(path));
  }

  /** What `work` gives, or nothing if it refuses its input. */
  async attempt<Result>(work: () => Result | Promise<Result>, field = ""): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (error instanceof FindingsError) this.addAll(error.findings);
      else this.add("error", error.code, field, { problem: error.message });
      return undefined;
    }
  }
}
