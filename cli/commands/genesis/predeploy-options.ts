/** Reads the lists that `genesis create` predeploys. A contract's reader loads only if its list is given. */
import { InputError } from "../../../base/errors";
import { type Finding, FindingsError } from "../../../base/findings";
import type { PredeployedSets } from "../../../genesis/build/predeploys";
import { oneOf } from "../../../input/option-checks";
import { parseWholeNumber } from "../../../input/units";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../../sets/addresses";
import type { ValidatorConfigPredeployOptions } from "../../../sets/validator-config/predeploy";
import type { Output } from "../../output";
import type { PredeployFlags } from "./predeploy-flags";

type Read<Options> = (Options & { readonly findings: readonly Finding[] }) | undefined;

/** Reads the files, and throws the errors of all together. A flag overrides the same setting in a file. */
export async function readPredeploys(
  given: PredeployFlags,
  output: Output,
): Promise<PredeployedSets & { findings: Finding[] }> {
  const flags = withPolicyOwnerNamed(given);
  const results = await Promise.allSettled([
    readRegistry(flags, output),
    readValidatorConfig(flags),
    readPolicyOwner(flags),
  ]);
  const [registry, config, owner] = results;
  if (registry.status === "fulfilled" && config.status === "fulfilled" && owner.status === "fulfilled") {
    const findings = [registry, config, owner].flatMap(({ value }) => value?.findings ?? []);
    return { registry: registry.value, validatorConfig: config.value, policyOwner: owner.value, findings };
  }
  const errors = results.flatMap((each): unknown => (each.status === "rejected" ? each.reason : []));
  if (!errors.every((error) => error instanceof FindingsError)) throw errors[0];
  throw new FindingsError(errors.flatMap(({ findings }) => findings));
}

function withPolicyOwnerNamed(flags: PredeployFlags): PredeployFlags {
  const { registryOwner, validatorConfigOwner, policyOwner, policyOwnerAddress } = flags;
  if (policyOwner === undefined) {
    if (policyOwnerAddress === undefined && ![registryOwner, validatorConfigOwner].includes("policy-owner"))
      return flags;
    throw new InputError("BAD_USAGE", {
      problem: "A policy owner needs its consortium",
      fix: "Add --policy-owner FILE",
    });
  }
  const address = policyOwnerAddress ?? DEFAULT_POLICY_OWNER_ADDRESS;
  const named = (owner: string | undefined): string | undefined =>
    owner === "policy-owner" ? address : owner;
  return { ...flags, registryOwner: named(registryOwner), validatorConfigOwner: named(validatorConfigOwner) };
}

async function readPolicyOwner(flags: PredeployFlags): Promise<Read<PredeployedSets["policyOwner"]>> {
  if (flags.policyOwner === undefined) return;
  const { readConsortium } = await import("../../../sets/policy-owner/read");
  return { ...(await readConsortium(flags.policyOwner, flags)), address: flags.policyOwnerAddress };
}

async function readRegistry(
  flags: PredeployFlags,
  output: Output,
): Promise<Read<PredeployedSets["registry"]>> {
  const {
    registry: file,
    registryOwner,
    registryAddress,
    registryLeaders,
    registryFrequency,
    registryDelay,
  } = flags;
  if (file === undefined) {
    if (
      (registryOwner ?? registryAddress ?? registryLeaders ?? registryFrequency ?? registryDelay) ===
      undefined
    )
      return;
    throw new InputError("BAD_USAGE", {
      problem: "The --registry-… flags need a list of validators",
      fix: "Add --registry FILE",
    });
  }
  const { readRegistryList } = await import("../../../sets/registry/read");
  const list = await readRegistryList(file, {
    strict: flags.strict,
    onProgress: output.progress("Verifying proofs"),
  });
  const { frequency, weighted } = list.leaderSelection;
  return {
    ...list,
    owner: registryOwner ?? list.owner,
    address: registryAddress,
    leaderSelection: {
      frequency:
        registryFrequency === undefined
          ? frequency
          : parseWholeNumber(registryFrequency, "--registry-frequency"),
      weighted:
        registryLeaders === undefined
          ? weighted
          : oneOf("leader selection", registryLeaders, ["round-robin", "weighted"]) === "weighted",
    },
    ...(registryDelay !== undefined && {
      activationDelay: Number(parseWholeNumber(registryDelay, "--registry-delay")),
    }),
  };
}

async function readValidatorConfig(flags: PredeployFlags): Promise<Read<ValidatorConfigPredeployOptions>> {
  const { validatorConfig: file, validatorConfigOwner: owner, validatorConfigInbound: inboundPolicy } = flags;
  const form = { as: flags.validatorConfigAs, v2: flags.validatorConfigV2, inboundPolicy };
  if (file === undefined) {
    const isWanted = (owner ?? form.as ?? form.v2 ?? inboundPolicy) !== undefined;
    return isWanted ? { ...form, owner, findings: [] } : undefined;
  }
  const { readValidatorConfigList } = await import("../../../sets/validator-config/read");
  const list = await readValidatorConfigList(file, { strict: flags.strict, inboundPolicy });
  return { ...list, ...form, owner: owner ?? list.owner };
}
