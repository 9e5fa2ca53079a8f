import type { CommandDefinition } from "../../command";
import { addRpcFlags } from "../../flags/rpc";
import { addRulesFlags } from "../../flags/rules";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["history"],
    summary: "Say who changed the validator set, and who was available, in a range of dates or blocks",
    examples: [
      "quorate history --rpc http://127.0.0.1:8545 --genesis genesis.json",
      "quorate history --network net --from 2026-03-01 --to 2026-03-31 --csv march.csv --html march.html",
    ],

    configure(command) {
      command
        .option(
          "--from <when>",
          "a block, a date, or a time before the newest block, such as 30d (default: block 0)",
        )
        .option(
          "--to <when>",
          "likewise; a date without a time includes that day (default: the newest block)",
        )
        .option(
          "--genesis <file>",
          "tells the founders and earlier settings, which a node may no longer know",
        )
        .option("--csv [file]", "write a table for a spreadsheet; with no file, print it")
        .option("--html [file]", "write one page with plots; with no file, print it")
        .option("--force", "replace those files if they have other content")
        .option("--cache <folder>", "where fetched blocks are kept (default: quorate/history in your cache)");
      addRulesFlags(addRpcFlags(command));
    },

    load: () => import("./run"),
  },
];
