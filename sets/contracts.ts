/** The one list of our contracts. Whatever recognises, explains, checks or calls them goes through it. */
import { ALLOWLIST } from "./allowlist/contract";
import { CONSORTIUM } from "./consortium/contract";
import type { OwnContract } from "./contract";
import { POLICY_OWNER } from "./policy-owner/contract";
import { REGISTRY } from "./registry/contract";
import { VALIDATOR_CONFIG, VALIDATOR_CONFIG_V2 } from "./validator-config/contract";

const LIST = [ALLOWLIST, CONSORTIUM, REGISTRY, VALIDATOR_CONFIG, VALIDATOR_CONFIG_V2, POLICY_OWNER] as const;

/** One of the list, with its own kind and its own type of description. */
export type ListedContract = (typeof LIST)[number];
export type ContractKind = ListedContract["kind"];

export const CONTRACTS: readonly OwnContract<ContractKind>[] = LIST;

export function contractOf(kind: ContractKind): OwnContract<ContractKind> {
  const contract = CONTRACTS.find((one) => one.kind === kind);
  if (contract === undefined) throw new RangeError(`There is no contract of the kind ${kind}.`);
  return contract;
}

/** The kinds that have one of these roles, in the order of the list. */
export function kindsWith(...roles: OwnContract["role"][]): ContractKind[] {
  return CONTRACTS.filter(({ role }) => roles.includes(role)).map(({ kind }) => kind);
}
