/** What a judgement comes to. To be unable to tell is an answer of its own, and never counts as right. */
import type { Code } from "../../base/codes/all";
import { type Words, wordsOf } from "../../base/words";

export type Outcome =
  | { readonly result: "right"; readonly detail: string }
  | ({ readonly result: "wrong"; readonly code: Code } & Words)
  /** `problem` says what is not known, and `fix` what would tell. */
  | ({ readonly result: "not-checked" } & Words);

export function right(detail: string): Outcome {
  return { result: "right", detail };
}

export function wrong(code: Code, words: Words): Outcome {
  return { result: "wrong", code, ...wordsOf(words) };
}

export function notChecked(words: Words): Outcome {
  return { result: "not-checked", ...wordsOf(words) };
}

/** The first that is wrong, else the first that was not checked, else the first. */
export function worstOf(first: Outcome, ...others: readonly Outcome[]): Outcome {
  const all = [first, ...others];
  return (
    all.find(({ result }) => result === "wrong") ?? all.find(({ result }) => result !== "right") ?? first
  );
}
