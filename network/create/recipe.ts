/**
 * What a genesis was made from, setting by setting. Comparing these, and not the file, names the setting that changed,
 * and lets a later release, whose contracts may differ, still add a node to the folder.
 */
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { genesisFor, type GenesisJson } from "../../genesis/build/build";
import { parseJson } from "../../input/json";
import type { PredeployDescription } from "../description";
import type { NetworkLock } from "../lock";
import { digestOf } from "./digest";
import type { BuiltGenesis } from "./genesis";

type Recipe = NetworkLock["recipe"];

const DIGEST_PREFIX = "sha256_";
/** What the predeploys' constructors left. Their sources and compiler move on after the chain has started. */
const PREDEPLOYED_STATE_KEY = "predeployedState";

export function recipeOf(
  { settings, text }: BuiltGenesis,
  predeploys: readonly PredeployDescription[] = [],
): Recipe {
  const sorted = <Value>(map: ReadonlyMap<string, Value>): [string, Value][] =>
    [...map].sort(([one], [other]) => (one < other ? -1 : 1));
  const values = {
    consensus: settings.engine,
    mode: settings.contractAddress === undefined ? "header" : "contract",
    contractAddress: settings.contractAddress,
    chainId: settings.chainId,
    fork: settings.fork,
    blockPeriod: settings.blockPeriodSeconds,
    requestTimeout: settings.requestTimeoutSeconds,
    epochLength: settings.epochLength,
    gasLimit: settings.gasLimit,
    timestamp: settings.timestamp,
    fees: settings.fees,
    baseFee: settings.baseFeeWei,
    blockReward: settings.blockRewardWei,
  };
  const digested = {
    validators: settings.members.map(({ account, validator }) => [account, validator]),
    accounts: sorted(settings.fundedAccounts),
    alloc: sorted(settings.alloc),
    organisations: settings.policyOwner && [
      settings.policyOwner.consortium.organisations,
      settings.policyOwner.consortium.members,
    ],
    rules: settings.policyOwner?.consortium.rules,
    validatorLimits: settings.consortiumValidators?.limits,
    validatorOrganisations: settings.consortiumValidators?.nodes.map(({ organisation }) => organisation),
    registry: settings.registry,
    validatorConfig: settings.validatorConfig,
    ...(predeploys.length > 0 && {
      predeploys: predeploys.map(({ address, contract, args, calls, from, value, links }) => [
        address,
        contract,
        args,
        calls,
        from,
        value,
        links,
      ]),
      [PREDEPLOYED_STATE_KEY]: accountsChanged(
        genesisFor(settings),
        parseJson(text) as unknown as GenesisJson,
      ),
    }),
  };
  const spell = (_key: string, value: unknown): unknown =>
    typeof value === "bigint" ? value.toString() : value;
  return Object.fromEntries([
    ...Object.entries(values).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, String(value)] as const],
    ),
    ...Object.entries(digested).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, DIGEST_PREFIX + digestOf(JSON.stringify(value, spell))] as const],
    ),
  ]);
}

function accountsChanged(before: GenesisJson, after: GenesisJson): unknown[] {
  const earlier = new Map(Object.entries(before.alloc));
  return Object.entries(after.alloc).filter(
    ([address, account]) => JSON.stringify(account) !== JSON.stringify(earlier.get(address)),
  );
}

/** These follow from another setting unless they are given, so they are named only if it has not changed. */
const DERIVED_FROM: Readonly<Record<string, readonly string[]>> = {
  mode: ["consensus"],
  contractAddress: ["mode"],
  requestTimeout: ["blockPeriod"],
  baseFee: ["fees", "fork"],
  validators: ["mode", "validatorOrganisations"],
  validatorLimits: ["mode", "validators", "rules"],
  validatorOrganisations: ["mode", "timestamp", "rules", "organisations"],
  accounts: ["fees", "mode", "validators", "organisations"],
};
const CHANGEABLE_BY_TRANSITION = ["mode", "blockPeriod", "blockReward"];

/** Throws if a setting differs. */
export function compareRecipes(folder: string, before: Recipe, after: Recipe): Finding[] {
  const changed = Object.keys({ ...before, ...after }).filter(
    (key) => before[key] !== after[key] && key !== PREDEPLOYED_STATE_KEY,
  );
  const causes = changed.filter((key) => !DERIVED_FROM[key]?.some((other) => changed.includes(other)));
  if (causes.length === 0) {
    const words = {
      problem: "A predeployed contract no longer builds as it did, and the genesis keeps the old one",
      fix: `To start a new chain with the new one, add ${option("newGenesis", true)}`,
    };
    return before[PREDEPLOYED_STATE_KEY] === after[PREDEPLOYED_STATE_KEY]
      ? []
      : [warning("PREDEPLOY_CHANGED", words, folder)];
  }
  const changes = causes.map((key) => {
    const [was = "none", now = "none"] = [before[key], after[key]];
    if (![was, now].some((value) => value.startsWith(DIGEST_PREFIX))) return `${key} from ${was} to ${now}`;
    if (key === "validatorOrganisations") return "the first validators' organisations";
    return key === "validators" ? "a first validator's account" : `the ${key}`;
  });
  const transition = causes.every((key) => CHANGEABLE_BY_TRANSITION.includes(key))
    ? ' and change the running chain with "quorate genesis transition"'
    : "";
  const defaults = causes.includes("timestamp")
    ? ' A file with "version: 2" has another default timestamp than one without.'
    : "";
  throw new InputError("GENESIS_WOULD_CHANGE", {
    problem: `Changing ${formatList(changes)} would alter the genesis in ${folder}, so nothing was written`,
    fix: `Put it back${transition}, or add ${option("newGenesis", true)} to start a new chain with the same keys.${defaults}`,
  });
}
