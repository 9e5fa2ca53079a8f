/** What the commands that take a proposal's file have in common. */
import type { ReviewOptions } from "../../../live/proposals/open";
import type { Output } from "../../output";
import { formatAction } from "./format";

export interface DecodeFlags {
  readonly function?: readonly string[];
}

/** Shows the action before any password or question, so that a member sees what those are for. */
export function reviewOptionsFrom(flags: DecodeFlags, output: Output): ReviewOptions {
  return {
    functions: flags.function,
    onReviewed: output.isJson ? undefined : (review) => output.result(undefined, () => formatAction(review)),
    onFinding: (finding) => output.report([finding]),
  };
}
