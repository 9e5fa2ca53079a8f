import { accelerateKeccak } from "../../../base/keccak";
import { INPUT_LIMITS } from "../../../base/limits";
import { encodingDoubts, readData } from "../../../input/read-data";
import { encodeStorage, storageToJson } from "../../../storage/encode";
import type { Output } from "../../output";
import { type LayoutFlags, loadLayout } from "./layout";

export async function run(
  _positionals: readonly string[],
  options: LayoutFlags & { readonly values: string },
  output: Output,
): Promise<0> {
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
}
