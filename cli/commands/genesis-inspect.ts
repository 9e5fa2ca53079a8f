import type { RulesOptions } from "../../genesis/load";
import type { CommandDefinition } from "../command";
import { addRulesFlags } from "../rules-flags";

export const command: CommandDefinition<RulesOptions & { readonly list?: string }> = {
  path: ["genesis", "inspect"],
  summary: "Say what a Besu or GoQuorum genesis means: its hash, validators, contracts and settings",
  examples: [
    "quorate genesis inspect genesis.json",
    "quorate genesis inspect genesis.json --list validators.txt",
  ],

  configure(command) {
    addRulesFlags(command)
      .argument("<file>", "the genesis")
      .option(
        "--list <file>",
        "the list that it was made from; show how they differ, and exit with 1 if they do",
      );
  },

  async run([file = ""], { list, client, besuVersion }, output) {
    const { inspectGenesis } = await import("../../genesis/inspect/inspect");
    const { formatInspection } = await import("../format/inspection");

    const inspection = await inspectGenesis(file, {
      list,
      client,
      besuVersion,
      onProgress: output.progress("Reading and hashing"),
    });
    output.report(inspection.findings);
    output.result(inspection, () => formatInspection(inspection, output.colours));
    return inspection.listDifferences?.length ? 1 : 0;
  },
};
