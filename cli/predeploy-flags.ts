/** The flags of `genesis create` that add a ConsensusRegistry, Validator Config or PolicyOwner. Their code loads only if used. */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import { type Finding, FindingsError } from "../base/findings";
import type { PredeployedSets } from "../genesis/build/predeploys";
import { parseWholeNumber } from "../input/units";
import type { ValidatorConfigPredeployOptions } from "../sets/validator-config/predeploy";
import type { Output } from "./output";

export interface PredeployFlags {
  readonly strict?: boolean;
  readonly registry?: string;
  readonly registryOwner?: string;
  readonly registryAddress?: string;
  readonly registryLeaders?: string;
  readonly registryFrequency?: string;
  readonly registryDelay?: string;
  readonly validatorConfig?: string;
  readonly validatorConfigOwner?: string;
  readonly validatorConfigAs?: ValidatorConfigPredeployOptions["as"];
  readonly validatorConfigInbound?: ValidatorConfigPredeployOptions["inboundPolicy"];
  readonly validatorConfigV2?: boolean;
  readonly policyOwner?: string;
  readonly policyOwnerAddress?: string;
}

type Read<Options> = (Options & { readonly findings: readonly Finding[] }) | undefined;

export function addPredeployFlags(command: Command): void {
  command
    .optionsGroup("ConsensusRegistry:")
    .option("--registry <list>", "predeploy it, from a CSV, JSON or YAML list of BLS validators")
    .option("--registry-owner <address>", "who edits and commits (default: the list's owner)")
    .option("--registry-address <address>", "(default: 0x…7778)")
    .option("--registry-leaders <selection>", "round-robin or weighted (default: round-robin)")
    .option("--registry-frequency <views>", "for which a leader keeps its turn (default: 1)")
    .option("--registry-delay <blocks>", "before a later commit takes effect (default: 0)")
    .optionsGroup("Validator Config, at 0xcccccccc…0000:")
    .option("--validator-config <list>", "predeploy it, from a CSV, JSON or YAML list of Ed25519 validators")
    .option(
      "--validator-config-owner <address>",
      "(default: the list's owner); without a list it starts empty",
    )
    .option(
      "--validator-config-as <form>",
      "twin, or precompile, which stock Besu cannot run (default: twin)",
    )
    .option("--validator-config-inbound <policy>", "ip-or-hostname or ip-only (default: ip-or-hostname)")
    .option("--validator-config-v2", "place the V2 precompile as well")
    .optionsGroup(
      'PolicyOwner (give its address, or "policy-owner", as an owner; or put its address on the list):',
    )
    .option("--policy-owner <file>", "predeploy it, from a consortium's YAML or JSON file")
    .option("--policy-owner-address <address>", "(default: 0x…7779)");
}

/** Reads the files, and throws the errors of all together. A flag overrides the same setting in a file. */
export async function readPredeploys(
  given: PredeployFlags,
  output: Output,
): Promise<PredeployedSets & { findings: Finding[] }> {
  const flags = await withPolicyOwnerNamed(given);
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

async function withPolicyOwnerNamed(flags: PredeployFlags): Promise<PredeployFlags> {
  const { registryOwner, validatorConfigOwner, policyOwner, policyOwnerAddress } = flags;
  if (policyOwner === undefined) {
    if (policyOwnerAddress === undefined && ![registryOwner, validatorConfigOwner].includes("policy-owner"))
      return flags;
    throw new InputError("BAD_USAGE", {
      problem: "A policy owner needs its consortium",
      fix: "Add --policy-owner FILE",
    });
  }
  const address = policyOwnerAddress ?? (await import("../sets/addresses")).DEFAULT_POLICY_OWNER_ADDRESS;
  const named = (owner: string | undefined): string | undefined =>
    owner === "policy-owner" ? address : owner;
  return { ...flags, registryOwner: named(registryOwner), validatorConfigOwner: named(validatorConfigOwner) };
}

async function readPolicyOwner(flags: PredeployFlags): Promise<Read<PredeployedSets["policyOwner"]>> {
  if (flags.policyOwner === undefined) return;
  const { readConsortium } = await import("../sets/policy-owner/read");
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
  const { oneOf } = await import("../sets/option-checks");
  const { readRegistryList } = await import("../sets/registry/read");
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
  const { readValidatorConfigList } = await import("../sets/validator-config/read");
  const list = await readValidatorConfigList(file, { strict: flags.strict, inboundPolicy });
  return { ...list, ...form, owner: owner ?? list.owner };
}
