import type { ClientOptions } from "../../genesis/goquorum/recognise";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";

export const command: CommandDefinition<ClientOptions> = {
  path: ["genesis", "diff"],
  summary: "Say whether two genesis files give the same chain, and from which block they part",
  examples: ["quorate genesis diff ours.json theirs.json"],

  configure(command) {
    addClientFlag(command)
      .argument("<a>", "a genesis")
      .argument("<b>", "another; the exit status is 1 if they differ");
  },

  async run([a = "", b = ""], { client }, output) {
    const { diffGenesisAs } = await import("../../genesis/diff");
    const { formatGenesisDiff } = await import("../format/genesis-diff");

    const diff = await diffGenesisAs(a, b, { client, onProgress: output.progress("Comparing") });
    output.report(diff.findings);
    output.result(diff, () => formatGenesisDiff(diff, { a, b }, output.colours));
    return diff.same ? 0 : 1;
  },
};
