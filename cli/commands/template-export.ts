import path from "node:path";

import type { ClientOptions } from "../../genesis/client";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";
import { formatFields } from "../output";

export const command: CommandDefinition<ClientOptions & { readonly out?: string; readonly force?: boolean }> =
  {
    path: ["template", "export"],
    summary: "Describe a network in one portable file, with variables in the place of its keys and hosts",
    examples: ["quorate template export network --out template.json", "quorate template export genesis.json"],

    configure(command) {
      addClientFlag(command)
        .argument("<network>", 'a folder that "network create" wrote, or a Besu genesis')
        .option("-o, --out <file>", "where to write the template (default: standard output)")
        .option("--force", "replace the file even if it has other content");
    },

    async run([source = ""], { out, force, client }, output) {
      const { parseJson } = await import("../../input/json");
      const { writeFileSafely } = await import("../../base/write-file");
      const { exportTemplateAs } = await import("../../network/template/export");
      const { GENESIS_FILE } = await import("../../network/layout");
      const { assertNotTheList } = await import("../list-output");

      for (const file of [source, path.join(source, GENESIS_FILE)])
        await assertNotTheList(out, file, "genesis");
      const { text, genesisHash, keepsGenesisHash, findings } = await exportTemplateAs(source, {
        client,
        onProgress: output.progress("Exporting"),
      });
      output.report(findings);
      // With `template`, this is also what ChainLaunch's export answers, and can be imported as it is.
      const result = {
        file: out ?? null,
        hash: genesisHash,
        keepsGenesisHash,
        findings,
        template: parseJson(text),
      };
      if (out !== undefined) await writeFileSafely(out, text, { overwrite: force ?? false });
      output.result(result, () =>
        out === undefined
          ? [text.trimEnd()]
          : [
              ...formatFields([
                ["Genesis hash", genesisHash],
                ["On import", keepsGenesisHash ? "the same, unless a key is bound or generated" : "another"],
              ]),
              "",
              `Wrote ${out}. It holds no private key.`,
            ],
      );
      return 0;
    },
  };
