import { isError } from "../../base/findings";
import type { ClientOptions } from "../../genesis/goquorum/recognise";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";

interface Options extends ClientOptions {
  readonly strict?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["network", "check"],
  summary: "Read any Besu network's folder or Compose file, and report what would not start or is unsafe",
  examples: [
    "quorate network check network/",
    "quorate network check docker-compose.yml --json",
    "quorate network check network/ --strict",
  ],

  configure(command) {
    addClientFlag(command)
      .argument("[place]", "a folder, a Compose file, or one node's config.toml (default: this folder)")
      .option("--strict", "exit with 1 for a warning too");
  },

  async run([place = "."], { strict, client }, output) {
    const { checkNetwork } = await import("../../network/check/check");
    const { formatNetworkReport } = await import("../format/network-report");
    const report = await checkNetwork(place, { client, onProgress: output.progress("Reading the genesis") });
    output.result(report, () => formatNetworkReport(report, output.colours));
    return report.findings.some((finding) => isError(finding) || (strict && finding.severity === "warning"))
      ? 1
      : 0;
  },
};
