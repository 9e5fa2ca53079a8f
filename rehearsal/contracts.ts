import type { Address } from "../base/address";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../precompiles/validator-config/layout";
import type { Block } from "../simulator/block";
import { functionsOf } from "./plan/functions";
import type { Contracts } from "./plan/plan";

/** Where a chain keeps the registry and Validator Config, if it has them. */
export function findContracts({ state }: Pick<Block, "state">): Contracts {
  const ifPresent = (address: Address): Address | undefined =>
    state.account(address).code.bytes.length > 0 ? address : undefined;
  // By what it answers to, so that another build of it is found too.
  const marks = functionsOf("registry")
    .filter(({ name }) => name === "getValidatorCommittee" || name === "commitValidatorCommittee")
    .map(({ selector }) => Buffer.from(selector.slice(2), "hex"));
  const registries: Address[] = [];
  for (const [address, { code }] of state.accounts.entries()) {
    if (code.bytes.length > 0 && marks.every((mark) => Buffer.from(code.bytes).includes(mark)))
      registries.push(address);
  }
  return {
    registry: registries.length === 1 ? registries[0] : undefined,
    "validator-config": ifPresent(VALIDATOR_CONFIG_ADDRESS),
    "validator-config-v2": ifPresent(VALIDATOR_CONFIG_V2_ADDRESS),
  };
}
