import type { CommandDefinition } from "../../command";

import { addStatusFlags } from "../../flags/status";
import { addKeyFlags } from "../../flags/write";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["doctor"],
    summary: "Ask every node whether they are alike, connected and safe to restart; exits with 1 if not",
    examples: [
      "quorate doctor --network network",
      "quorate doctor --rpc http://node1:8545 http://node2:8545 http://node3:8545 http://node4:8545",
      "quorate doctor --network network --can-spare North",
      "quorate doctor --rpc http://127.0.0.1:8545 --genesis genesis.json --key-file north.key --report north.json",
      "quorate doctor east.json south.json west.json --rpc http://127.0.0.1:8545",
    ],

    configure(command) {
      addStatusFlags(command)
        .argument("[reports...]", "members' reports, in place of their nodes' URLs")
        .option("--metrics <urls...>", "the Prometheus page of each node of --rpc, in the same order")
        .option(
          "--can-spare <node>",
          "a name, address or URL; exit with 0 only if it is shown that it may be stopped now",
        )
        .option("--report <file>", "write a signed report on your own node there, for the other members");
      addKeyFlags(command);
      for (const flag of command.options) {
        if (flag.long === "--rpc") flag.makeOptionMandatory(false);
        flag.description = flag.description.replace("sender", "member");
      }
    },

    load: () => import("./run"),
  },
];
