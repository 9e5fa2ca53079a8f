import { InputError } from "../../../base/errors";
import { createMonitor } from "../../../server/monitor";
import type { OperationsFlags } from "../../flags/operations";
import { DEFAULT_LISTEN_ADDRESS, type StatusFlags } from "../../flags/status";
import { startOperationsFrom } from "../../options/operations";
import { PERIOD, tryParsePeriod } from "../../options/period";
import { abandonRequests, statusOptionsFrom } from "../../options/status";
import type { Output } from "../../output";

interface Options extends StatusFlags, OperationsFlags {
  readonly interval?: string;
}

export async function run(_positionals: readonly string[], flags: Options, output: Output): Promise<0> {
  const intervalSeconds = tryParsePeriod(flags.interval ?? "5s");
  if (intervalSeconds === undefined)
    throw new InputError("BAD_USAGE", { problem: `--interval must be ${PERIOD}` });
  const { urls, options } = statusOptionsFrom(flags);

  const stop = new AbortController();
  const stopped = new Promise<void>((resolve) => stop.signal.addEventListener("abort", () => resolve()));
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());
  const { logging, operations } = await startOperationsFrom(flags, DEFAULT_LISTEN_ADDRESS);
  const watch = async (): Promise<void> => {
    const monitor = await createMonitor(urls, { ...options, intervalSeconds, logging, operations });
    // Wrong settings show at the first poll, and end the command while somebody is still looking.
    await monitor.poll();
    output.result({ operationsUrl: operations.url }, () => [
      `Health and metrics are at ${operations.url ?? ""}`,
    ]);
    await monitor.run(stop.signal);
  };
  try {
    await Promise.race([watch(), stopped]);
    return 0;
  } finally {
    await operations.close();
    abandonRequests();
  }
}
