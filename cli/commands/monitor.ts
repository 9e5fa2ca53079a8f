import { InputError } from "../../base/errors";
import type { CommandDefinition } from "../command";
import { DURATION, parseDuration } from "../duration";
import { addOperationsFlags, type OperationsFlags, startOperationsFrom } from "../operations-flags";
import { abandonRequests, addStatusFlags, type StatusFlags, statusOptionsFrom } from "../status-flags";

interface Options extends StatusFlags, OperationsFlags {
  readonly interval?: string;
}

const DEFAULT_LISTEN_ADDRESS = "127.0.0.1:9443";

export const command: CommandDefinition<Options> = {
  path: ["monitor"],
  summary: `Keep watching a running chain, and serve its health and metrics on ${DEFAULT_LISTEN_ADDRESS}`,
  examples: [
    "quorate monitor --rpc http://node1:8545 http://node2:8545 --genesis genesis.json",
    "quorate monitor --rpc http://127.0.0.1:8545 --config monitor.yaml --log-format json",
  ],

  configure(command) {
    addStatusFlags(command).option("--interval <time>", "the pause between polls (default: 5s)");
    addOperationsFlags(command);
  },

  async run(_positionals, flags, output) {
    const intervalSeconds = parseDuration(flags.interval ?? "5s");
    if (intervalSeconds === undefined)
      throw new InputError("BAD_USAGE", { problem: `--interval must be ${DURATION}` });
    const { urls, options } = await statusOptionsFrom(flags);
    const { createMonitor } = await import("../../server/monitor");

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
  },
};
