import { checksumDoubt, parseAddress } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { type Finding, warning } from "../../../base/findings";
import { spreadsheetDamage } from "../../../base/spreadsheet";
import type { GenesisOptions } from "../../../genesis/build/options";
import { parseSeconds, parseTimestamp, parseWei, parseWholeNumber } from "../../../input/units";
import type { Member } from "../../../sets/allowlist/members";
import type { PredeployFlags } from "./predeploy-flags";

type Choices = Pick<GenesisOptions, "fork" | "engine" | "mode" | "fees" | "contractAddress">;

/** The flags that shape a new chain, as typed. The library checks the choices among them. */
export interface GenesisFlags extends Choices {
  readonly chainId?: string;
  readonly blockPeriod?: string;
  readonly requestTimeout?: string;
  readonly epochLength?: string;
  readonly gasLimit?: string;
  readonly timestamp?: string;
  readonly baseFee?: string;
  readonly blockReward?: string;
  readonly fund?: readonly string[];
  readonly fundMembers?: string;
}

export function genesisOptionsFrom(flags: GenesisFlags, members: readonly Member[]): GenesisOptions {
  const { fork, engine, mode, fees, contractAddress } = flags;
  const read = (text: string | undefined, flag: string, parse: typeof parseWei): bigint | undefined =>
    text === undefined ? undefined : parse(text, flag);
  const small = (value: bigint | undefined): number | undefined =>
    value === undefined ? undefined : Number(value);

  const memberWei = read(flags.fundMembers, "--fund-members", parseWei);
  const memberFunds =
    memberWei === undefined ? [] : members.map(({ account }) => [account, memberWei] as const);
  return {
    members,
    fork,
    engine,
    mode,
    fees,
    contractAddress,
    chainId: read(flags.chainId, "--chain-id", parseWholeNumber),
    blockPeriodSeconds: small(read(flags.blockPeriod, "--block-period", parseSeconds)),
    requestTimeoutSeconds: small(read(flags.requestTimeout, "--request-timeout", parseSeconds)),
    epochLength: small(read(flags.epochLength, "--epoch-length", parseWholeNumber)),
    gasLimit: read(flags.gasLimit, "--gas-limit", parseWholeNumber),
    timestamp: small(read(flags.timestamp, "--timestamp", parseTimestamp)),
    baseFeeWei: read(flags.baseFee, "--base-fee", parseWei),
    blockRewardWei: read(flags.blockReward, "--block-reward", parseWei),
    fundedAccounts: Object.fromEntries([...memberFunds, ...parseFunds(flags.fund ?? [])]),
  };
}

/** Warns of a wrong checksum in a flag as the list's reader does of one in the list. Under `strict` it throws. */
export function checkFlagChecksums(
  { contractAddress = "", fund = [], ...flags }: GenesisFlags & PredeployFlags,
  strict = false,
): Finding[] {
  const given = [
    ["--contract-address", contractAddress],
    ["--registry-owner", flags.registryOwner],
    ["--registry-address", flags.registryAddress],
    ["--validator-config-owner", flags.validatorConfigOwner],
    ["--policy-owner-address", flags.policyOwnerAddress],
    ...fund.map((text) => ["--fund", splitFund(text)[0]]),
  ];
  return given.flatMap(([path = "", text = ""]) => {
    const doubt = checksumDoubt(text);
    if (doubt === undefined) return [];
    if (strict) throw new InputError("WRONG_CHECKSUM", { place: path, ...doubt });
    return warning("WRONG_CHECKSUM", doubt, path);
  });
}

function parseFunds(texts: readonly string[]): Map<string, bigint> {
  const funds = new Map<string, bigint>();
  texts.map(splitFund).forEach(([account, amount], index) => {
    const address = parseAddress(account);
    if (address === undefined || amount === "") {
      // Named by its place, because what was typed may be a private key.
      const flag = texts.length > 1 ? `--fund number ${index + 1}` : "--fund";
      const fault =
        address === undefined ? "does not begin with an address of 40 hex digits" : "has no amount";
      throw new InputError("BAD_OPTION", {
        problem: `${flag} ${fault}. ${spreadsheetDamage(account) ?? "Write it as --fund 0x…=100ether"}`,
      });
    }
    if (funds.has(address))
      throw new InputError("CONFLICTING_OPTIONS", {
        problem: `--fund names ${address} twice`,
        fix: "Give it one balance",
      });
    funds.set(address, parseWei(amount, `--fund ${address}`));
  });
  return funds;
}

function splitFund(text: string): [account: string, amount: string] {
  const [account = "", ...rest] = text.split(/[=:]/);
  return [account.trim(), rest.join("=")];
}
