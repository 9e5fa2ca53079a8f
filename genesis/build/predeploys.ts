/** The validator sets that a genesis can hold beside its own, and the contract that can own them. */
import type { Address } from "../../base/address";
import { conflict } from "../../input/option-checks";
import type * as Consortium from "../../sets/consortium/predeploy";
import type * as PolicyOwner from "../../sets/policy-owner/predeploy";
import type { Predeploy } from "../../sets/predeploy";
import type * as Registry from "../../sets/registry/predeploy";
import type * as ValidatorConfig from "../../sets/validator-config/predeploy";

export interface PredeployedSets {
  /** ConsortiumValidators as the validator contract, in place of the allowlist. Its active nodes are the validators. */
  readonly consortiumValidators?: Consortium.ConsortiumValidatorsOptions;
  /** A ConsensusRegistry whose first committee is current from block 0. */
  readonly registry?: Registry.RegistryOptions;
  /** Validator Config V1, as the precompile or as its Solidity twin. */
  readonly validatorConfig?: ValidatorConfig.ValidatorConfigPredeployOptions;
  /** A PolicyOwner. Its address may be the owner of any of these, or a member's account. */
  readonly policyOwner?: PolicyOwner.PolicyOwnerOptions;
}

export interface PredeploySettings {
  readonly consortiumValidators: Consortium.ConsortiumValidatorsSettings | undefined;
  readonly registry: Registry.RegistrySettings | undefined;
  readonly validatorConfig: ValidatorConfig.ValidatorConfigSettings | undefined;
  readonly policyOwner: PolicyOwner.PolicyOwnerSettings | undefined;
  readonly predeploys: readonly Predeploy[];
}

/* eslint-disable @typescript-eslint/no-require-imports -- Their curves take long to load, and most chains have neither. */
export function resolvePredeploys(
  options: PredeployedSets,
  validatorContract: Address | undefined,
): PredeploySettings {
  if (options.consortiumValidators && validatorContract === undefined)
    throw conflict({ problem: "Header mode has no validator contract", fix: "Choose QBFT in contract mode" });
  const consortium =
    options.consortiumValidators &&
    validatorContract &&
    (require("../../sets/consortium/predeploy") as typeof Consortium).resolveConsortiumValidators(
      options.consortiumValidators,
      validatorContract,
    );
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
    consortiumValidators: consortium?.settings,
    policyOwner: policyOwner?.settings,
    registry: registry?.settings,
    validatorConfig: config?.settings,
    predeploys: [consortium, registry, config, policyOwner].flatMap((each) => each?.predeploy ?? []),
  };
}
