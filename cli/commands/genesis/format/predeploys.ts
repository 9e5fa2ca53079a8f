import type { PredeploySettings } from "../../../../genesis/build/predeploys";
import type { PolicyOwnerSettings } from "../../../../sets/policy-owner/predeploy";
import type { RegistrySettings } from "../../../../sets/registry/predeploy";
import type { ValidatorConfigSettings } from "../../../../sets/validator-config/predeploy";
import { describeRules } from "../../../format/consortium";

type Fields = [label: string, value: string][];

export function describePredeploys({ registry, validatorConfig, policyOwner }: PredeploySettings): Fields {
  return [
    ...(registry ? describeRegistry(registry) : []),
    ...(validatorConfig ? describeValidatorConfig(validatorConfig) : []),
    ...(policyOwner ? describePolicyOwner(policyOwner) : []),
  ];
}

function describePolicyOwner({ address, consortium }: PolicyOwnerSettings): Fields {
  const { organisations, members } = consortium;
  return [
    [
      "Policy owner",
      `at ${address}; ${counted(members.length, "member")} in ${counted(organisations.length, "organisation")}`,
    ],
    ...describeRules(consortium).map((line): Fields[number] => ["", line]),
  ];
}

function describeRegistry(registry: RegistrySettings): Fields {
  const { address, owner, validators, leaderSelection, activationDelay } = registry;
  const members = validators.filter(({ active }) => active);
  const weight = members.reduce((sum, member) => sum + member.weight, 0);
  const leaders = counted(members.filter(({ leader }) => leader).length, "leader");
  const turns = `${leaderSelection.weighted ? "weighted" : "round-robin"} turns of ${counted(leaderSelection.frequency, "view")}`;
  return [
    ["Registry", `at ${address}, owned by ${owner}`],
    ["", `${countActive(validators)}, weight ${weight}; ${leaders} in ${turns}`],
    [
      "",
      `later commits take effect ${activationDelay === 0 ? "at once" : `after ${counted(activationDelay, "block")}`}`,
    ],
  ];
}

function describeValidatorConfig(config: ValidatorConfigSettings): Fields {
  const { address, owner, as, inboundPolicy, v2, validators } = config;
  const form =
    as === "twin" ? `the Solidity twin, inbound ${inboundPolicy}` : "the precompile, which stock Besu lacks";
  const fields: Fields = [
    ["Validator Config", `at ${address}, owned by ${owner}`],
    ["", `${countActive(validators)}; ${form}`],
  ];
  if (v2)
    fields.push(["", `V2 at ${v2.address}, ${v2.initialized ? "initialised" : "ready for the migration"}`]);
  return fields;
}

function countActive(validators: readonly { active: boolean }[]): string {
  const active = validators.filter((validator) => validator.active).length;
  return `${counted(validators.length, "validator")}${active < validators.length ? ` (${active} active)` : ""}`;
}

function counted(count: number | bigint, noun: string): string {
  return `${String(count)} ${noun}${Number(count) === 1 ? "" : "s"}`;
}
