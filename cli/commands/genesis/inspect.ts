import { inspectGenesis } from "../../../genesis/inspect/inspect";
import type { RulesOptions } from "../../../genesis/load";
import type { Output } from "../../output";
import { formatInspection } from "./format/inspection";

export async function run(
  [file = ""]: readonly string[],
  { list, client, besuVersion }: RulesOptions & { readonly list?: string },
  output: Output,
): Promise<0 | 1> {
  const inspection = await inspectGenesis(file, {
    list,
    client,
    besuVersion,
    onProgress: output.progress("Reading and hashing"),
  });
  output.report(inspection.findings);
  output.result(inspection, () => formatInspection(inspection, output.colours));
  return inspection.listDifferences?.length ? 1 : 0;
}
