import { named } from "../../../base/names";
import type { HeaderTally } from "../../../live/header-vote";

export function tallyFields({
  validators,
  votesNeeded,
  motions,
}: HeaderTally): (readonly [string, string])[] {
  return [
    ...validators.map((validator, index) => [index === 0 ? "Validators" : "", validator] as const),
    ...(motions.length === 0 ? [["Open votes", "none"] as const] : []),
    ...motions.flatMap(({ subject, add, voters }) => [
      [add ? "To add" : "To drop", `${named(subject)}: ${voters.length} of ${votesNeeded} votes`] as const,
      ...voters.map((voter) => ["", `  from ${named(voter)}`] as const),
    ]),
  ];
}
