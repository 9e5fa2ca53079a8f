import type { CommandDefinition } from "../../command";
import { addLogFlag, addStatusFlags } from "../../flags/status";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["status"],
    summary: "Say why a running chain is slow or stopped; exits with 1 if it has stopped or nodes disagree",
    examples: [
      "quorate status --rpc http://127.0.0.1:8545",
      "quorate status --rpc http://node1:8545 http://node2:8545 --genesis genesis.json",
      "quorate status --network network",
      "quorate status --log north.log east.log.gz",
    ],

    configure(command) {
      addLogFlag(addStatusFlags(command));
    },

    load: () => import("./run"),
  },
];
