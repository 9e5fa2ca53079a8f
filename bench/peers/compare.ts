import { readdirSync } from "node:fs";
import path from "node:path";

import { packagePath } from "../../base/package";
import type { Measurement } from "../support/measure";
import { timeProcess, type Timing } from "../support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "../support/rounds";
import { type EngineName, installedEngines, nodeFor } from "./engines";
import { ROWS } from "./rows";

interface Contest {
  readonly title: string;
  readonly engines: readonly EngineName[];
  readonly run: (engine: EngineName) => Timing;
}

const RIVAL: EngineName = "Hardhat 2";
const LEAST_MEAN_RATIO = 2;

/** Each cell has the median time and, for a peer, how many times as fast quorate was. */
export function comparePeers(rounds: number, only: RegExp): Report {
  const engines = installedEngines();
  const ratios = new Map(engines.slice(1).map((engine) => [engine, [] as number[]]));
  const table = [["", ...engines]];
  const misses: string[] = [];

  for (const { title, engines: entrants, run } of contestsOf(engines).filter(({ title }) =>
    only.test(title),
  )) {
    const timings = interleave(title, entrants, rounds, run);
    assertAgreement(title, timings);
    const ours = median(timings.get("quorate"), "wallSeconds");
    const cells = [...ratios].map(([engine, ratiosSoFar]) => {
      if (!timings.has(engine)) return "";
      const theirs = median(timings.get(engine), "wallSeconds");
      ratiosSoFar.push(theirs / ours);
      if (engine === RIVAL && theirs < ours) misses.push(`${RIVAL} is faster at "${title}".`);
      return `${formatSeconds(theirs)} (${formatRatio(theirs / ours)})`;
    });
    table.push([title, formatSeconds(ours), ...cells]);
  }

  if (table.length > 1)
    table.push(["Geometric mean", "", ...[...ratios.values()].map((all) => formatRatio(geometricMean(all)))]);
  if (geometricMean(ratios.get(RIVAL) ?? []) < LEAST_MEAN_RATIO)
    misses.push(`The geometric mean against ${RIVAL} is under ${LEAST_MEAN_RATIO}.`);
  return { title: "Beside the peers, with how many times as fast quorate is", table, misses };
}

export function timeFirstCall(engine: EngineName): Timing {
  return timeProcess([path.join(__dirname, "first-call.js"), engine], { node: nodeFor(engine) });
}

/** What `row.js` measured inside its process, which leaves out starting and setting the scene. */
export function measureRow(engine: EngineName, row: string, scale = 1): Measurement<string> {
  const words = [path.join(__dirname, "row.js"), engine, row, String(scale)];
  return JSON.parse(timeProcess(words, { node: nodeFor(engine) }).result) as Measurement<string>;
}

function contestsOf(engines: readonly EngineName[]): Contest[] {
  return [
    ...Object.keys(ROWS).map((title): Contest => ({
      title,
      engines,
      run: (engine) => measureRow(engine, title),
    })),
    { title: "Start to first call", engines, run: timeFirstCall },
    // The tests are written for Hardhat 2, which the other peers cannot stand behind in one process.
    { title: "The contract tests", engines: ["quorate", RIVAL], run: timeContractTests },
  ];
}

/** The result is the count of tests that passed. */
function timeContractTests(engine: EngineName): Timing {
  const folder = packagePath("test", "contracts");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => name.endsWith(".test.ts")).map((name) => path.join(folder, name));
  const words = [
    require.resolve("hardhat/internal/cli/bootstrap.js"),
    "test",
    "--no-compile",
    ...files.sort(),
  ];
  const env = { QUORATE_SIMULATOR: engine === RIVAL ? "off" : undefined, NO_COLOR: "1" };
  const { result, wallSeconds } = timeProcess(words, { cwd: packagePath(), env });
  return { result: /\d+ passing/.exec(result)?.[0] ?? result, wallSeconds };
}

function assertAgreement(title: string, timings: ReadonlyMap<EngineName, readonly Timing[]>): void {
  const expected = timings.get(RIVAL)?.[0]?.result;
  for (const [engine, runs] of timings) {
    if (runs.some(({ result }) => result !== expected))
      throw new Error(`${engine} and ${RIVAL} gave different answers to "${title}".`);
  }
}

function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}
