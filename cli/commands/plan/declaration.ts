import type { CommandDefinition } from "../../command";
import { addCopyFlags } from "../../flags/rpc";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["plan"],
    summary: "Find the safest order for a change of validators, with the votes it takes, and rehearse it",
    examples: [
      "quorate plan --genesis genesis.json --to validators.csv --out plan.yaml",
      "quorate plan --rpc http://127.0.0.1:8545 --add 0xNEW --remove 0xOLD --out plan.yaml",
      "quorate plan --from 0xA,0xB,0xC,0xD --to 0xA,0xB,0xC,0xE --offline 0xD",
    ],

    flags: { current: "--from" },

    configure(command) {
      command
        .optionsGroup("The present set:")
        .option("--genesis <file>", "the chain's genesis")
        .option("--from <set...>", "just the set, as addresses or a list file");
      addCopyFlags(command)
        .optionsGroup("The wanted set:")
        .option("--to <set...>", "all of it, as addresses or a list file")
        .option(
          "--add <set...>",
          "validators to add; in the allowlist write ACCOUNT=VALIDATOR, and for a consortium VALIDATOR:PROOF",
        )
        .option("--remove <addresses...>", "validators to drop, or accounts to vote out of the allowlist")
        .optionsGroup("Who is running (default: all, or what recent blocks show):")
        .option("--offline <addresses...>", "validators, present or new, whose nodes are down")
        .option("--online <addresses...>", "all whose nodes are up; the rest are down")
        .optionsGroup("Options:")
        .option("--list <file>", "the present members: gives names, and accounts that have no validator")
        .option("-o, --out <file>", "where to write the plan")
        .option("--force", "replace that file even if it has other content");
    },

    load: () => import("./run"),
  },
];
