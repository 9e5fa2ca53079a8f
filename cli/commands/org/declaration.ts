import { collect, type CommandDefinition } from "../../command";

const create: CommandDefinition = {
  path: ["org", "create"],
  summary:
    "Make one organisation's node keys, accounts and TLS certificates, and the public file to hand over",
  examples: [
    "quorate org create North --host north.example.com",
    `quorate org create East --validators 2 --admins 2 --policy "Admins=AND('East.admin', 'East.admin')"`,
    "quorate org create Org1 --config crypto-config.yaml",
  ],

  configure(command) {
    command
      .argument("[name]", "the organisation's; without it, --config makes all that it lists")
      .option("-o, --out <folder>", "(default: the name; for a whole list, organisations/NAME)")
      .option("--config <file>", "take the nodes and users from a list in cryptogen's form")
      .option("--force", "let a role, a host or a policy change; no key is ever replaced")
      .optionsGroup("Nodes (a count, or names with commas between them):")
      .option("--validators <nodes>", "(default: 1, if no other node is asked for)")
      .option("--rpc-nodes <nodes>", "(default: 0)")
      .option("--bootnodes <nodes>", "(default: 0)")
      .option("--host <[node=]host>", "where others reach every node, or that node; may be repeated", collect)
      .option("--tls-name <name>", "one more name for the nodes' certificates; may be repeated", collect)
      .option("--joins-later", "leave the new validators out of the genesis, for a chain that is running")
      .option("--chain-id <id>", "put each validator's proof for that chain's consortium in the public file")
      .option("--contract-address <address>", "of that chain's validator contract (default: 0x…7777)")
      .optionsGroup("Members:")
      .option("--admins <count>", "accounts with the role admin (default: 1)")
      .option("--users <count>", "accounts with the role client (default: 0)")
      .option("--policy <name=rule>", "may be repeated (default: Admins is any one admin)", collect)
      .optionsGroup("Options:");
  },

  load: () => import("./create"),
};

const install: CommandDefinition = {
  path: ["org", "install"],
  summary: "Check a network's folder against your organisation's, and put your node keys in it",
  examples: ["quorate org install North network --genesis-hash $HASH"],

  configure(command) {
    command
      .argument("<organisation>", 'the folder that "org create" wrote')
      .argument("<network>", 'your own copy of the folder that "network create" writes')
      .option("--genesis-hash <hash>", "the hash that the others have; with another, nothing is written");
  },

  load: () => import("./install"),
};

export const commands = [create, install];
