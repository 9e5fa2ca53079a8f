/** Whether ten times the work takes more than about ten times the time or the memory. */
import { writeFileSync } from "node:fs";
import path from "node:path";

import { validatorsOf } from "../sets/allowlist/members";
import { measureRow } from "./peers/compare";
import type { RowName } from "./peers/rows";
import { largeGenesis } from "./support/large-genesis";
import type { Measurement } from "./support/measure";
import { genesisCreateWords, membersOf } from "./support/members";
import { measureProcess, QUORATE, scratchFolder } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

/** Prepares work of a size, and gives the way to measure it. */
type Work = (size: number) => () => Measurement<unknown>;

const ABOUT_TENFOLD = 12;

const row =
  (name: RowName, usualSize: number): Work =>
  (size) =>
  () =>
    measureRow("quorate", name, size / usualSize);

const command =
  (wordsFor: (size: number) => string[]): Work =>
  (size) => {
    const words = wordsFor(size);
    return () => measureProcess(words);
  };

/** The smaller sizes are large enough that starting up does not hide how the rest grows. */
const WORK: readonly [unit: string, size: number, Work][] = [
  ["transactions", 5000, row("1,000 impersonated transactions", 1000)],
  ["blocks", 50_000, row("10,000 single blocks", 10_000)],
  ["validators, rehearsed", 250, command(rehearseWords)],
  // But the allowlist holds no more than 256.
  ["validators, created", 25, command(genesisCreateWords)],
  ["slots", 50_000, command(genesisInspectWords)],
];

export function measureScaling(rounds: number, only: RegExp): Report {
  const table = [["", "Time", "At ten times", "Growth", "Peak memory", "At ten times", "Growth"]];
  const misses: string[] = [];
  for (const [unit, size, work] of WORK.filter(([unit]) => only.test(`Ten times the ${unit}`))) {
    const runs = { small: work(size), large: work(10 * size) };
    const measured = interleave(`Ten times the ${unit}`, ["small", "large"], rounds, (name) => runs[name]());
    const growthOf = (key: "wallSeconds" | "peakMebibytes", format: (value: number) => string): string[] => {
      const [small, large] = [median(measured.get("small"), key), median(measured.get("large"), key)];
      if (large > ABOUT_TENFOLD * small)
        misses.push(`Ten times the ${unit} take ${format(large)}, against ${format(small)}.`);
      return [format(small), format(large), formatRatio(large / small)];
    };
    table.push([
      `${size.toLocaleString("en")} ${unit}`,
      ...growthOf("wallSeconds", formatSeconds),
      ...growthOf("peakMebibytes", (mebibytes) => `${mebibytes.toFixed(0)} MiB`),
    ]);
  }
  return { title: "Ten times the work", table, misses };
}

function genesisInspectWords(slots: number): string[] {
  const file = path.join(scratchFolder(), "genesis.json");
  writeFileSync(file, largeGenesis(slots / 100, slots));
  return [QUORATE, "genesis", "inspect", file, "--json"];
}

/** Ten thousand blocks in header mode, with one validator away. */
function rehearseWords(count: number): string[] {
  const validators = validatorsOf(membersOf(count));
  const genesis = path.join(scratchFolder(), "genesis.json");
  writeFileSync(genesis, largeGenesis(0, 0, validators));
  const plan = path.join(scratchFolder(), "plan.json");
  writeFileSync(plan, JSON.stringify({ steps: [{ offline: validators.slice(0, 1) }, { mine: 10_000 }] }));
  return [QUORATE, "rehearse", plan, "--genesis", genesis, "--json"];
}
