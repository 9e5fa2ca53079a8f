import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

import { packagePath } from "../../base/package";
import type { Measurement } from "./measure";

export const QUORATE = packagePath("dist", "cli", "main.js");

export interface ProcessOptions {
  readonly node?: string;
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly showsProgress?: boolean;
}

/** Loaded before the program, so that the process can tell what all of it cost. */
const REPORT_USAGE = `data:text/javascript,
  import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** A Node program by the clock, from the start of its process to the end. The result is what it printed. */
export function timeProcess(words: readonly string[], options: ProcessOptions = {}): Timing {
  return run(words, options);
}

export type Timing = Pick<Measurement<string>, "result" | "wallSeconds">;

/** As {@link timeProcess}, with CPU time and peak memory. Asking for them adds a few milliseconds. */
export function measureProcess(words: readonly string[], options: ProcessOptions = {}): Measurement<string> {
  const { result, wallSeconds, report } = run(["--import", REPORT_USAGE, ...words], options);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(report) as NodeJS.ResourceUsage;
  return {
    result,
    wallSeconds,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    peakMebibytes: maxRSS / 1024,
  };
}

/** A new empty folder, removed when the benchmark ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(path.join(tmpdir(), "quorate-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

function run(
  words: readonly string[],
  { node = process.execPath, cwd, env, showsProgress }: ProcessOptions,
): Timing & { report: string } {
  const start = performance.now();
  const { status, output, stdout, stderr } = spawnSync(node, words, {
    cwd,
    // Reading extra certificates can triple the time that Node takes to start, which would flatter every ratio to it.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    encoding: "utf8",
    stdio: ["ignore", "pipe", showsProgress ? "inherit" : "pipe", "pipe"],
    maxBuffer: 2 ** 30,
  });
  const wallSeconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`node ${words.join(" ")} failed:\n${stdout.slice(-2000)}${stderr}`);
  return { result: stdout, wallSeconds, report: output[3] ?? "" };
}
