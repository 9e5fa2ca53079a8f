/** The flags of `genesis create` that add a ConsensusRegistry, Validator Config or PolicyOwner. */
import type { Command } from "commander";

import type { ValidatorConfigPredeployOptions } from "../../../sets/validator-config/predeploy";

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
