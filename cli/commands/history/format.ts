import { printable } from "../../../base/errors";
import type { ChainHistory, Stretch } from "../../../live/history/report";
import { COUNTS, countsOf, factsOf, stretchOf, summaryOf } from "../../../live/history/words";
import { formatTable } from "../../format/table";
import { formatFields } from "../../output";

const MOST_SHOWN = 10;

export function formatHistory(history: ChainHistory): string[] {
  const { changes, members, validators, halts } = history;
  const outages = validators.flatMap(({ address, outages: own }) =>
    own.map((outage) => ({ ...outage, address })),
  );
  const isGrouped = members.some((member) => member.validators.length > 1);
  return [
    ...changes.flatMap((change) => [
      `Block ${change.block}, ${change.time}, ${change.source}: ${change.action}`,
      ...formatFields(factsOf(change)).map((line) => `  ${line}`),
      "",
    ]),
    ...formatTable(
      ["Member", ...COUNTS],
      isGrouped ? members.map((one) => [printable(one.name), ...countsOf(one)]) : [],
    ),
    ...formatTable(
      ["Validator", ...COUNTS],
      validators.map((one) => [one.address, ...countsOf(one)]),
    ),
    ...formatTable(
      ["Longest outages", "From", "To", "Length"],
      longest(outages).map((one) => [one.address, ...stretchOf(one)]),
    ),
    ...formatTable(["Longest halts", "To", "Length"], longest(halts).map(stretchOf)),
    ...formatFields(summaryOf(history)),
  ];
}

function longest<One extends Stretch>(stretches: readonly One[]): One[] {
  return stretches.toSorted((a, b) => b.seconds - a.seconds).slice(0, MOST_SHOWN);
}
