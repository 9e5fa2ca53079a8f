import type { RulesOptions } from "../../genesis/load";
import type { CommandDefinition } from "../command";
import { addRulesFlags } from "../rules-flags";

export const command: CommandDefinition<RulesOptions> = {
  path: ["genesis", "diff"],
  summary: "Say whether two genesis files give the same chain, and from which block they part",
  examples: ["quorate genesis diff ours.json theirs.json"],

  configure(command) {
    addRulesFlags(command)
      .argument("<a>", "a genesis")
      .argument("<b>", "another; the exit status is 1 if they differ");
  },

  async run([a = "", b = ""], { client, besuVersion }, output) {
    const { diffGenesisAs } = await import("../../genesis/diff/diff");
    const { formatGenesisDiff } = await import("../format/genesis-diff");

    const diff = await diffGenesisAs(a, b, { client, besuVersion, onProgress: output.progress("Comparing") });
    output.report(diff.findings);
    output.result(diff, () => formatGenesisDiff(diff, { a, b }, output.colours));
    return diff.same ? 0 : 1;
  },
};
