/** Finds secret keys in a list, wherever they stand. Only their line is ever reported. */
import type { Report } from "../report";
import { isBlank } from "./cell";
import { type ListField, meaningOf } from "./fields";
import type { Cell } from "./sheet";

const LABELLED = /:secret:|-BEGIN [A-Z ]*PRIVATE KEY-/i;
const THIRTY_TWO_BYTES = /(?<![0-9a-f])[0-9a-f]{64}(?![0-9a-f])/i;
const WAY_OUT = "Take it out, and replace the key if others have seen this file.";

/** Looks at the whole text, so that comments and lines that cannot be parsed are covered too. */
export function reportLabelledSecrets(text: string, report: Report): void {
  text.split(/\r*\n|\r/).forEach((line, index) => {
    if (LABELLED.test(line))
      report("error", index + 1, "SECRET_IN_LIST", { problem: "This line holds a secret key", fix: WAY_OUT });
  });
}

/** Whether `cell` must not be read. It is reported, unless {@link reportLabelledSecrets} has done that. */
export function withholdSecret(cell: Cell, field: ListField<unknown> | undefined, report: Report): boolean {
  if (LABELLED.test(cell.text)) return true;
  if (!isBlank(cell.text) && meaningOf(cell.heading, {}) === "secret") {
    report("error", cell.line(), "SECRET_IN_LIST", { problem: "This line holds a secret", fix: WAY_OUT });
    return true;
  }
  // An Ed25519 public key is as long as a secret one.
  if (!THIRTY_TWO_BYTES.test(cell.text) || field?.form.test("f".repeat(64))) return false;
  report("error", cell.line(), "POSSIBLE_PRIVATE_KEY", {
    problem: "A value of 64 hex digits may be a secret key",
    fix: WAY_OUT,
  });
  return true;
}
