import type { CommandDefinition } from "../../command";
import { addOnBesuFlags, addRecordFlag } from "../../flags/besu";
import { addRpcFlags } from "../../flags/rpc";
import { addRulesFlags } from "../../flags/rules";
import { addLogFlag } from "../../flags/status";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["recover"],
    summary: "Say what restarts a halted chain, write the transition if it takes one, and rehearse it",
    examples: [
      "quorate recover --rpc http://127.0.0.1:8545 --genesis genesis.json --lost 0xC,0xD --out recovered.json",
      "quorate recover --genesis genesis.json --log besu.log --out recovered.json",
      "quorate recover --genesis genesis.json --head 1204 --stalled-for 1h --offline 0xC,0xD",
      "quorate recover --genesis genesis.json --plan outage.yaml",
    ],

    configure(command) {
      command
        .optionsGroup("The chain:")
        .option("--genesis <file>", "the file that its nodes run with, or their network folder")
        .option("--plan <file>", "a plan that ends in the halt");
      addRulesFlags(addLogFlag(addRpcFlags(command, true)))
        .optionsGroup("The halt, where there is neither a node nor a plan to show it:")
        .option("--head <number[@time]>", "the last block, and its timestamp (default: block 0)")
        .option("--stalled-for <time>", "since that block, such as 90s, 20m or 3h")
        .option("--current <addresses...>", "the validators, if they have changed since the genesis")
        .option("--broken-contract", "the validator contract no longer answers")
        .optionsGroup("The validators:")
        .option("--offline <addresses...>", "those that are down and can come back")
        .option("--lost <addresses...>", "those that are gone for good, keys and all")
        .option("--new-validators <addresses...>", "override the set with this one (default: those not lost)")
        .option("--new-contract <address>", "move to this validator contract, which is already deployed")
        .optionsGroup("Options:")
        .option("--list <file>", "a list of members, whose names are then used")
        .option("-o, --out <file>", "where to write the new genesis, if one is needed; never the original")
        .option("--force", "replace that file or the recording even if it has other content");
      addRecordFlag(
        addOnBesuFlags(command, "bring the halt about on real Besu, and carry out the remedy there"),
      );
    },

    needsNoNode: (_, { plan, head }: { plan?: string; head?: string }) => (plan ?? head) !== undefined,
    load: () => import("./run"),
  },
];
