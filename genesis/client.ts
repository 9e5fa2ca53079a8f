import { InputError, quote } from "../base/errors";
import { FORK_KEYS, FORKS, includesFork } from "../consensus/forks";
import type { Client } from "../consensus/rules/rulebook";
import { isJsonObject } from "../input/json";
import { Section } from "./read/section";

export type { Client };

export interface ClientOptions {
  /** Whose rules the genesis is read by. Default: the running node's, else those that the file is written for. */
  readonly client?: Client | undefined;
}

const GOQUORUM_KEYS = [
  ...["txnSizeLimit", "maxCodeSize", "maxCodeSizeConfig", "maxCodeSizeChangeBlock", "isMPS"],
  ...["enableGasPriceBlock", "qip714Block", "privacyEnhancementsBlock", "privacyPrecompileBlock"],
];

const BESU_SETTINGS = [
  ...["zeroBaseFee", "fixedBaseFee", "contractSizeLimit", "evmStackSize", "ecCurve", "discovery"],
];

/** Keys of `config` that only Besu reads. */
export const BESU_KEYS = [
  ...FORKS.flatMap((fork) => (includesFork(fork, "london") ? (FORK_KEYS[fork] ?? []) : [])),
  ...BESU_SETTINGS,
];

export function parseClient(text: string): Client {
  const name = text.trim().toLowerCase();
  if (name === "besu" || name === "goquorum") return name;
  throw new InputError("BAD_USAGE", {
    problem: `${quote(text)} is not a client`,
    fix: "Write besu or goquorum",
  });
}

/** The client that was asked for, else the one that the genesis is written for. */
export function clientOf(json: unknown, asked?: Client): Client {
  if (asked !== undefined) return parseClient(asked);
  return isGoQuorumGenesis(json) ? "goquorum" : "besu";
}

/** The client that an answer to `web3_clientVersion` names, if it is one of the two. */
export function clientNamedBy(version: unknown): Client | undefined {
  if (typeof version !== "string") return undefined;
  if (/^besu\//i.test(version)) return "besu";
  // "Geth/node1/v1.10.3-stable(quorum-v24.4.1)/linux-amd64/go1.21"
  return /\(quorum-v/i.test(version) ? "goquorum" : undefined;
}

/**
 * Whether a genesis is written for GoQuorum. One that either client could be meant to run is taken for Besu's, and
 * so is one with a stray `policy` or `validators` in its engine's section, which tutorials copy back and forth.
 */
export function isGoQuorumGenesis(json: unknown): boolean {
  const config = isJsonObject(json) ? new Section(json, [], []).child("config") : undefined;
  return config !== undefined && isGoQuorumConfig(config);
}

export function isGoQuorumConfig(config: Section): boolean {
  const has = (key: string): boolean => config.has(key);
  const transitions = config.raw("transitions");
  const members = config.raw("qbft");
  const qbft = isJsonObject(members) ? new Section(members, [], []) : undefined;

  // GoQuorum cannot run these, and a file that was migrated to Besu keeps the keys that it was born with.
  if (has("ibft2") || isJsonObject(transitions) || qbft?.has("startblock")) return false;
  // GoQuorum wants every fork named from Homestead on. A file that skips one and has Besu's settings never ran on it.
  const isBesus = (fork: string): boolean => BESU_SETTINGS.some(has) && !has(fork);
  // GoQuorum's own generators write `londonBlock`, which it ignores.
  if (config.raw("isQuorum") === true) return !isBesus("homesteadBlock");
  if (isBesus("eip155Block")) return false;
  if (!has("qbft") && (has("istanbul") || has("ibft"))) return true;
  // Besu cannot open the list, and has no need of that fork.
  if (Array.isArray(transitions) && has("eip155Block")) return true;
  const hasSign =
    has("istanbul") ||
    Array.isArray(transitions) ||
    GOQUORUM_KEYS.some(has) ||
    (qbft?.has("validatorselectionmode") === true && has("eip155Block"));
  return hasSign && !(has("qbft") && BESU_KEYS.some(has));
}
