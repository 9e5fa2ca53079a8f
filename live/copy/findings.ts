import type { Finding } from "../../base/findings";

/** Something that the node showed. */
export function note(code: string, message: string): Finding {
  return { severity: "note", code, path: "", message };
}

/** Something that had to be guessed, or that the operator should act on. */
export function warning(code: string, message: string): Finding {
  return { severity: "warning", code, path: "", message };
}
