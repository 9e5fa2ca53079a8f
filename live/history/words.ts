/** A history's parts in words, for the terminal, the sheet and the page alike. */
import type { Address } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { named } from "../../base/names";
import { formatDuration } from "../../rehearsal/words";
import type { Availability, ChainHistory, RecordedChange, Stretch } from "./report";

/** The headings of {@link countsOf}. */
export const COUNTS = ["Turns", "Missed", "Availability", "Outages", "Time out"];

export function countsOf({
  turns,
  missedTurns,
  availability,
  outageCount,
  outageSeconds,
}: Availability): string[] {
  const timeOut = outageCount > 0 ? formatDuration(outageSeconds) : "";
  return [
    formatNumber(turns),
    formatNumber(missedTurns),
    formatShare(availability),
    formatNumber(outageCount),
    timeOut,
  ];
}

export function stretchOf({ from, to, seconds, isOpen }: Stretch): string[] {
  return [
    `block ${from.block}, ${from.time}`,
    isOpen ? "not over" : `block ${to.block}, ${to.time}`,
    formatDuration(seconds),
  ];
}

/** Rounded down, so that a validator which missed a turn never shows 100%. */
function formatShare(share: number | null): string {
  return share === null ? "no turn" : `${(Math.floor(share * 10_000 + 1e-9) / 100).toFixed(2)}%`;
}

export function factsOf(change: RecordedChange): [label: string, value: string][] {
  const { added, removed, isComplete, votes, approvedBy, proposedBy, sentBy, transaction, validators } =
    change;
  const all = (addresses: readonly (Address | null)[]): string =>
    addresses.flatMap((one) => (one ? named(one) : [])).join(", ");
  const facts: [string, string][] = [
    ["Joined", all(added)],
    ["Left", all(removed) || (isComplete ? "" : "not known")],
    ["Set afterwards", validators ? countOf(validators.length, "validator") : ""],
    ["Proposed by", all([proposedBy])],
    ["Voted", votes.map(({ voter, block }) => `${named(voter)} in block ${block}`).join(", ")],
    ["Approved by", all(approvedBy)],
    ["Sent by", sentBy === proposedBy ? "" : all([sentBy])],
    ["Transaction", transaction ?? ""],
  ];
  return facts.filter(([, value]) => value !== "");
}

export function summaryOf(history: ChainHistory): [label: string, value: string][] {
  const { from, to, changes, haltCount, haltedSeconds, lowestMargin: lowest } = history;
  return [
    ["Range", `blocks ${from.block} to ${to.block}, from ${from.time} to ${to.time}`],
    ["Changes", String(changes.length)],
    ["Halts", haltCount === 0 ? "none" : `${haltCount}, for ${formatDuration(haltedSeconds)} in all`],
    [
      "Lowest margin",
      lowest ? `${lowest.margin} more could have failed, first at block ${lowest.block}` : "not known",
    ],
  ];
}
