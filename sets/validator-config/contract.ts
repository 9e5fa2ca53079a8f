/** Validator Config's code and slots are in `precompiles/`, because the simulator runs it as a precompile. */
import { countOf } from "../../base/count";
import { quote } from "../../base/errors";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../precompiles/validator-config/layout";
import { abridgeKey, type OwnContract } from "../contract";
import type { ValidatorConfigV1Description, ValidatorConfigV2Description } from "./describe";

/** The Solidity contracts that behave as V1 does, by their policy on inbound addresses. */
export const TWINS = { "ip-or-hostname": "ValidatorConfig", "ip-only": "ValidatorConfigIpOnly" };

const SHARED = {
  name: "Validator Config",
  role: "committee",
  planKey: "validatorConfig",
  isBuiltIn: true,
} as const;

export const VALIDATOR_CONFIG: OwnContract<"validator-config", ValidatorConfigV1Description> = {
  ...SHARED,
  kind: "validator-config",
  title: "Validator Config V1",
  usualAddress: VALIDATOR_CONFIG_ADDRESS,
  abiName: "IValidatorConfig",
  builds: Object.values(TWINS),
  signatures: ["validatorsArray(uint256)", "validatorCount()", "changeOwner(address)"],
  loadDecoder: async () => (await import("./describe")).V1_DECODER,
  summarise: ({ owner, validators }) => [
    `Owner ${owner}; ${countOf(validators.length, "validator")}`,
    validators.map((one) => lineOf(one, one.inboundAddress, one.outboundAddress)),
  ],
};

/** It has no twin, so there is no code to know it by. */
export const VALIDATOR_CONFIG_V2: OwnContract<"validator-config-v2", ValidatorConfigV2Description> = {
  ...SHARED,
  kind: "validator-config-v2",
  title: "Validator Config V2",
  usualAddress: VALIDATOR_CONFIG_V2_ADDRESS,
  abiName: "IValidatorConfigV2",
  builds: [],
  signatures: [],
  loadDecoder: async () => (await import("./describe")).V2_DECODER,
  loadEditReader: async () => (await import("./edits")).validatorConfigEdits,
  summarise: ({ owner, initialized, validators }) => [
    `Owner ${owner}${initialized ? "" : ", not initialised"}; ${countOf(validators.length, "validator")}`,
    validators.map((one) => lineOf(one, one.ingress, one.egress)),
  ],
};

function lineOf(
  { validatorAddress, active, publicKey }: { validatorAddress: string; active: boolean; publicKey: string },
  inbound: string,
  outbound: string,
): string {
  return `${validatorAddress}  ${active ? "active  " : "inactive"}  key ${abridgeKey(publicKey)}  in ${quote(inbound)}  out ${quote(outbound)}`;
}
