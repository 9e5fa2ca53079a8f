import type { CommandDefinition } from "../../command";

const decode: CommandDefinition = {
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

  load: () => import("./decode"),
};

const encode: CommandDefinition = {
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

  load: () => import("./encode"),
};

export const commands = [decode, encode];
