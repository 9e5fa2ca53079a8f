import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { createFinding, type Finding, FindingsError, isError, type Severity } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import { withPlace, type Words } from "../../base/words";
import { Cursor, type Origin } from "../../input/document/cursor";
import { formatJsonPath, type JsonPath } from "../../input/json";

/** Everything that is wrong with a template and its bindings, each thing once. A finding's `path` is its field. */
export class Problems {
  readonly #findings = new Map<string, Finding>();
  readonly #unknownFields = new Set<string>();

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
  cursor(value: unknown, path: JsonPath = []): Cursor {
    const origin: Origin = {
      placeOf: (at) => formatJsonPath(at.path),
      report: (severity, code, words, at) => this.add(severity, code, at.place, words),
    };
    return new Cursor(value, origin, path);
  }

  add(severity: Severity, code: Code, field: string, words: Words): void {
    if (this.#unknownFields.has(field)) return;
    const finding = createFinding(severity, code, words, withoutSecrets(field));
    this.#findings.set(`${field} ${finding.message}`, finding);
  }

  addAll(findings: readonly Finding[]): void {
    for (const found of findings) this.add(found.severity, found.code, found.path, found);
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
      else this.add("error", error.code, field, withPlace(error));
      return undefined;
    }
  }
}
