/** The flags of `quorate node`, under the names that anvil, Hardhat and Besu give them. */
import { type Command, Option } from "commander";

import { PINNED_RELEASE } from "../../../consensus/rules/releases/release";

type Flag = readonly [flags: string, description: string, ...aliases: string[]];

const HTTP_AUTH = "--rpc-http-authentication";
const WS_AUTH = "--rpc-ws-authentication";

/** HTTP and WebSocket share a port, so where Besu has a flag for each, either sets both. */
const FLAGS: Readonly<Record<string, readonly Flag[]>> = {
  "The chain:": [
    ["--genesis <path>", "a genesis file or a network folder", "--genesis-file", "--init"],
    ["--client <name>", "read the genesis as besu or goquorum does (default: the file's own)"],
    ["--state <folder>", "keep the chain here, and go on from it at the next start", "--data-path"],
    ["--salvage", "if that folder is damaged, go on from its last whole block, and set the rest aside"],
    [
      "--prune-history [states]",
      "without --state, keep only this many states before the head's (default: 0)",
    ],
    ["--mining <mode>", "auto, period or manual (default: auto; with --besu, period)"],
    ["-b, --block-time <seconds>", "make a block this often, from the transaction pool"],
    ["--no-mining", "make blocks only on evm_mine"],
    ["--min-gas-price <amount>", "refuse cheaper transactions (default: 0; with --besu, 1000 wei)"],
    ["-a, --accounts <count>", "how many accounts to sign for (default: 20)"],
    ["-m, --mnemonic <words>", "derive them from this, or from QUORATE_MNEMONIC"],
    ["--plugin <module>", "add its JSON-RPC methods; may be repeated"],
  ],
  "The default chain, without a genesis:": [
    ["--chain-id <id>", "(default: 1337)"],
    ["--hardfork <name>", "byzantium to osaka (default: prague)"],
    ["--gas-limit <gas>", "of a block (default: 100000000)"],
    ["--balance <ether>", "of each account (default: 10000)"],
    ["--base-fee <amount>", "start a fee market here (default: free gas)", "--block-base-fee-per-gas"],
  ],
  "Serving:": [
    ["--host <host>", "where to listen (default: 127.0.0.1)", "--hostname", "--rpc-http-host"],
    ["-p, --port <port>", "for HTTP and WebSocket; 0 picks a free one (default: 8545)", "--rpc-http-port"],
    ["--allow-origin <origins>", "web pages that may call, or *", "--rpc-http-cors-origins"],
    ["--host-allowlist <names>", "names by which the node may be reached, or *"],
    [
      "--rpc-http-api <apis>",
      "namespaces to serve (default: all; with --besu, ETH,NET,WEB3)",
      "--rpc-http-apis",
    ],
    ["--rpc-ws-api <apis>", "the same over WebSocket (default: as for HTTP)", "--rpc-ws-apis"],
    ["--silent", "print no accounts, and log only warnings and errors", "--quiet"],
  ],
  "As Besu:": [
    ["--besu", "answer as Besu does, and no more"],
    ["--besu-version <version>", `follow the rules of this release (default: ${PINNED_RELEASE})`],
    ["--rpc-http-enabled", "accepted, and always so", "--rpc-ws-enabled"],
    ["--revert-reason-enabled [boolean]", "put revertReason in receipts"],
    ["--permissions-accounts-config-file <file>", "take transactions only from its accounts-allowlist"],
  ],
  "Authentication:": [
    [`${HTTP_AUTH}-enabled [boolean]`, "ask for a token; either file below implies it", `${WS_AUTH}-enabled`],
    [`${HTTP_AUTH}-credentials-file <file>`, "users who may POST /login", `${WS_AUTH}-credentials-file`],
    [
      `${HTTP_AUTH}-jwt-public-key-file <file>`,
      "checks tokens from elsewhere",
      `${WS_AUTH}-jwt-public-key-file`,
    ],
    [`${HTTP_AUTH}-jwt-algorithm <name>`, "RS256 to ES512 (default: RS256)", `${WS_AUTH}-jwt-algorithm`],
    ["--rpc-http-api-methods-no-auth <methods>", "those that need no token", "--rpc-ws-api-methods-no-auth"],
  ],
  "Limits (0 lifts one):": [
    ["--rpc-http-max-request-content-length <bytes>", "(default: 5242880; with --besu, 134217728)"],
    ["--rpc-http-max-batch-size <requests>", "(default: 1024)"],
    ["--rpc-http-max-active-connections <count>", "(default: 512)"],
    ["--rpc-max-logs-range <blocks>", "(default: 100000; with --besu, 5000)"],
    ["--rpc-gas-cap <gas>", "for a call or an estimate (default: 100000000)"],
    ["--precompile-gas-cap <gas>", "for one call to a slow precompile (default: 3000000)"],
    ["--evm-timeout <seconds>", "for one call or transaction (default: 10)"],
  ],
};

/** Each value that was typed for a flag, under any of its names, by its first long name. `true` is spelt out. */
export type NodeFlags = ReadonlyMap<string, readonly string[]>;

export function addNodeFlags(command: Command): void {
  for (const [group, flags] of Object.entries(FLAGS)) {
    for (const [spelling, description, ...aliases] of flags) {
      const also = aliases.length > 0 ? `; also ${aliases.join(", ")}` : "";
      command.addOption(optionFor(spelling, description + also).helpGroup(group));
      const argument = / [<[].*/.exec(spelling)?.[0] ?? "";
      for (const alias of aliases) command.addOption(optionFor(alias + argument, "").hideHelp());
    }
  }
}

export function gatherNodeFlags(options: object): NodeFlags {
  const valuesOf = (spelling: string): string[] => {
    const value = (options as Record<string, string[] | boolean | undefined>)[
      optionFor(spelling, "").attributeName()
    ];
    return typeof value === "boolean" ? ["true"] : (value ?? []);
  };
  const entries = Object.values(FLAGS)
    .flat()
    .map(([spelling, , ...aliases]) => {
      const name = /--[\w-]+/.exec(spelling)?.[0] ?? spelling;
      return [name, [spelling, ...aliases].flatMap(valuesOf)] as const;
    });
  return new Map(entries.filter(([, values]) => values.length > 0));
}

function optionFor(spelling: string, description: string): Option {
  const option = new Option(spelling, description);
  // --no-mining is a flag of its own, not the opposite of --mining.
  option.negate = false;
  const collect = (value: string, earlier: unknown): string[] => [
    ...(Array.isArray(earlier) ? (earlier as string[]) : []),
    value,
  ];
  return option.required || option.optional ? option.argParser(collect) : option;
}
