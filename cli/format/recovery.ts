import { countOf, formatNumber } from "../../base/count";
import type { Recovery } from "../../rehearsal/recovery/recovery";

export function recoveryJson({ genesis, ...recovery }: Recovery, written: string | undefined): object {
  const transitions = genesis && {
    path: genesis.path,
    added: genesis.added,
    removed: genesis.removed,
    forkTimes: genesis.forkTimes,
  };
  return { ...recovery, transitions, written };
}

export function formatRecovery(
  { diagnosis, steps, genesis, rehearsal }: Recovery,
  out: string | undefined,
): string[] {
  const paragraphs = [
    [diagnosis],
    steps.map((step, index) => (steps.length > 1 ? `${index + 1}. ${step}` : step)),
  ];
  if (genesis) {
    const { path, added, removed, forkTimes } = genesis;
    paragraphs.push([
      ...formatEntries(`Removed from ${path}:`, removed),
      ...formatEntries(`Added to ${path}:`, added),
      ...formatForkTimes(forkTimes),
      out === undefined
        ? "Nothing was written. Add --out FILE for the new genesis."
        : `Wrote ${out}. The genesis hash is the same.`,
    ]);
  } else if (out !== undefined) paragraphs.push([`There is no new genesis, so ${out} was not written.`]);
  const [first, last] = [rehearsal?.blocks[0], rehearsal?.blocks.at(-1)];
  if (rehearsal && first && last) {
    const { validators, margin } = rehearsal;
    paragraphs.push([
      `Rehearsed: blocks ${formatNumber(first.number)} to ${formatNumber(last.number)} follow.` +
        (margin < 0
          ? ""
          : ` Of ${countOf(validators.length, "validator")}, ${margin === 0 ? "none" : margin} may then fail.`),
    ]);
  }
  return paragraphs
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));
}

export function formatForkTimes(forkTimes: Readonly<Record<string, number>> = {}): string[] {
  const raised = Object.entries(forkTimes).map(([key, time]) => `"${key}": ${time}`);
  return raised.length === 0 ? [] : [`In config: ${raised.join(", ")}`];
}

function formatEntries(heading: string, entries: readonly object[]): string[] {
  const spell = (_key: string, value: unknown): unknown =>
    typeof value === "bigint" ? String(value) : value;
  return entries.length === 0 ? [] : [heading, ...entries.map((entry) => JSON.stringify(entry, spell, 2))];
}
