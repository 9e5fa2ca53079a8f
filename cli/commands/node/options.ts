/** From the flags of `quorate node` to the library's options. */
import { DEV_PRIVATE_KEYS } from "../../../base/dev-keys";
import { InputError } from "../../../base/errors";
import type { Fork } from "../../../consensus/forks";
import { parseClient } from "../../../genesis/client";
import { conflict } from "../../../input/option-checks";
import { parseWei, parseWholeNumber, tryParseYesNo } from "../../../input/units";
import type { NodeOptions } from "../../../server/node/options";
import { loadPlugins } from "../../../server/node/plugin-modules";
import { PERIOD, tryParsePeriod } from "../../options/period";
import type { NodeFlags } from "./flags";

const AUTH = "--rpc-http-authentication";
const DEFAULT_CHAIN_FLAGS = ["--chain-id", "--hardfork", "--gas-limit", "--balance", "--base-fee"];
const BESU_FLAGS = ["--revert-reason-enabled", "--permissions-accounts-config-file"];
const DEV_MNEMONIC = `${"test ".repeat(11)}junk`;
const MAX_ACCOUNTS = 1000;

class FlagReader {
  constructor(private readonly flags: NodeFlags) {}

  has(name: string): boolean {
    return this.flags.has(name);
  }

  all(name: string): readonly string[] {
    return this.flags.get(name) ?? [];
  }

  text(name: string): string | undefined {
    const [value, other] = new Set(this.all(name));
    if (other === undefined) return value;
    throw conflict({ problem: `${name} has two values, counting its other names`, fix: "Give it one" });
  }

  parsed<Value>(name: string, parse: (text: string, name: string) => Value): Value | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parse(text, name);
  }

  list(name: string): string[] | undefined {
    return this.flags.get(name)?.flatMap((text) => text.split(/[\s,]+/).filter((item) => item !== ""));
  }

  boolean(name: string): boolean | undefined {
    return this.parsed(name, (text) => {
      const answer = tryParseYesNo(text);
      if (answer !== undefined) return answer;
      throw new InputError("BAD_OPTION", {
        problem: `${name} takes true or false`,
        fix: `Write it as ${name}=true`,
      });
    });
  }

  count(name: string, most: number): number | undefined {
    const count = this.parsed(name, parseWholeNumber);
    if (count !== undefined && count > most)
      throw new InputError("BAD_OPTION", { problem: `${name} can be at most ${most}` });
    return count === undefined ? undefined : Number(count);
  }

  /** Besu lifts some limits with 0 and some with -1. */
  limit(
    name: string,
    parse: (text: string, name: string) => number | bigint = parseWholeNumber,
  ): number | undefined {
    return this.parsed(name, (text) =>
      text === "0" || text === "-1" ? Infinity : Number(parse(text, name)),
    );
  }
}

export async function nodeOptionsFrom(
  given: NodeFlags,
  environment: NodeJS.ProcessEnv,
): Promise<NodeOptions> {
  const flags = new FlagReader(given);
  const genesis = flags.text("--genesis");
  const stray = DEFAULT_CHAIN_FLAGS.find((name) => flags.has(name));
  if (genesis !== undefined && stray !== undefined)
    throw conflict({
      problem: `${stray} shapes the default chain, and a genesis has its own say`,
      fix: "Leave out one of them",
    });
  const besuOnly = BESU_FLAGS.find((name) => flags.has(name));
  if (besuOnly !== undefined && !flags.has("--besu"))
    throw conflict({ problem: `${besuOnly} needs --besu`, fix: "Add that" });

  const mining = miningFrom(flags);
  // The default chain takes a whole number of seconds as its period, and so keeps its rounds and outages.
  const period = genesis === undefined && Number.isInteger(mining) ? Number(mining) : undefined;
  return {
    genesis,
    chain: genesis === undefined ? { ...chainFrom(flags), blockPeriodSeconds: period } : undefined,
    mining: period === undefined ? mining : "period",
    besuVersion: flags.text("--besu-version"),
    client: flags.parsed("--client", parseClient),
    stateFolder: flags.text("--state"),
    salvage: flags.has("--salvage"),
    pruneHistory:
      flags.text("--prune-history") === "true" || flags.count("--prune-history", Number.MAX_SAFE_INTEGER),
    minGasPriceWei: flags.parsed("--min-gas-price", parseWei),
    accounts: await accountsFrom(flags, environment.QUORATE_MNEMONIC || undefined),
    host: flags.text("--host"),
    port: flags.count("--port", 65_535),
    corsOrigins: flags.list("--allow-origin"),
    hostAllowlist: flags.list("--host-allowlist"),
    httpApis: flags.list("--rpc-http-api"),
    wsApis: flags.list("--rpc-ws-api"),
    besu: flags.has("--besu") && {
      revertReasonEnabled: flags.boolean("--revert-reason-enabled"),
      accountsAllowlistFile: flags.text("--permissions-accounts-config-file"),
    },
    authentication: authenticationFrom(flags),
    limits: {
      requestBytes: flags.limit("--rpc-http-max-request-content-length"),
      batchRequests: flags.limit("--rpc-http-max-batch-size"),
      connections: flags.limit("--rpc-http-max-active-connections"),
      logRangeBlocks: flags.limit("--rpc-max-logs-range"),
      callGas: flags.limit("--rpc-gas-cap"),
      precompileGas: flags.limit("--precompile-gas-cap"),
      evmSeconds: flags.limit("--evm-timeout", readSeconds),
    },
    plugins: (await Promise.all(flags.all("--plugin").map(loadPlugins))).flat(),
  };
}

