import { collect, type CommandDefinition } from "../../command";
import { addOnBesuFlags } from "../../flags/besu";
import { addNetworkFolderFlag } from "../../flags/network-folder";
import { addClientFlag, addRulesFlags } from "../../flags/rules";
import { addPredeployFlags } from "./predeploy-flags";
import { DEFAULT_LIST, DEFAULT_OUT } from "./storage-files";

const check: CommandDefinition = {
  path: ["genesis", "check"],
  summary: "Run a genesis, and report everything that its client would refuse, halt on or ignore",
  examples: [
    "quorate genesis check genesis.json",
    "quorate genesis check genesis.json --besu-version 25.8.0 --json",
    "quorate genesis check genesis.json --on-besu",
    "quorate genesis check genesis.json --fix",
  ],

  configure(command) {
    addOnBesuFlags(addClientFlag(command), "start real Besu on it too, and have it make blocks")
      .argument("<file>", "a Besu or GoQuorum genesis")
      .option(
        "--besu-version <version>",
        "judge it by the rules of this release (default: the one that quorate pins)",
      )
      .option("--strict", "exit with 1 for a warning too")
      .option("--fix", "mend what has one right answer, in place; a working genesis keeps its hash")
      .option("-o, --out <file>", "with --fix: write here, and leave the original")
      .option("--force", "replace the --out file even if it has other content")
      .option("--dry-run", "with --fix: show the changes, and write nothing");
  },

  load: () => import("./check"),
};

const create: CommandDefinition = {
  path: ["genesis", "create"],
  summary: "Turn a list of accounts and validators into a genesis, and run it before writing it",
  examples: [
    "quorate genesis create validators.txt --timestamp 2026-01-01 --out genesis.json",
    "quorate genesis create validators.txt --out genesis.json --on-besu",
    "quorate genesis create validators.csv --out genesis.json --chain-id 2026 --fork london --block-period 5",
    "quorate genesis create validators.txt --out genesis.json --base-fee 1gwei --fund-members 100ether",
    "quorate genesis create validators.txt --out genesis.json --registry committee.yaml --validator-config nodes.json",
  ],

  configure(command) {
    addOnBesuFlags(command, "run it on real Besu too, and write it only if that works")
      .argument("<list>", 'a file with one "account, validator" on each line')
      .option("-o, --out <file>", "where to write the genesis; without it, this is a dry run")
      .option("--force", "replace the file even if it has other content")
      .option("--strict", "refuse a wrong checksum, and columns whose meaning has to be assumed")
      .option(
        "--besu-version <version>",
        "check and run it by the rules of this release; the file stays the same (default: the one that quorate pins)",
      )
      .optionsGroup("Chain:")
      .option("--chain-id <id>", "(default: 1337)")
      .option("--fork <name>", "byzantium to osaka (default: prague)")
      .option("--gas-limit <gas>", "of each block (default: 100000000)")
      .option(
        "--timestamp <seconds>",
        "of block 0: a date such as 2026-01-01, or seconds since 1970 (default: 0)",
      )
      .optionsGroup("Consensus:")
      .option("--engine <name>", "qbft or ibft2 (default: qbft)")
      .option(
        "--mode <mode>",
        "where the validators are kept: contract or header (default: contract; ibft2 has only header)",
      )
      .option("--contract-address <address>", "of the allowlist (default: 0x…7777)")
      .option("--block-period <seconds>", "between blocks (default: 2)")
      .option(
        "--request-timeout <seconds>",
        "before a proposer is passed over (default: twice the block period)",
      )
      .option("--epoch-length <blocks>", "after which open header votes lapse (default: 30000)")
      .optionsGroup("Ether (amounts such as 100ether, 1.5gwei or 7wei):")
      .option("--fees <policy>", "free, market, or up to Cancun fixed (default: free)")
      .option(
        "--base-fee <amount>",
        "where the base fee starts; implies --fees market (default there: 1gwei)",
      )
      .option("--block-reward <amount>", "paid to each block's proposer (default: 0)")
      .option("--fund <address=amount>", "give an account a balance; may be repeated", collect)
      .option("--fund-members <amount>", "give each account on the list a balance");
    addPredeployFlags(command);
    command.optionsGroup("Options:");
  },

  load: () => import("./create"),
};

const diff: CommandDefinition = {
  path: ["genesis", "diff"],
  summary: "Say whether two genesis files give the same chain, and from which block they part",
  examples: ["quorate genesis diff ours.json theirs.json"],

  configure(command) {
    addRulesFlags(command)
      .argument("<a>", "a genesis")
      .argument("<b>", "another; the exit status is 1 if they differ");
  },

  load: () => import("./diff"),
};

const inspect: CommandDefinition = {
  path: ["genesis", "inspect"],
  summary: "Say what a Besu or GoQuorum genesis means: its hash, validators, contracts and settings",
  examples: [
    "quorate genesis inspect genesis.json",
    "quorate genesis inspect genesis.json --list validators.txt",
  ],

  configure(command) {
    addRulesFlags(command)
      .argument("<file>", "the genesis")
      .option(
        "--list <file>",
        "the list that it was made from; show how they differ, and exit with 1 if they do",
      );
  },

  load: () => import("./inspect"),
};

