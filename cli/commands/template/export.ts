import path from "node:path";

import { writeFileSafely } from "../../../base/write-file";
import type { ClientOptions } from "../../../genesis/client";
import { parseJson } from "../../../input/json";
import { GENESIS_FILE } from "../../../network/layout";
import { exportTemplateAs } from "../../../network/template/export";
import { assertNotTheList } from "../../options/files";
import { formatFields, type Output } from "../../output";

export async function run(
  [source = ""]: readonly string[],
  { out, force, client }: ClientOptions & { readonly out?: string; readonly force?: boolean },
  output: Output,
): Promise<0> {
  for (const file of [source, path.join(source, GENESIS_FILE)]) await assertNotTheList(out, file, "genesis");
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
}
