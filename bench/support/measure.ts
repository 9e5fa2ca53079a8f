import { execFileSync } from "node:child_process";
import { cpus } from "node:os";

export interface Measurement<Result> {
  readonly result: Result;
  readonly wallSeconds: number;
  /** Of all threads, the garbage collector's too. On a shared machine it is steadier than the clock. */
  readonly cpuSeconds: number;
  /** The most that the whole process has held so far. */
  readonly peakMebibytes: number;
}

export async function measure<Result>(work: () => Promise<Result>): Promise<Measurement<Result>> {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  const result = await work();
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    result,
    wallSeconds: (performance.now() - start) / 1000,
    cpuSeconds: (user + system) / 1e6,
    peakMebibytes: process.resourceUsage().maxRSS / 1024,
  };
}

/** Runs a script that prints one measurement as JSON in a new process, so that its peak memory is its own. */
export function measureApart<Result>(
  script: string,
  words: readonly string[],
  nodeFlags: readonly string[] = [],
): Measurement<Result> {
  const loader = ["--require", "ts-node/register/transpile-only"];
  const printed = execFileSync(process.execPath, [...nodeFlags, ...loader, script, ...words], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  return JSON.parse(printed) as Measurement<Result>;
}

export function formatMeasurement({ wallSeconds, cpuSeconds, peakMebibytes }: Measurement<unknown>): string {
  const seconds = (value: number): string => `${value.toFixed(2).padStart(7)} s`;
  return `${seconds(wallSeconds)} wall ${seconds(cpuSeconds)} CPU ${peakMebibytes.toFixed(0).padStart(6)} MiB`;
}

export function describeMachine(): string {
  return `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model ?? "unknown processor"}`;
}
