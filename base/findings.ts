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
  return path === "" ? message : `${path}: ${message}`;
}
