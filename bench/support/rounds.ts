import { formatTable } from "../../cli/format/table";

/**
 * Runs each entrant once a round, so that a change in the machine's load falls on all alike. Each round starts one
 * further along, so that none always follows the same other.
 */
export function interleave<Name extends string, Result>(
  title: string,
  names: readonly Name[],
  rounds: number,
  run: (name: Name) => Result,
): Map<Name, Result[]> {
  const results = new Map(names.map((name) => [name, [] as Result[]]));
  for (let round = 0; round < rounds; round++) {
    console.error(`${title}: round ${round + 1} of ${rounds}`);
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) results.get(name)?.push(run(name));
  }
  return results;
}

export function median<Key extends string>(results: readonly Record<Key, number>[] = [], key: Key): number {
  const sorted = results.map((result) => result[key]).sort((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export function formatSeconds(seconds: number): string {
  return seconds < 10 ? `${(seconds * 1000).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;
}

export function formatRatio(ratio: number): string {
  return `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;
}

export interface Report {
  readonly title: string;
  readonly table: readonly (readonly string[])[];
  /** A sentence for each target that was missed. */
  readonly misses: readonly string[];
}

export function formatReport({ title, table: [heading = [], ...rows], misses }: Report): string {
  return ["", title, ...formatTable(heading, rows), ...misses.map((miss) => `MISSED: ${miss}`)].join("\n");
}
