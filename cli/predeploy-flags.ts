/** The flags of `genesis create` that add a ConsensusRegistry or Validator Config. Their code loads only if used. */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import { type Finding, FindingsError } from "../base/findings";
import { parseWholeNumber } from "../base/units";
import type { PredeployedSets } from "../genesis/build-predeploys";
import type { ValidatorConfigPredeployOptions } from "../genesis/validator-config/predeploy";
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
    .option("--validator-config-v2", "place the V2 precompile as well");
}

/** Reads the lists, and throws the errors of both together. A flag overrides the same setting in a file. */
export async function readPredeploys(
  flags: PredeployFlags,
  output: Output,
): Promise<PredeployedSets & { findings: Finding[] }> {
  const [registry, config] = await Promise.allSettled([
    readRegistry(flags, output),
    readValidatorConfig(flags),
  ]);
  if (registry.status === "fulfilled" && config.status === "fulfilled") {
    const findings = [registry, config].flatMap(({ value }) => value?.findings ?? []);
    return { registry: registry.value, validatorConfig: config.value, findings };
  }
  const errors = [registry, config].flatMap((each): unknown =>
    each.status === "rejected" ? each.reason : [],
  );
  if (!errors.every((error) => error instanceof FindingsError)) throw errors[0];
  throw new FindingsError(errors.flatMap(({ findings }) => findings));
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
    throw new InputError(
      "BAD_USAGE",
      "The --registry-… flags need a list of validators. Add --registry FILE.",
    );
  }
  const { oneOf } = await import("../genesis/build-checks");
  const { readRegistryList } = await import("../genesis/registry/read");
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
  const { readValidatorConfigList } = await import("../genesis/validator-config/read");
  const list = await readValidatorConfigList(file, { strict: flags.strict, inboundPolicy });
  return { ...list, ...form, owner: owner ?? list.owner };
}
