import { isError } from "../../base/findings";
import type { RulesOptions } from "../../genesis/load";
import type { CommandDefinition } from "../command";
import { addRulesFlags } from "../rules-flags";

interface Options extends RulesOptions {
  readonly strict?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["network", "check"],
  summary: "Read any Besu network's folder or Compose file, and report what would not start or is unsafe",
  examples: [
    "quorate network check network/",
    "quorate network check docker-compose.yml --json",
    "quorate network check network/ --besu-version 24.12.2 --strict",
  ],

  configure(command) {
    addRulesFlags(command)
      .argument("[place]", "a folder, a Compose file, or one node's config.toml (default: this folder)")
      .option("--strict", "exit with 1 for a warning too");
  },

  async run([place = "."], { strict, client, besuVersion }, output) {
    const { checkNetwork, isUnread } = await import("../../network/check/check");
    const { formatNetworkReport } = await import("../format/network-report");
    const report = await checkNetwork(place, {
      client,
      besuVersion,
      onProgress: output.progress("Reading the genesis"),
    });
    output.result(report, () => formatNetworkReport(report, output.colours));
    return isUnread(report) ||
      report.findings.some((finding) => isError(finding) || (strict && finding.severity === "warning"))
      ? 1
      : 0;
  },
};
