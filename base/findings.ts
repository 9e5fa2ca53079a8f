import type { Code } from "./codes/all";
import { InputError, readable } from "./errors";
import { named } from "./names";
import { sentenceOf, type Words, wordsOf } from "./words";

export type Severity = "error" | "warning" | "note";

/** Something that a checker noticed. A checker returns all its findings; it does not throw at the first. */
export interface Finding extends Words {
  readonly severity: Severity;
  /** Stable across releases, in capitals: `FEW_VALIDATORS`. */
  readonly code: Code;
  /** Where: a JSON path such as `config.qbft.epochlength`, or `list.txt:3`. Empty for the input as a whole. */
  readonly path: string;
  /** `problem` and `fix`, as sentences for people. */
  readonly message: string;
}

/**
 * A finding as a program may write one: with a code of its own, and only a message. The package exports it as
 * `Finding`. Those that quorate returns fit it, and have a {@link Code} and a `problem`.
 */
export interface AnyFinding extends Omit<Finding, "code" | "problem"> {
  readonly code: string;
  readonly problem?: string;
}

export function createFinding(severity: Severity, code: Code, words: Words, path = ""): Finding {
  const fields = wordsOf(words);
  return { severity, code, path, message: sentenceOf(fields), ...fields };
}

export function errorFinding(code: Code, words: Words, path?: string): Finding {
  return createFinding("error", code, words, path);
}

export function warning(code: Code, words: Words, path?: string): Finding {
  return createFinding("warning", code, words, path);
}

export function note(code: Code, words: Words, path?: string): Finding {
  return createFinding("note", code, words, path);
}

export function isError(finding: Finding): boolean {
  return finding.severity === "error";
}

export function formatFinding({ path, message }: Finding): string {
  return readable(path === "" ? message : `${named(path)}: ${message}`);
}

const MAX_ERRORS_SHOWN = 20;

/** The errors among `findings`, as many as a person will read, and then how many are left. */
export function firstErrors(findings: readonly Finding[]): Finding[] {
  const errors = findings.filter(isError);
  if (errors.length <= MAX_ERRORS_SHOWN) return errors;
  const problem = `There are ${errors.length - MAX_ERRORS_SHOWN} more errors`;
  return [...errors.slice(0, MAX_ERRORS_SHOWN), errorFinding("MORE_ERRORS", { problem })];
}

/** An input with one or more faults. `code` and the words are those of the first error, and `findings` has them all. */
export class FindingsError extends InputError {
  override readonly name: string = "FindingsError";
  readonly findings: readonly Finding[];

  constructor(given: readonly AnyFinding[]) {
    // A program's own findings are kept as it wrote them.
    const findings = given as readonly Finding[];
    const errors = firstErrors(findings);
    const [first = errorFinding("INPUT_INVALID", { problem: "The input cannot be used" })] = errors;
    super(first.code, {
      problem: (first as AnyFinding).problem ?? first.message,
      fix: first.fix,
      place: first.path || undefined,
    });
    if (errors.length > 0) this.message = errors.map(formatFinding).join("\n");
    this.findings = findings;
  }
}
