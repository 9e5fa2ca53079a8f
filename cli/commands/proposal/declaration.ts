import type { Command } from "commander";

import { collect, type CommandDefinition } from "../../command";
import { addGuardFlags, addWriteFlags } from "../../flags/write";

/** Nothing is sent or asked here. */
const IDLE_FLAGS = ["--dry-run", "--yes", "--allow-halt"];

const approve: CommandDefinition = {
  path: ["proposal", "approve"],
  summary: "Decode and rehearse a proposal, then add a member's signature to it or approve it on chain",
  examples: [
    "quorate proposal approve west.json --keystore north.json --rpc http://127.0.0.1:8545",
    "quorate proposal approve west.json approval-south.json --rpc http://127.0.0.1:8545",
    "quorate proposal approve west.json --on-chain --key-file south.key --rpc http://127.0.0.1:8545",
  ],

  configure(command) {
    command
      .argument("<file>", "the proposal; the signature is added to it")
      .argument("[approvals...]", "files that members saved from its page; with them, no key is needed")
      .option("-o, --out <file>", "write the signed proposal there instead")
      .option("--on-chain", "send a transaction instead of signing the file; --unsigned implies it")
      .option(
        "--signature <hex>",
        "add a signature that the wallet of --from made of the typedData in show --json",
      )
      .option("--allow-undecoded", "approve calldata that cannot be decoded");
    addWriteFlags(addDecodeFlag(command));
  },

  load: () => import("./approve"),
};

const create: CommandDefinition = {
  path: ["proposal", "create"],
  summary: "Rehearse an action of a policy owner, and write it to a file for the members to approve",
  examples: [
    "quorate proposal create --to registry remove 0x… then commitDraft --out commit.json --rpc http://127.0.0.1:8545",
    "quorate proposal create --add-organisation West --add-member West.admin=0x… --out west.json --rpc http://127.0.0.1:8545",
    'quorate proposal create --rule "validators=MAJORITY Admins" --out rule.json --rpc http://127.0.0.1:8545',
  ],
  flags: {
    addMembers: "--add-member",
    addOrganisations: "--add-organisation",
    expiry: "--expires",
    policies: "--policy",
    removeMembers: "--remove-member",
    removeOrganisations: "--remove-organisation",
    rules: "--rule",
  },

  configure(command) {
    command
      .argument("[function]", "a function of one of quorate's contracts, or a whole signature")
      .argument(
        "[arguments...]",
        'its arguments; a list as [a, b], a BLS key whole; "then [TARGET:]FUNCTION …" adds a call to the batch',
      )
      .option("--owner <address>", "the policy owner (default: 0x…7779)")
      .option("-o, --out <file>", "where to write the proposal")
      .option("--force", "replace that file if it has other content")
      .option("--title <text>", "what you call it; approvers see it as your own words, which are not signed")
      .option("--reason <text>", "why you propose it; not signed either")
      .option("--expires <when>", "a length of time such as 12h, or a date with its zone (default: 7d)")
      .option("--nonce <number>", "tells it apart from an equal proposal (default: the lowest that is free)");
    addGuardFlags(command)
      .optionsGroup("A call:")
      .option("--to <target>", "an address, or allowlist, registry, validator-config or validator-config-v2")
      .option("--data <hex>", "calldata, in place of a function")
      .option("--value <amount>", "paid from the policy owner's balance")
      .optionsGroup("A change of membership (each may be repeated):")
      .option(
        "--add-organisation <name>",
        "its policies are those of --policy (default: Admins, any one admin)",
        collect,
      )
      .option("--remove-organisation <name>", "with its members", collect)
      .option(
        "--add-member <org.role=address>",
        "also changes a member's roles; join several with +",
        collect,
      )
      .option("--remove-member <address>", "", collect)
      .optionsGroup("Or a change of policies, which voids other open proposals (each may be repeated):")
      .option("--rule <kind=rule>", "for validators, membership or policies", collect)
      .option("--policy <org/name=rule>", 'an organisation\'s named policy; "none" deletes it', collect)
      .optionsGroup("Options:");
  },

  load: () => import("./create"),
};

const execute: CommandDefinition = {
  path: ["proposal", "execute"],
  summary: "Rehearse an approved proposal and carry it out, from any account",
  examples: ["quorate proposal execute west.json --key-file north.key --rpc http://127.0.0.1:8545"],

  configure(command) {
    addWriteFlags(
      addDecodeFlag(
        command.argument("<files...>", "the proposal, or copies of it with different signatures"),
      ),
    );
  },

  load: () => import("./execute"),
};

const show: CommandDefinition = {
  path: ["proposal", "show"],
  summary: "Decode and rehearse a proposal, and say whose approval is missing",
  examples: [
    "quorate proposal show west.json --rpc http://127.0.0.1:8545",
    "quorate proposal show west.json --html west.html --rpc http://127.0.0.1:8545",
    "quorate proposal show --rpc http://127.0.0.1:8545",
  ],

  configure(command) {
    command
      .argument("[files...]", "copies of one proposal; with none, the consortium itself is shown")
      .option("--owner <address>", "the policy owner (default: the proposal's, or else 0x…7779)")
      .option("--html <file>", "also write it as one page, on which members sign with a browser's wallet")
      .option("--force", "replace that page if it has other content");
    for (const option of addDecodeFlag(addGuardFlags(command)).options) {
      if (IDLE_FLAGS.includes(option.long ?? "")) option.hideHelp();
    }
  },

  load: (files) => (files.length > 0 ? import("./show") : import("./consortium")),
};

const withdraw: CommandDefinition = {
  path: ["proposal", "withdraw"],
  summary: "Take back an approval, whether it was signed or given on chain",
  examples: ["quorate proposal withdraw west.json --key-file north.key --rpc http://127.0.0.1:8545"],

  configure(command) {
    addWriteFlags(command.argument("<file>", "the proposal"));
  },

  load: () => import("./withdraw"),
};

export const commands = [approve, create, execute, show, withdraw];

function addDecodeFlag(command: Command): Command {
  return command.option(
    "--function <signature>",
    "decodes a call to a contract that is not quorate's",
    collect,
  );
}
