import { diffGenesisAs } from "../../../genesis/diff/diff";
import type { RulesOptions } from "../../../genesis/load";
import type { Output } from "../../output";
import { formatGenesisDiff } from "./format/diff";

export async function run(
  [a = "", b = ""]: readonly string[],
  { client, besuVersion }: RulesOptions,
  output: Output,
): Promise<0 | 1> {
  const diff = await diffGenesisAs(a, b, { client, besuVersion, onProgress: output.progress("Comparing") });
  output.report(diff.findings);
  output.result(diff, () => formatGenesisDiff(diff, { a, b }, output.colours));
  return diff.same ? 0 : 1;
}
