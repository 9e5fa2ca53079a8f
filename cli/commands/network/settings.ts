/** The flags of `network create`: its own, and those of the two tools that it stands in for. */
import { type Command, Option } from "commander";

import type { NetworkOverrides } from "../../../network/describe/source";

export type Setting = keyof NetworkOverrides;

/** As typed, under commander's names for them. */
export type SettingFlags = Readonly<
  Partial<Record<Setting | keyof typeof ALIASES | keyof typeof FIXED, string>>
>;

export const SETTINGS: Readonly<Record<Setting, readonly [flag: string, help: string]>> = {
  name: ["--name <name>", "begins the names of containers and volumes (default: besu, or besu-BAND)"],
  validators: ["--validators <count>", "(default: 4)"],
  rpcNodes: ["--rpc-nodes <count>", "(default: 1)"],
  bootnodes: ["--bootnodes <count>", "(default: 0)"],
  band: ["--band <number>", "of ports and addresses: one for each network on a host (default: 0)"],
  consensus: ["--consensus <name>", "qbft or ibft2 (default: qbft)"],
  mode: [
    "--mode <mode>",
    "where the validators are kept: contract or header (default: contract; ibft2 has only header)",
  ],
  chainId: ["--chain-id <id>", "(default: 1337)"],
  fork: ["--fork <name>", "byzantium to osaka (default: prague)"],
  fees: [
    "--fees <policy>",
    "free, market or fixed, for the genesis, every node and the client (default: free)",
  ],
  blockPeriod: ["--block-period <seconds>", "between blocks (default: 2)"],
  requestTimeout: [
    "--request-timeout <seconds>",
    "before a proposer is passed over (default: twice the block period)",
  ],
  epochLength: ["--epoch-length <blocks>", "after which open header votes lapse (default: 30000)"],
  gasLimit: ["--gas-limit <gas>", "of each block (default: 100000000)"],
};

/** quorum-genesis-tool's spellings, and that of `genesis create`. */
export const ALIASES = {
  chainID: "chainId",
  blockperiod: "blockPeriod",
  members: "rpcNodes",
  engine: "consensus",
} as const;
/** Commander files these under the same name as the flags that they stand for. */
const SAME_NAMES = ["requestTimeout", "epochLength", "gasLimit"];
/** Every tutorial gives these, with the values that a genesis of ours always has. */
export const FIXED = { difficulty: /^(?:0x)?0*1$/i, coinbase: /^(?:0x)?0+$/i };

export function addSettingFlags(command: Command): void {
  command.optionsGroup("Settings, which win over the file's:");
  for (const [flag, help] of Object.values(SETTINGS)) command.option(flag, help);
  const hidden = [
    ...Object.keys(ALIASES),
    ...SAME_NAMES,
    ...Object.keys(FIXED),
    "outputPath",
    "accountPassword",
  ];
  for (const name of hidden) command.addOption(new Option(`--${name} <value>`).hideHelp());
  command.addHelpText(
    "after",
    "\nquorum-genesis-tool's --chainID, --blockperiod, --requestTimeout, --epochLength, --gasLimit,\n--members (RPC nodes) and --outputPath work too.",
  );
}
