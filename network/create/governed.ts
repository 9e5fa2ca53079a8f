/** Whether a network's rules govern its validators, and the contract in which they then are. */
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { adminsOf, type Consortium } from "../../consensus/policy/policy";
import type { ValidatorMode } from "../../consensus/settings";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import type { ConsortiumValidatorsOptions } from "../../sets/consortium/predeploy";
import type { CheckedDescription } from "../describe/read";
import type { NetworkLock } from "../lock";
import type { GenesisValidator } from "../model";
import type { Roster } from "./participants";

/** Where the validators are kept. */
export type Keeper = "header" | "allowlist" | "consortium";

/** @param kept A chain that has started keeps the contract that it has. */
export function keeperOf(
  { description, placeOf }: CheckedDescription,
  mode: ValidatorMode,
  kept: NetworkLock | undefined,
): Keeper {
  const { version, rules, validatorLimits } = description;
  const hasAllowlist =
    kept?.network.chain.contractAddress !== undefined && !kept.network.chain.validatorContract;
  const isGoverned = version === 2 && rules !== undefined && !hasAllowlist;
  const keeper = mode === "header" ? "header" : isGoverned ? "consortium" : "allowlist";
  if (validatorLimits === undefined || keeper === "consortium") return keeper;
  throw new InputError("CONFLICTING_OPTIONS", {
    place: placeOf(["validatorLimits"]),
    problem: 'Only a new chain in contract mode, from a file with "version: 2" and "rules", has these limits',
    fix: "Leave them out, or give those",
  });
}

export function consortiumValidatorsOf(
  { description, placeOf }: CheckedDescription,
  roster: Roster,
  validators: readonly GenesisValidator[],
  consortium: Consortium,
): ConsortiumValidatorsOptions {
  const organisations = adminsOf(consortium);
  const nodes = validators.map(({ name, address, organisation }) => {
    if (organisation !== undefined && organisations.some((one) => one.name === organisation))
      return { address, organisation };
    const words =
      organisation === undefined
        ? {
            problem: `${name} has no organisation, and under these rules every validator belongs to one`,
            fix: 'Give its "organisation"',
          }
        : {
            problem: `${name} is in the genesis, and ${organisation} joins later`,
            fix: "Mark both with joinsLater, or neither",
          };
    const place = roster.nodes.find((node) => node.name === name)?.place() ?? placeOf(["validators"]);
    throw new InputError("ORGANISATION_UNKNOWN", { place, ...words });
  });
  return { owner: DEFAULT_POLICY_OWNER_ADDRESS, organisations, nodes, limits: description.validatorLimits };
}

/** For a network with a policy owner, whose rule for validators sounds as if it governed them. */
export function doubtRule({ placeOf }: CheckedDescription, keeper: Keeper): Finding[] {
  if (keeper === "consortium") return [];
  const words =
    keeper === "header"
      ? {
          problem:
            "The rule for validators does not govern this chain's validators: a majority of the nodes adds and drops them by header votes, with no proposal",
          fix: 'For a chain that the rule governs, choose QBFT in contract mode, with "version: 2" and "rules"',
        }
      : {
          problem:
            "The rule for validators does not govern this chain's validators. They are in the allowlist, where a majority of its accounts admits and expels members, and each account swaps or withdraws its own validator, with no proposal. The rule governs only the policy owner's own calls",
          fix: 'For a new chain, give "version: 2" and "rules". A running one can move with "quorate deploy consortium"',
        };
  return [warning("VALIDATORS_UNGOVERNED", words, placeOf(["rules"]))];
}
