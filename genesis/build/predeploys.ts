/** The validator sets that a genesis can hold beside its own, and the contract that can own them. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type * as PolicyOwner from "../../sets/policy-owner/predeploy";
import type * as Registry from "../../sets/registry/predeploy";
import type * as ValidatorConfig from "../../sets/validator-config/predeploy";
import { unfundedOwnerFault } from "../check/fees";
import { warningOf } from "../read/faults";
import type { AllocJson, GenesisSettings } from "./options";

export interface PredeployedSets {
  /** A ConsensusRegistry whose first committee is current from block 0. */
  readonly registry?: Registry.RegistryOptions;
  /** Validator Config V1, as the precompile or as its Solidity twin. */
  readonly validatorConfig?: ValidatorConfig.ValidatorConfigPredeployOptions;
  /** A PolicyOwner. Its address may be the owner of either, or a member's account. */
  readonly policyOwner?: PolicyOwner.PolicyOwnerOptions;
}

export interface PredeploySettings {
  readonly registry: Registry.RegistrySettings | undefined;
  readonly validatorConfig: ValidatorConfig.ValidatorConfigSettings | undefined;
  readonly policyOwner: PolicyOwner.PolicyOwnerSettings | undefined;
  readonly predeploys: readonly Predeploy[];
}

/** What the rest of a genesis has to know of such a set. */
export interface Predeploy {
  /** As a sentence has it: "the registry". */
  readonly name: string;
  readonly accounts: ReadonlyMap<Address, AllocJson>;
  /** The policy owner has none. */
  readonly owner?: Address;
  /** The validators' own addresses. */
  readonly validators: readonly Address[];
  /** Enough, with room to spare, to read the whole set or to add to it. */
  readonly gasNeeded: number;
  /** Warnings. */
  readonly findings: readonly Finding[];
}

/** Each set's own warnings, and one for an owner who could not pay for a change. */
export function doubtsAboutPredeploys({
  predeploys,
  fees,
  fundedAccounts,
  alloc,
  policyOwner,
}: GenesisSettings): Finding[] {
  return predeploys.flatMap(({ name, owner, findings }): readonly Finding[] => {
    // Whoever executes a proposal pays for it.
    if (owner === undefined || owner === policyOwner?.address) return findings;
    if (fees === "free" || fundedAccounts.get(owner) || alloc.has(owner)) return findings;
    return [...findings, warningOf({ ...unfundedOwnerFault(name, owner), path: ["alloc"] })];
  });
}

/* eslint-disable @typescript-eslint/no-require-imports -- Their curves take long to load, and most chains have neither. */
export function resolvePredeploys(options: PredeployedSets): PredeploySettings {
  const registry =
    options.registry &&
    (require("../../sets/registry/predeploy") as typeof Registry).resolveRegistry(options.registry);
  const config =
    options.validatorConfig &&
    (require("../../sets/validator-config/predeploy") as typeof ValidatorConfig).resolveValidatorConfig(
      options.validatorConfig,
    );
  const policyOwner =
    options.policyOwner &&
    (require("../../sets/policy-owner/predeploy") as typeof PolicyOwner).resolvePolicyOwner(
      options.policyOwner,
    );
  return {
    policyOwner: policyOwner?.settings,
    registry: registry?.settings,
    validatorConfig: config?.settings,
    predeploys: [registry, config, policyOwner].flatMap((each) => each?.predeploy ?? []),
  };
}
