import { isJsonObject, type JsonValue } from "../../base/json";
import { FORK_KEYS, FORKS, includesFork } from "../../consensus/forks";
import { Section } from "../read/section";

const GOQUORUM_KEYS = [
  ...["txnSizeLimit", "maxCodeSize", "maxCodeSizeConfig", "maxCodeSizeChangeBlock", "isMPS"],
  ...["enableGasPriceBlock", "qip714Block", "privacyEnhancementsBlock", "privacyPrecompileBlock"],
];

/** Keys of `config` that only Besu reads. */
export const BESU_KEYS = [
  ...FORKS.flatMap((fork) => (includesFork(fork, "london") ? (FORK_KEYS[fork] ?? []) : [])),
  ...["zeroBaseFee", "fixedBaseFee", "contractSizeLimit", "evmStackSize", "ecCurve", "discovery"],
];

/**
 * Whether a genesis is written for GoQuorum. One that either client could be meant to run is taken for Besu's, and
 * so is one with a stray `policy` or `validators` in its engine's section, which tutorials copy back and forth.
 */
export function isGoQuorumGenesis(json: unknown): boolean {
  const config = isJsonObject(json) ? new Section(json, [], []).child("config") : undefined;
  if (config === undefined) return false;
  const has = (key: string): boolean => config.has(key);
  const transitions: JsonValue | undefined = config.raw("transitions");

  // GoQuorum cannot run these, and a file that was migrated to Besu keeps the keys that it was born with.
  if (has("ibft2") || isJsonObject(transitions) || config.child("qbft")?.has("startblock")) return false;
  if (!has("qbft") && (has("istanbul") || has("ibft"))) return true;
  // Besu ignores isQuorum like any unknown key, so a fork that only Besu has outweighs it.
  const hasSign =
    config.raw("isQuorum") === true ||
    has("istanbul") ||
    Array.isArray(transitions) ||
    GOQUORUM_KEYS.some(has);
  return hasSign && !(has("qbft") && BESU_KEYS.some(has));
}
