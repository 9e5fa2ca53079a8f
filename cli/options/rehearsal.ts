import type { OnProgress } from "../../base/progress";
import { parseTime, parseWholeNumber } from "../../input/units";
import type { RunOptions } from "../../rehearsal/rehearse";
import { readAllowlist } from "../../sets/allowlist/read";
import type { Output } from "../output";

export interface RehearsalFlags {
  readonly list?: string;
  readonly startTime?: string;
  readonly seed?: string;
}

export async function rehearsalOptionsFrom(
  { list, startTime, seed = "0" }: RehearsalFlags,
  output: Output,
): Promise<RunOptions & { seed: number }> {
  const time = startTime === "now" ? String(Math.floor(Date.now() / 1000)) : startTime;
  const listed = list === undefined ? undefined : await readAllowlist(list);
  // How many validators there are is for the rehearsal to judge, on the chain itself.
  output.report(listed?.findings.filter(({ code }) => code !== "FEW_VALIDATORS") ?? []);
  let bar: OnProgress | undefined;
  return {
    members: listed?.members,
    startTime: time === undefined ? undefined : parseTime(time, "--start-time"),
    seed: Number(BigInt.asUintN(32, parseWholeNumber(seed, "--seed"))),
    // Made on first use, so that the time spent reading the genesis does not bring up a bar for a short plan.
    onProgress: (done, total) => (bar ??= output.progress("Rehearsing"))(done, total),
  };
}
