/** The validator sets that a genesis can hold beside its own, and the contract that can own them. */
import type * as PolicyOwner from "../../sets/policy-owner/predeploy";
import type { Predeploy } from "../../sets/predeploy";
import type * as Registry from "../../sets/registry/predeploy";
import type * as ValidatorConfig from "../../sets/validator-config/predeploy";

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
