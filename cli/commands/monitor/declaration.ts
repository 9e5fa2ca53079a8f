import type { CommandDefinition } from "../../command";
import { addOperationsFlags } from "../../flags/operations";
import { addStatusFlags, DEFAULT_LISTEN_ADDRESS } from "../../flags/status";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["monitor"],
    summary: `Keep watching a running chain, and serve its health and metrics on ${DEFAULT_LISTEN_ADDRESS}`,
    examples: [
      "quorate monitor --rpc http://node1:8545 http://node2:8545 --genesis genesis.json",
      "quorate monitor --rpc http://127.0.0.1:8545 --config monitor.yaml --log-format json",
      "quorate monitor --network network",
    ],

    configure(command) {
      addStatusFlags(command).option("--interval <time>", "the pause between polls (default: 5s)");
      addOperationsFlags(command);
    },

    load: () => import("./run"),
  },
];
