import { collect, type CommandDefinition } from "../../command";
import { addWriteFlags } from "../../flags/write";

export const commands: readonly CommandDefinition[] = [
  {
    path: ["deploy"],
    summary: "Deploy one of quorate's contracts, or any artifact, to a running chain, once",
    flags: { file: "--deployments" },
    examples: [
      "quorate deploy allowlist --list members.csv --rpc http://127.0.0.1:8545 --key-file north.key",
      "quorate deploy policy-owner --consortium consortium.yaml --rpc $NODE",
      "quorate deploy consortium --list members.csv --consortium consortium.yaml --owner policy-owner --rpc $NODE",
      "quorate deploy registry --owner policy-owner --rpc $NODE",
      "quorate deploy out/Token.sol/Token.json Credit 1000ether --rpc $NODE --dry-run",
    ],

    configure(command) {
      command
        .argument(
          "<what>",
          "allowlist, consortium, registry, validator-config, policy-owner, an artifact or a .sol file",
        )
        .argument("[arguments...]", "for an artifact's constructor: 1.5ether, [1,2], (0x…,true)")
        .option(
          "--list <file>",
          "the accounts and validators of the allowlist, or of the consortium's founders",
        )
        .option("--consortium <file>", "the organisations, and the policy owner's rules")
        .option(
          "--owner <address>",
          "of the consortium, registry or validator-config; or a deployment's name (default: the sender)",
        )
        .option(
          "--inbound <policy>",
          "of validator-config: ip-or-hostname or ip-only (default: ip-or-hostname)",
        )
        .option("--contract <name>", "which one, if the artifact has several")
        .option("--value <amount>", "for a payable constructor")
        .option("--link <library=address>", "where a library is; may be repeated", collect)
        .option(
          "--abi <source>",
          "another contract whose functions the arguments name; may be repeated",
          collect,
        )
        .option("--name <name>", "what the record is called (default: the kind, or the contract's name)")
        .option("--deployments <file>", "the record (default: deployments.json)")
        .option("--replace", "deploy anew if the name's record differs, or its contract is gone");
      addWriteFlags(command);
    },

    load: () => import("./run"),
  },
];
