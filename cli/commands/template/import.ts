import { importTemplate } from "../../../network/template/import";
import { createdNetworkJson, formatCreatedNetwork } from "../../format/created-network";
import type { Output } from "../../output";
import { type TemplateFlags, templateOptionsFrom } from "./options";

export async function run(
  [template = ""]: readonly string[],
  flags: TemplateFlags & { readonly out?: string; readonly force?: boolean },
  output: Output,
): Promise<0> {
  const { out = "network", force } = flags;
  const imported = await importTemplate({ ...templateOptionsFrom(template, flags, output), out, force });
  const isSame = imported.exportedHash === imported.network.genesisHash;
  output.report(imported.findings);
  output.result(createdNetworkJson(imported, out), () => [
    ...formatCreatedNetwork(imported, out, output.colours),
    ...(isSame ? ["Its genesis hash is that of the exported network."] : []),
  ]);
  return 0;
}
