import { countOf } from "../../../base/count";
import { totalWeight, weightThresholds } from "../../../consensus/committee";
import type { Committee, RegistryState } from "../../../sets/registry/state";
import { alignColumns } from "../../format/table";

/** The current, pending and draft committees side by side, a row for each validator. */
export function formatCommittees({ current, pending, draft, commitBlock }: RegistryState): string[] {
  const committees = [current, ...(pending ? [pending] : []), draft];
  const owners = new Set(committees.flatMap(({ seats }) => seats.map(({ address }) => address)));
  const row = (label: string, cellOf: (committee: Committee) => string): string[] => [
    label,
    ...committees.map(cellOf),
  ];
  const heading = ["Owner", "Current", ...(pending ? [`Pending, from block ${commitBlock}`] : []), "Draft"];
  const rows = [
    ...[...owners].map((owner) =>
      row(owner, ({ seats }) => {
        const seat = seats.find(({ address }) => address === owner);
        return seat
          ? `${seat.weight}${seat.leader ? ", leader" : ""}, key ${seat.publicKey.slice(2, 10)}`
          : "-";
      }),
    ),
    row("Quorum by weight", ({ seats }) =>
      seats.length > 0 ? `${weightThresholds(totalWeight(seats)).quorum} of ${totalWeight(seats)}` : "-",
    ),
    row(
      "Leaders",
      ({ leaderSelection: { weighted, frequency } }) =>
        `${weighted ? "weighted" : "in turn"}, ${countOf(frequency, "view")} each`,
    ),
  ];
  return alignColumns(heading, rows);
}
