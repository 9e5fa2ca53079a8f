/** What a judgement comes to. To be unable to tell is an answer of its own, and never counts as right. */
import type { Code } from "../../base/codes/all";
import { type Words, wordsOf } from "../../base/words";

export type Outcome =
  | { readonly result: "right"; readonly detail: string }
  /** A warning is of a risk, which does nothing to the chain by itself. */
  | ({ readonly result: "wrong"; readonly code: Code; readonly severity: "error" | "warning" } & Words)
  /** `problem` says what is not known, and `fix` what would tell. */
  | ({ readonly result: "not-checked" } & Words);

export function right(detail: string): Outcome {
  return { result: "right", detail };
}

export function wrong(code: Code, words: Words, severity: "error" | "warning" = "error"): Outcome {
  return { result: "wrong", code, severity, ...wordsOf(words) };
}

export function notChecked(words: Words): Outcome {
  return { result: "not-checked", ...wordsOf(words) };
}

/** The first error, else the first that was not checked, else the first warning, else the first. */
export function worstOf(first: Outcome, ...others: readonly Outcome[]): Outcome {
  const all = [first, ...others];
  return (
    all.find(isFault) ??
    all.find(({ result }) => result === "not-checked") ??
    all.find(({ result }) => result === "wrong") ??
    first
  );
}

export function isFault(outcome: Outcome): boolean {
  return outcome.result === "wrong" && outcome.severity === "error";
}
