import { installOrganisation } from "../../../network/org/install";
import type { Output } from "../../output";
import { formatInstalledOrganisation } from "./format";

export async function run(
  [organisation = "", network = ""]: readonly string[],
  { genesisHash }: { readonly genesisHash?: string },
  output: Output,
): Promise<0> {
  const installed = await installOrganisation({ organisation, network, genesisHash });
  output.report(installed.findings);
  output.result(installed, () => formatInstalledOrganisation(installed, network));
  return 0;
}
