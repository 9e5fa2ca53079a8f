import type { Command } from "commander";

import { collect, type CommandDefinition } from "../../command";
import { addRpcFlags } from "../../flags/rpc";
import { addSendFlags, allowManyKeys } from "../../flags/write";

const MEMBER = "an organisation's public file, or the name of an organisation or a node";

function change(
  name: string,
  summary: string,
  examples: readonly string[],
  addArguments: (command: Command) => Command = (command) => command,
): CommandDefinition {
  return {
    ...{ path: ["member", name], summary, examples },
    configure(command) {
      allowManyKeys(addSendFlags(addArguments(command.argument("<member>", MEMBER))))
        .option("--voter-rpc <url>", "a validator's own node, for its header votes; may be repeated", collect)
        .option("--file <file>", "the network file (default: network.yaml in the folder, or beside it)")
        .option(
          "--unsigned <file>",
          "where no key is at hand, write the transaction for a wallet or multisig",
        )
        .option("--force", "replace that file, and keep an edited file of the folder as NAME.edited");
    },
    load: () => import("./change"),
  };
}

export const commands: readonly CommandDefinition[] = [
  {
    path: ["member", "list"],
    summary: "Show each member's validators, say and peers, and where those have drifted apart",
    examples: ["quorate member list --network network"],
    configure: (command) => void addRpcFlags(command).option("--genesis <file>", "the chain's genesis"),
    load: () => import("./list"),
  },
  change("admit", "Give an organisation its peers, permissions, say and validators", [
    "quorate member admit Harbour.org.json --network network --key-file north.key",
  ]),
  change(
    "retire",
    "Take an organisation, or one node, out of the validators, the policy owner and the peers",
    ["quorate member retire West --network network --key-file north.key"],
  ),
  change(
    "rotate",
    "Replace one of a member's validators with another of its own",
    ["quorate member rotate North.org.json north-validator1 --network network --key-file north.key"],
    (command) =>
      command
        .argument("<node>", "the validator that goes")
        .argument("[replacement]", "the one that takes its place (default: the member's only other)"),
  ),
];
