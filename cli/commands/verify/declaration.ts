import type { CommandDefinition } from "../../command";
import { addRpcFlags } from "../../flags/rpc";
import { addRulesFlags } from "../../flags/rules";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["verify"],
    summary: "Check headers and their seals, from a node or a file, and show each validator's share",
    examples: [
      "quorate verify --rpc http://127.0.0.1:8545 --genesis genesis.json --from 1000 --to 2000",
      "quorate verify headers.json --genesis genesis.json --all-blocks",
    ],

    configure(command) {
      command
        .argument("[file]", "blocks as eth_getBlockByNumber returns them: JSON, or JSON lines")
        .option("--genesis <file>", "the chain's settings; without it, some rules cannot be checked")
        .option("--from <block>", "the first block (default: a file's first, or a node's last 1000)")
        .option("--to <block>", "the last block (default: the newest)")
        .option("--validators <addresses>", "the set in contract mode, or of the first block in header mode")
        .option("--all-blocks", "list each block with its round, proposer and signers")
        .option("--strict", "exit with 1 also if a rule could not be checked");
      addRulesFlags(addRpcFlags(command));
    },

    needsNoNode: ([file]) => file !== undefined,
    load: () => import("./run"),
  },
];