function miningFrom(flags: FlagReader): NodeOptions["mining"] {
  const given = ["--mining", "--block-time", "--no-mining"].filter((name) => flags.has(name));
  if (given.length > 1)
    throw conflict({ problem: `${given.join(" and ")} each say when blocks are made`, fix: "Keep one" });
  if (flags.has("--no-mining")) return "manual";
  const mode = flags.text("--mining");
  if (mode === undefined) return flags.parsed("--block-time", readSeconds);
  if (mode === "auto" || mode === "period" || mode === "manual") return mode;
  throw new InputError("BAD_OPTION", {
    problem: "--mining takes auto, period or manual",
    fix: "For an interval, use --block-time",
  });
}

function chainFrom(flags: FlagReader): NodeOptions["chain"] {
  return {
    chainId: flags.parsed("--chain-id", parseWholeNumber),
    // The library checks the name. Hardhat calls Paris "merge".
    fork: flags.parsed("--hardfork", (name) => (name === "merge" ? "paris" : (name as Fork))),
    gasLimit: flags.parsed("--gas-limit", parseWholeNumber),
    // A bare number is ether, as for anvil.
    balanceWei: flags.parsed("--balance", (text, name) =>
      parseWei(/^[\d._]+$/.test(text) ? `${text}ether` : text, name),
    ),
    baseFeeWei: flags.parsed("--base-fee", parseWei) || undefined,
  };
}

function authenticationFrom(flags: FlagReader): NodeOptions["authentication"] {
  const credentialsFile = flags.text(`${AUTH}-credentials-file`);
  const publicKeyFile = flags.text(`${AUTH}-jwt-public-key-file`);
  const algorithm = flags.text(`${AUTH}-jwt-algorithm`);
  const openMethods = flags.list("--rpc-http-api-methods-no-auth");
  const isEnabled =
    flags.boolean(`${AUTH}-enabled`) ?? (credentialsFile ?? publicKeyFile ?? algorithm) !== undefined;
  return isEnabled ? { credentialsFile, publicKeyFile, algorithm, openMethods } : undefined;
}

async function accountsFrom(
  flags: FlagReader,
  fromEnvironment: string | undefined,
): Promise<readonly string[]> {
  const count = flags.count("--accounts", MAX_ACCOUNTS) ?? DEV_PRIVATE_KEYS.length;
  const phrase = (flags.text("--mnemonic") ?? fromEnvironment ?? DEV_MNEMONIC).trim().split(/\s+/).join(" ");
  if (phrase === DEV_MNEMONIC && count <= DEV_PRIVATE_KEYS.length) return DEV_PRIVATE_KEYS.slice(0, count);
  const { HDNodeWallet, Mnemonic } = await import("ethers/wallet");
  if (!Mnemonic.isValidMnemonic(phrase)) {
    throw new InputError("BAD_MNEMONIC", {
      problem: "The mnemonic is not a BIP-39 phrase in English",
      fix: "Check its words and their order, and quote it",
    });
  }
  const parent = HDNodeWallet.fromPhrase(phrase, "", "m/44'/60'/0'/0");
  return Array.from({ length: count }, (_, index) => parent.deriveChild(index).privateKey);
}

function readSeconds(text: string, name: string): number {
  const seconds = tryParsePeriod(text);
  if (seconds === undefined) throw new InputError("BAD_OPTION", { problem: `${name} takes ${PERIOD}` });
  return seconds;
}
