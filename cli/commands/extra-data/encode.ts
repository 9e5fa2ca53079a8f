import { writeFileSafely } from "../../../base/write-file";
import { encodeAnyExtraData } from "../../../consensus/extra-data-formats";
import { parseExtraDataFields } from "../../../genesis/extra-data-text";
import type { Output } from "../../output";
import { type ExtraDataFlags, parseType, readInput } from "./input";

export async function run(
  words: readonly string[],
  { from, to, type, force }: ExtraDataFlags,
  output: Output,
): Promise<0> {
  const format = type === undefined ? undefined : parseType(type);
  const { data, findings } = parseExtraDataFields(await readInput(words, from), format);
  const extraData = encodeAnyExtraData(data);
  if (to !== undefined) await writeFileSafely(to, extraData, { overwrite: force });
  output.report(findings);
  output.result({ format: data.format, extraData, findings }, () => [
    to === undefined ? extraData : `Wrote ${to}.`,
  ]);
  return 0;
}
