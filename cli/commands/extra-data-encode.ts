import type { CommandDefinition } from "../command";
import type { ExtraDataFlags } from "../extra-data-input";

export const command: CommandDefinition<ExtraDataFlags> = {
  path: ["extra-data", "encode"],
  summary: "Turn a list of validators into the extraData of a genesis",
  examples: [
    "quorate extra-data encode --type qbft --from validators.json",
    "quorate extra-data encode --type=QBFT_EXTRA_DATA --from=validators.json --to=extra-data.txt",
    "quorate extra-data encode --type qbft '[]'",
  ],

  configure(command) {
    command
      .argument(
        "[validators...]",
        "addresses, kept in this order, or a file of them (default: --from, or standard input)",
      )
      .option("--from <file>", 'a JSON array of addresses, or what "decode --json" prints')
      .option("--to <file>", "write the hex here")
      .option(
        "--type <type>",
        "qbft, ibft2, ibft1, QBFT_EXTRA_DATA or IBFT_EXTRA_DATA (default, as in Besu: ibft2)",
      )
      .option("--force", "replace the --to file even if it has other content");
  },

  async run(words, { from, to, type, force }, output) {
    const { writeFileSafely } = await import("../../base/write-file");
    const { encodeAnyExtraData } = await import("../../consensus/extra-data-formats");
    const { parseExtraDataFields, parseType, readInput } = await import("../extra-data-input");

    const format = type === undefined ? undefined : parseType(type);
    const { data, findings } = parseExtraDataFields(await readInput(words, from), format);
    const extraData = encodeAnyExtraData(data);
    if (to !== undefined) await writeFileSafely(to, extraData, { overwrite: force });
    output.report(findings);
    output.result({ format: data.format, extraData, findings }, () => [
      to === undefined ? extraData : `Wrote ${to}.`,
    ]);
    return 0;
  },
};
