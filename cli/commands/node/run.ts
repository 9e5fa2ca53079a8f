import { isRefusal } from "../../../base/errors";
import type { Logger } from "../../../server/logging/logging";
import { type RunningNode, startNode } from "../../../server/node/node";
import type { OperationsFlags } from "../../flags/operations";
import { startOperationsFrom } from "../../options/operations";
import type { Output } from "../../output";
import { gatherNodeFlags } from "./flags";
import { formatNode } from "./format";
import { nodeOptionsFrom } from "./options";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const EXIT_WITHIN_MILLISECONDS = 200;

export async function run(
  positionals: readonly string[],
  given: OperationsFlags,
  output: Output,
): Promise<0 | 1 | 2> {
  const flags = new Map(gatherNodeFlags(given));
  if (positionals.length > 0) flags.set("--genesis", [...positionals, ...(flags.get("--genesis") ?? [])]);
  const { logging, operations } = await startOperationsFrom(given);
  const isSilent = flags.has("--silent");
  if (isSilent && logging.spec === "info") logging.spec = "warn";
  try {
    const options = await nodeOptionsFrom(flags, process.env);
    const onProgress = output.progress("Loading the chain");
    const node = await startNode({ ...options, logging, operations, onProgress });
    if (flags.has("--plugin")) containPlugins(logging.logger("node.plugin"));
    closeOnSignals(node);
    const { url, wsUrl, port, chainId, genesisHash, blockNumber, mining, accounts, nodes } = node;
    const summary = { url, wsUrl, port, chainId: Number(chainId), genesisHash, blockNumber, mining };
    if (output.isJson || !isSilent)
      output.result({ ...summary, operationsUrl: operations.url, accounts, nodes }, () =>
        formatNode(node, operations.url),
      );
    // It has logged why, and standard output has had its one value.
    return await node.closed.then(
      () => 0 as const,
      (error: unknown) => (isRefusal(error) ? 1 : 2),
    );
  } finally {
    await operations.close();
    // A plugin may have left a timer or a socket open.
    setTimeout(() => process.exit(), EXIT_WITHIN_MILLISECONDS).unref();
  }
}

/** A second signal finds no listener, and ends the process at once. */
function closeOnSignals(node: RunningNode): void {
  const close = (): void => {
    for (const signal of SIGNALS) process.off(signal, close);
    void node.close();
  };
  for (const signal of SIGNALS) process.on(signal, close);
}

/** What a plugin throws from a timer or a promise of its own comes back through no request. */
function containPlugins(log: Logger): void {
  process.removeAllListeners("uncaughtException");
  process.on("uncaughtException", (error) => log.error("An error was thrown outside any request", { error }));
}
