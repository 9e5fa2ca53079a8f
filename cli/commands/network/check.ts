import { isError } from "../../../base/findings";
import type { RulesOptions } from "../../../genesis/load";
import { checkNetwork, isUnread } from "../../../network/check/check";
import type { Output } from "../../output";
import { formatNetworkReport } from "./format/report";

interface Options extends RulesOptions {
  readonly strict?: boolean;
}

export async function run(
  [place = "."]: readonly string[],
  { strict, client, besuVersion }: Options,
  output: Output,
): Promise<0 | 1> {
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
}
