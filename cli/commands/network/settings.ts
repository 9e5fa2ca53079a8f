/** The flags of `network create`: its own, and those of the two tools that it stands in for. */
import { type Command, Option } from "commander";

import { InputError } from "../../../base/errors";
import type { NetworkOverrides } from "../../../network/describe/source";
import { eitherOf } from "../../options/values";

type Setting = keyof NetworkOverrides;

/** As typed, under commander's names for them. */
export type SettingFlags = Readonly<
  Partial<Record<Setting | keyof typeof ALIASES | keyof typeof FIXED, string>>
>;

const SETTINGS: Readonly<Record<Setting, readonly [flag: string, help: string]>> = {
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
const ALIASES = {
  chainID: "chainId",
  blockperiod: "blockPeriod",
  members: "rpcNodes",
  engine: "consensus",
} as const;
/** Commander files these under the same name as the flags that they stand for. */
const SAME_NAMES = ["requestTimeout", "epochLength", "gasLimit"];
/** Every tutorial gives these, with the values that a genesis of ours always has. */
const FIXED = { difficulty: /^(?:0x)?0*1$/i, coinbase: /^(?:0x)?0+$/i };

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

export function overridesFrom(flags: SettingFlags): NetworkOverrides {
  for (const [name, usual] of Object.entries(FIXED)) {
    if (usual.test(flags[name as keyof typeof FIXED] ?? "") || !(name in flags)) continue;
    const words = {
      problem:
        "A generated genesis has difficulty 1 and a zero coinbase, and rewards go to each block's proposer",
      fix: `Leave out --${name}`,
    };
    throw new InputError("BAD_OPTION", words);
  }
  const given = (Object.keys(SETTINGS) as Setting[]).map((setting) => {
    const alias = (Object.keys(ALIASES) as (keyof typeof ALIASES)[]).find(
      (name) => ALIASES[name] === setting,
    );
    const own = SETTINGS[setting][0].replace(/ .*/, "");
    return [
      setting,
      eitherOf({ [own]: flags[setting], ...(alias && { [`--${alias}`]: flags[alias] }) }),
    ] as const;
  });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
