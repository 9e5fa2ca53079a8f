import type { CommandDefinition } from "../../command";
import { addOnBesuFlags } from "../../flags/besu";
import { addRulesFlags } from "../../flags/rules";
import { addSettingFlags } from "./settings";

const check: CommandDefinition = {
  path: ["network", "check"],
  summary: "Read any Besu network's folder or Compose file, and report what would not start or is unsafe",
  examples: [
    "quorate network check network/",
    "quorate network check docker-compose.yml --json",
    "quorate network check network/ --besu-version 24.12.2 --strict",
  ],

  configure(command) {
    addRulesFlags(command)
      .argument("[place]", "a folder, a Compose file, or one node's config.toml (default: this folder)")
      .option("--strict", "exit with 1 for a warning too");
  },

  load: () => import("./check"),
};

const create: CommandDefinition = {
  path: ["network", "create"],
  summary:
    "Write a Besu network that starts as written: a proven genesis, keys, node folders, Compose and Ansible",
  examples: [
    "quorate network create",
    "quorate network create --validators 7 --fees market --out testnet",
    "quorate network create network.yaml --out network",
    "quorate network create North.org.json South.org.json East.org.json West.org.json",
    "quorate network create --config-file=qbftConfigFile.json --to=networkFiles --private-key-file-name=key",
  ],

  configure(command) {
    command
      .argument(
        "[files...]",
        "a network file or an Ansible inventory, and organisations' public files or cryptogen lists (default: four validators and one RPC node)",
      )
      .option("-o, --out <folder>", "a new folder, or one to bring up to date (default: network)")
      .option("--force", "where a file that you edited must change, keep yours as NAME.edited and go on")
      .option("--new-genesis", "start a new chain in the folder, with the same keys and ports")
      .option("--keystores", "encrypt new accounts (password: QUORATE_KEYSTORE_PASSWORD, or else a prompt)")
      .option("--password-file <file>", "holds that password; implies --keystores")
      .option(
        "--besu-version <version>",
        "also check the genesis by the rules of this release; the files stay the same",
      );
    addSettingFlags(command);
    command
      .optionsGroup("In place of besu operator generate-blockchain-config:")
      .option("--config-file <file>", "its input; only a genesis and keys/ are written")
      .option("--to <folder>", "the same as --out")
      .option("--genesis-file-name <name>", "(default: genesis.json)")
      .option("--public-key-file-name <name>", "(default: key.pub)")
      .option("--private-key-file-name <name>", "(default: key.priv)")
      .optionsGroup("Options:");
  },

  load: () => import("./create"),
};

const down: CommandDefinition = {
  path: ["network", "down"],
  summary: "Stop the nodes that network up started, and keep their data",
  examples: ["quorate network down network", "quorate network down network validator4"],

  configure(command) {
    command
      .argument("<folder>", "a folder that network up is running")
      .argument("[nodes...]", "the nodes to stop (default: all)");
  },

  load: () => import("./down"),
};

const restart: CommandDefinition = {
  path: ["network", "restart"],
  summary:
    "Restart the nodes that network up started, one at a time; exits with 1 if the chain cannot spare one",
  examples: ["quorate network restart network", "quorate network restart network validator2 rpc1"],

  configure(command) {
    command
      .argument("<folder>", "a folder that network up is running")
      .argument("[nodes...]", "the nodes to restart (default: all that were left running)");
    addOnBesuFlags(command, "the Besu to run");
  },

  load: () => import("./restart"),
};

const up: CommandDefinition = {
  path: ["network", "up"],
  summary: "Start a folder's nodes as Besu processes on this machine, and wait for blocks",
  examples: [
    "quorate network up network",
    "quorate network up network validator4 --download-besu",
    "quorate network up production --trial",
  ],

  configure(command) {
    command
      .argument("<folder>", "a folder that network create wrote")
      .argument("[nodes...]", "the nodes to start (default: all)")
      .option("--trial", "use stand-in keys and separate data, as a folder for other machines needs");
    addOnBesuFlags(command, "the Besu to run");
  },

  load: () => import("./up"),
};

export const commands = [check, create, down, restart, up];
