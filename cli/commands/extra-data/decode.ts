import { writeFileSafely } from "../../../base/write-file";
import { ENGINE_NAMES, extraDataForBlockHash, extraDataForSealHash } from "../../../consensus/extra-data";
import { type AnyExtraData, decodeAnyExtraData } from "../../../consensus/extra-data-formats";
import { parseExtraDataHex } from "../../../genesis/extra-data-text";
import { formatFields, type Output } from "../../output";
import { type ExtraDataFlags, parseType, readInput } from "./input";

export async function run(
  words: readonly string[],
  { from, to, type, force }: ExtraDataFlags,
  output: Output,
): Promise<0> {
  const format = type === undefined ? undefined : parseType(type);
  const data = decodeAnyExtraData(parseExtraDataHex(await readInput(words, from)), format);
  if (to !== undefined) await writeFileSafely(to, `[${data.validators.join(", ")}]`, { overwrite: force });
  const json =
    data.format === "ibft1"
      ? data
      : {
          ...data,
          vote: data.vote ?? null,
          forBlockHash: extraDataForBlockHash(data.format, data),
          forSealHash: extraDataForSealHash(data.format, data),
        };
  output.result(json, () => formatFields([["Layout", ENGINE_NAMES[data.format]], ...fieldsOf(data)]));
  return 0;
}

function fieldsOf(data: AnyExtraData): [string, string][] {
  const list = (label: string, values: readonly string[]): [string, string][] =>
    (values.length === 0 ? ["none"] : values).map((value, index) => [index === 0 ? label : "", value]);
  const particular: [string, string][] =
    data.format === "ibft1"
      ? [["Proposer's seal", data.proposerSeal === "0x" ? "none" : data.proposerSeal]]
      : [
          ["Vote", data.vote ? `${data.vote.add ? "add" : "drop"} ${data.vote.address}` : "none"],
          ["Round", String(data.round)],
        ];
  return [
    ["Vanity", data.vanity],
    ...list("Validators", data.validators),
    ...particular,
    ...list("Seals", data.seals),
  ];
}
