/** `network create` for 100 validators beside 4: the whole command, with its proof and its keys flushed to the disk. */
import { rmSync } from "node:fs";
import path from "node:path";

import { QUORATE, scratchFolder, timeProcess, type Timing } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

const CASES = [
  { title: "network create", flags: [] },
  { title: "network create, IBFT 2.0", flags: ["--consensus", "ibft2"] },
];
const MOST_RATIO = 2;
/** These are short, so they can be run more often. */
const RUNS_A_ROUND = 3;

export function compareNetworkSizes(rounds: number, only: RegExp): Report {
  const table = [["", "4 validators", "100 validators", "Ratio", "Target"]];
  const misses: string[] = [];
  const out = path.join(scratchFolder(), "network");
  for (const { title, flags } of CASES.filter(({ title }) => only.test(title))) {
    const timings = interleave(title, ["4", "100"], RUNS_A_ROUND * rounds, (count) =>
      create(out, count, flags),
    );
    const [few, many] = [median(timings.get("4"), "wallSeconds"), median(timings.get("100"), "wallSeconds")];
    table.push([
      title,
      formatSeconds(few),
      formatSeconds(many),
      formatRatio(many / few),
      `${MOST_RATIO}× or less`,
    ]);
    if (many > MOST_RATIO * few) misses.push(`"${title}" is too slow for 100 validators.`);
  }
  return { title: "Networks, from start to exit", table, misses };
}

function create(out: string, count: string, flags: readonly string[]): Timing {
  rmSync(out, { recursive: true, force: true });
  const timing = timeProcess([QUORATE, "network", "create", "--validators", count, "--out", out, ...flags]);
  if (!timing.result.includes(`made ${count} blocks`))
    throw new Error(`It was not proven:\n${timing.result}`);
  return timing;
}
