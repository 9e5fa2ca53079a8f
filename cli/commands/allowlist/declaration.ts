import type { CommandDefinition } from "../../command";
import { addRpcFlags } from "../../flags/rpc";
import { addWriteFlags } from "../../flags/write";
import { addOriginalFlags } from "./original-flags";

const NODE = "--rpc http://127.0.0.1:8545";

function read(
  name: string,
  summary: string,
  action: "showValidators" | "showMemberCount" | "showMembers",
): CommandDefinition {
  return {
    path: ["allowlist", name],
    summary,
    examples: [`quorate allowlist ${name} ${NODE}`],
    flags: { contractAddress: "--contractAddress" },
    configure(command) {
      addOriginalFlags(addRpcFlags(command)).option("--chain-id <id>", "ignored, since nothing is sent");
      if (action === "showMembers")
        command.option(
          "--list <file>",
          "the list of members, for their names and for those that never acted",
        );
    },
    load: async () => ({ run: (await import("./show"))[action] }),
  };
}

function write(name: string, summary: string, argument?: "validator" | "account"): CommandDefinition {
  return {
    path: ["allowlist", name],
    summary,
    examples: [
      `quorate allowlist ${name}${argument ? ` ${argument.toUpperCase()}` : ""} --key-file member.key ${NODE}`,
    ],
    flags: { contractAddress: "--contractAddress", subject: `<${argument ?? ""}>` },
    configure(command) {
      if (argument) command.argument(`<${argument}>`, "its address");
      addOriginalFlags(addWriteFlags(command));
    },
    load: () => import("./change"),
  };
}

export const commands: readonly CommandDefinition[] = [
  read("members", "Show the members, their validators and the open ballots", "showMembers"),
  read("getValidators", "List the validators", "showValidators"),
  read("numAllowedAccounts", "Count the members", "showMemberCount"),
  write("activate", "Name your validator, in place of any that you had", "validator"),
  write("deactivate", "Take your validator out of the set"),
  write("addAccount", "Vote to make an account a member", "account"),
  write("removeAccount", "Vote to remove a member, with its validator", "account"),
  write("removeVote", "Withdraw your vote about an account", "account"),
  write("countVotes", "Carry out a ballot that has a majority", "account"),
];
