import type { CommandDefinition } from "../../command";
import { addOnBesuFlags, addRecordFlag, type BesuFlags } from "../../flags/besu";
import { addCopyFlags } from "../../flags/rpc";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["rehearse"],
    summary: "Run a planned change or an outage on a copy of the chain, and say whether it survives",
    examples: [
      "quorate rehearse plan.yaml --genesis genesis.json",
      "quorate rehearse plan.yaml --genesis genesis.json --list validators.txt --json --all-blocks",
      "quorate rehearse plan.yaml --genesis genesis.json --on-besu --record run.json",
      "quorate rehearse host-down.yaml --genesis network/",
      "quorate rehearse plan.yaml --rpc http://127.0.0.1:8545 --genesis genesis.json",
    ],

    configure(command) {
      command
        .argument("<plan>", "the steps, in YAML or JSON")
        .argument("[genesis]", "the same as --genesis")
        .option(
          "--genesis <path>",
          "the chain's genesis, or its network folder; with --rpc, only its settings and names are used",
        )
        .option("--list <file>", "a list of members, whose names the plan can use")
        .option(
          "--start-time <time>",
          'seconds since 1970, a date such as 2030-01-01T00:00Z, or "now" (default: the head\'s)',
        )
        .option("--seed <number>", "decides the small differences in slow validators' delays (default: 0)")
        .option("--all-blocks", "list every block; the hashes are the simulator's, not a real chain's")
        .option("--html <file>", "also write the rehearsal as one page, to attach to a change request")
        .option("--force", "replace that page or the recording even if it has other content");
      addRecordFlag(addOnBesuFlags(command, "run the plan on real Besu too, with a process for each node"));
      addCopyFlags(command);
    },

    needsNoNode: (_, { onBesu, downloadBesu }: BesuFlags) => (onBesu ?? downloadBesu) !== undefined,
    load: () => import("./run"),
  },
];
