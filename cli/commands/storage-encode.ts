import { INPUT_LIMITS } from "../../base/limits";
import type { CommandDefinition } from "../command";
import { addLayoutFlags, type LayoutFlags, loadLayout } from "../layout-flags";

export const command: CommandDefinition<LayoutFlags & { readonly values: string }> = {
  path: ["storage", "encode"],
  summary: "Turn values by variable name into the slots for a genesis file",
  examples: [
    "quorate storage encode --layout artifacts/contracts/Token.sol/Token.json --values values.yaml",
    "quorate storage encode --layout output.json --contract Token --values values.json --json",
  ],
  configure(command) {
    addLayoutFlags(command).requiredOption("--values <file>", "values by variable name, in JSON or YAML");
  },
  async run(_positionals, options, output) {
    const { accelerateKeccak } = await import("../../base/keccak");
    const { encodingDoubts, readData } = await import("../../input/read-data");
    const { encodeStorage, storageToJson } = await import("../../storage/encode");
    const layout = await loadLayout(options);
    const { value, lineOf, encoding } = await readData(
      options.values,
      output.progress("Reading"),
      INPUT_LIMITS.fileBytes,
    );
    await accelerateKeccak();

    const findings = encodingDoubts(options.values, encoding);
    const slots = encodeStorage(layout, value, {
      locate: (path) => `${options.values}:${lineOf(path)}`,
      onWarning: (finding) => findings.push(finding),
      onProgress: output.progress("Encoding"),
    });
    const storage = storageToJson(slots);
    output.report(findings);
    output.result({ storage, findings }, () => [JSON.stringify(storage, null, 2)]);
    return 0;
  },
};
