import { addOriginalFlags, type AllowlistFlags } from "../allowlist-flags";
import type * as Actions from "../allowlist-actions";
import type { CommandDefinition } from "../command";
import { addRpcFlags } from "../rpc-flags";
import { addWriteFlags } from "../write-flags";

type Definition = CommandDefinition<AllowlistFlags & { readonly list?: string }>;

const NODE = "--rpc http://127.0.0.1:8545";
const actions = (): Promise<typeof Actions> => import("../allowlist-actions");

function read(
  name: string,
  summary: string,
  action: "showValidators" | "showMemberCount" | "showMembers",
): Definition {
  return {
    path: ["allowlist", name],
    summary,
    examples: [`quorate allowlist ${name} ${NODE}`],
    configure(command) {
      addOriginalFlags(addRpcFlags(command)).option("--chain-id <id>", "ignored, since nothing is sent");
      if (action === "showMembers")
        command.option(
          "--list <file>",
          "the list of members, for their names and for those that never acted",
        );
    },
    run: async (_, flags, output) => (await actions())[action](flags, output),
  };
}

/** @param calls The contract's function. */
function write(name: string, calls: string, summary: string, argument?: "validator" | "account"): Definition {
  return {
    path: ["allowlist", name],
    summary,
    examples: [
      `quorate allowlist ${name}${argument ? ` ${argument.toUpperCase()}` : ""} --key-file member.key ${NODE}`,
    ],
    configure(command) {
      if (argument) command.argument(`<${argument}>`, "its address");
      addOriginalFlags(addWriteFlags(command));
    },
    run: async ([address], flags, output) => (await actions()).change(calls, address, flags, output),
  };
}

export const command: readonly Definition[] = [
  read("members", "Show the members, their validators and the open ballots", "showMembers"),
  read("getValidators", "List the validators", "showValidators"),
  read("numAllowedAccounts", "Count the members", "showMemberCount"),
  write("activate", "activate", "Name your validator, in place of any that you had", "validator"),
  write("deactivate", "deactivate", "Take your validator out of the set"),
  write("addAccount", "voteToAddAccountToAllowList", "Vote to make an account a member", "account"),
  write(
    "removeAccount",
    "voteToRemoveAccountFromAllowList",
    "Vote to remove a member, with its validator",
    "account",
  ),
  write("removeVote", "removeVoteForAccount", "Withdraw your vote about an account", "account"),
  write("countVotes", "countVotes", "Carry out a ballot that has a majority", "account"),
];
