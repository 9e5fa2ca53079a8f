import type { CommandDefinition } from "../command";
import { addTemplateFlags, type TemplateFlags, templateOptionsFrom } from "../template-flags";

export const command: CommandDefinition<TemplateFlags & { readonly out?: string; readonly force?: boolean }> =
  {
    path: ["template", "import"],
    summary: "Write the Besu network that a template describes",
    examples: [
      "quorate template import template.json --generate-keys --out network",
      "quorate template import template.json --bind validator1=keys/one.key --bindings others.yaml",
    ],

    configure(command) {
      command
        .option("-o, --out <folder>", "a new folder (default: network)")
        .option("--force", "where a file of yours is in the way, keep it as NAME.edited and go on");
      addTemplateFlags(command);
    },

    async run([template = ""], flags, output) {
      const { importTemplate } = await import("../../network/template/import");
      const { createdNetworkJson, formatCreatedNetwork } = await import("../format/created-network");
      const { out = "network", force } = flags;
      const imported = await importTemplate({ ...templateOptionsFrom(template, flags, output), out, force });
      const isSame = imported.exportedHash === imported.network.genesisHash;
      output.report(imported.findings);
      output.result(createdNetworkJson(imported, out), () => [
        ...formatCreatedNetwork(imported, out, output.colours),
        ...(isSame ? ["Its genesis hash is that of the exported network."] : []),
      ]);
      return 0;
    },
  };