const predeploy: CommandDefinition = {
  path: ["genesis", "predeploy"],
  flags: { replace: "--force" },
  summary: "Run a contract's constructor at an address of a genesis, and write what it leaves",
  examples: [
    "quorate genesis predeploy genesis.json Token.sol Credit 1000ether --address 0x0000000000000000000000000000000000001000",
    "quorate genesis predeploy genesis.json out/Token.sol/Token.json --address $TOKEN --from $OWNER --call 'pause()'",
    'quorate genesis predeploy genesis.json ERC1967Proxy.json $LOGIC "initialize($OWNER)" --abi Vault.sol --address $PROXY',
  ],

  configure(command) {
    addClientFlag(command)
      .argument("<file>", "a genesis; it is changed in place unless --out is given")
      .argument("<source>", "an artifact, a .sol file, or the name of one of quorate's contracts")
      .argument("[arguments...]", "for the constructor: 1.5ether, [1,2], (0x…,true), or a call for bytes")
      .requiredOption("--address <address>", "where the contract goes")
      .option("--contract <name>", "which one, if the source has several")
      .option(
        "--call <call>",
        "run after the constructor, such as 'mint(0x…, 1ether)'; may be repeated",
        collect,
      )
      .option("--setup <file>", "JSON or YAML with any of args, calls, from, value and links")
      .option("--from <address>", "msg.sender (default: the zero address)")
      .option("--value <amount>", "msg.value of the constructor; it is taken from nobody")
      .option("--link <library=address>", "where a library is; may be repeated", collect)
      .option(
        "--abi <source>",
        "another contract whose functions and errors are meant; may be repeated",
        collect,
      )
      .option("--gas-limit <gas>", "for the constructor and for each call (default: 100000000)")
      .option("-o, --out <file>", "write here, and leave the original")
      .option("--force", "replace a contract at the address, and an --out file with other content")
      .option("--dry-run", "show the result, and write nothing");
  },

  load: () => import("./predeploy"),
};

const storage: CommandDefinition = {
  path: ["genesis", "storage"],
  summary: "Work out the allowlist contract's storage, for a genesis that you write yourself",
  examples: ["quorate genesis storage validators.txt", "quorate genesis storage validators.txt --json"],

  configure(command) {
    command
      .argument("[list]", 'a file with one "account, validator" on each line', DEFAULT_LIST)
      .option("-o, --out <file>", `where to write (default: ${DEFAULT_OUT}, or nowhere with --json)`)
      .option("--force", "replace the file even if it has other content")
      .option("--strict", "refuse a wrong checksum, and columns whose meaning has to be assumed");
  },

  load: () => import("./storage"),
};

const transition: CommandDefinition = {
  path: ["genesis", "transition"],
  flags: {
    blockPeriodSeconds: "--block-period",
    blockRewardWei: "--block-reward",
    head: "--head NUMBER@TIME",
  },
  summary: "Schedule a change of validators, mode, block period or reward in a genesis",
  examples: [
    "quorate genesis transition genesis.json --block 5000 --contract-address 0x0000000000000000000000000000000000007777",
    "quorate genesis transition genesis.json --time 2030-01-01T00:00Z --block-period 5 --out next.json",
    "quorate genesis transition genesis.json --mode header --block 120100 --head 120000@1767465600",
    "quorate genesis transition genesis.json --block 120100 --contract-address 0x0000000000000000000000000000000000007777 --rpc http://node:8545",
  ],

  configure(command) {
    command
      .argument("<file>", "a genesis; it is changed in place unless --out is given")
      .optionsGroup("When:")
      .option("--block <number>", "the first block under the new settings")
      .option(
        "--time <time>",
        "for a chain with time forks: seconds since 1970, or a date such as 2030-01-01T00:00Z",
      )
      .option(
        "--head <number@time>",
        "a recent block and its time, from which a block's time is worked out if it has to be",
      )
      .optionsGroup("What:")
      .option("--mode <mode>", "where the validators are kept from then on: contract or header")
      .option("--contract-address <address>", "the validator contract; implies --mode contract")
      .option(
        "--validators <addresses>",
        "the whole new set, with commas between; implies --mode header",
        (list, earlier?: string) => `${earlier ?? ""},${list}`,
      )
      .option("--block-period <seconds>", "between blocks")
      .option("--empty-block-period <seconds>", "between empty blocks; 0 is off (QBFT)")
      .option("--block-reward <amount>", "such as 2ether or 0")
      .option("--beneficiary <address>", 'who gets rewards and fees, or "proposer"')
      .optionsGroup("Options:")
      .option(
        "--rpc <url>",
        "check the block and the contract against this node's chain; it is only read from",
      )
      .option("--jwt-file <file>", "a file with the node's JWT (default: the variable QUORATE_JWT)")
      .option("--rpc-timeout <seconds>", "how long to wait for each answer (default: 20)")
      .option("--replace", "change what an entry at the same block already says")
      .option(
        "--besu-version <version>",
        "judge the result by the rules of this release (default: the one that quorate pins)",
      )
      .option("-o, --out <file>", "write here, and leave the original")
      .option("--force", "replace the --out file even if it has other content")
      .option("--dry-run", "show the entry, and write nothing");
    addNetworkFolderFlag(addClientFlag(command));
  },

  load: () => import("./transition"),
};

export const commands = [check, create, diff, inspect, predeploy, storage, transition];
