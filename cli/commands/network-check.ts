import { isError } from "../../base/findings";
import type { ClientOptions } from "../../genesis/goquorum/recognise";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";

interface Options extends ClientOptions {
  readonly besuVersion?: string;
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
    addClientFlag(command)
      .argument("[place]", "a folder, a Compose file, or one node's config.toml (default: this folder)")
      .option(
        "--besu-version <version>",
        "the release of the nodes whose image does not name one (default: the one that quorate pins)",
      )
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
