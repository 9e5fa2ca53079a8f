import { InputError, readable } from "./errors";

export type Severity = "error" | "warning" | "note";

/** Something that a checker noticed. A checker returns all its findings; it does not throw at the first. */
export interface Finding {
  readonly severity: Severity;
  /** Stable across releases, in capitals: `FEW_VALIDATORS`. */
  readonly code: string;
  /** Where: a JSON path such as `config.qbft.epochlength`, or `list.txt:3`. Empty for the input as a whole. */
  readonly path: string;
  /** The cause and the way out, in a sentence or two. */
  readonly message: string;
}

export function isError(finding: Finding): boolean {
  return finding.severity === "error";
}

export function formatFinding({ path, message }: Finding): string {
  return readable(path === "" ? message : `${path}: ${message}`);
}

const MAX_ERRORS_SHOWN = 20;

/** The errors among `findings`, as many as a person will read, and then how many are left. */
export function firstErrors(findings: readonly Finding[]): Finding[] {
  const errors = findings.filter(isError);
  if (errors.length <= MAX_ERRORS_SHOWN) return errors;
  const message = `There are ${errors.length - MAX_ERRORS_SHOWN} more errors.`;
  return [
    ...errors.slice(0, MAX_ERRORS_SHOWN),
    { severity: "error", code: "MORE_ERRORS", path: "", message },
  ];
}

/** An input with one or more faults. `code` is that of the first error, and `findings` has them all. */
export class FindingsError extends InputError {
  override readonly name: string = "FindingsError";
  readonly findings: readonly Finding[];

  constructor(findings: readonly Finding[]) {
    const errors = firstErrors(findings);
    super(errors[0]?.code ?? "INPUT_INVALID", errors.map(formatFinding).join("\n"));
    this.findings = findings;
  }
}
