import { collect, type CommandDefinition } from "../../command";
import { addSendFlags, allowManyKeys } from "../../flags/write";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["apply"],
    summary: "Carry out a plan on a running chain, one rehearsed step at a time",
    examples: [
      "quorate apply plan.yaml --rpc http://node:8545 --keystore north.json --candidate-rpc http://new-node:8545",
      "quorate apply plan.yaml --rpc http://node:8545 --voter-rpc http://north:8545 --voter-rpc http://east:8545",
    ],

    configure(command) {
      addSendFlags(command.argument("<plan>", "the steps, as quorate rehearse reads them"))
        .option("--voter-rpc <url>", "a validator's own node, for its header votes; may be repeated", collect)
        .option("--list <file>", "a list of members, whose names the plan can use")
        .option("--journal <file>", "where progress is kept (default: the plan's name and .journal.json)")
        .option("--since <block>", "the block after which another member began the plan")
        .option("--done <step>", "your word that the step at which the plan paused has been done")
        .option(
          "--unsigned <file>",
          "where no key is at hand, write the transaction for a wallet or multisig",
        )
        .option("--force", "replace that file if it has other content");
      allowManyKeys(command);
    },

    load: () => import("./run"),
  },
];
