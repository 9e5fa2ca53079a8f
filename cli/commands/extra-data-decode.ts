import type { AnyExtraData } from "../../consensus/extra-data-formats";
import type { CommandDefinition } from "../command";
import type { ExtraDataFlags } from "../extra-data-input";
import { formatFields } from "../output";

export const command: CommandDefinition<ExtraDataFlags> = {
  path: ["extra-data", "decode"],
  summary: "Show the layout, validators, vote, round and seals in extraData",
  examples: [
    "quorate extra-data decode genesis.json",
    `quorate extra-data decode 0xe5a0${"00".repeat(32)}c0c080c0`,
  ],

  configure(command) {
    command
      .argument("[hex]", "the extraData, or a file with it (default: --from, or standard input)")
      .option("--from <file>", "a line of hex, or a genesis or header in JSON")
      .option("--to <file>", 'write the validators here, as "besu rlp decode" does')
      .option(
        "--type <type>",
        "insist on qbft, ibft2, ibft1, QBFT_EXTRA_DATA or IBFT_EXTRA_DATA (default: detect it)",
      )
      .option("--force", "replace the --to file even if it has other content");
  },

  async run(words, { from, to, type, force }, output) {
    const { writeFileSafely } = await import("../../base/write-file");
    const { ENGINE_NAMES, extraDataForBlockHash, extraDataForSealHash } =
      await import("../../consensus/extra-data");
    const { decodeAnyExtraData } = await import("../../consensus/extra-data-formats");
    const { parseExtraDataHex, parseType, readInput } = await import("../extra-data-input");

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
  },
};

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
