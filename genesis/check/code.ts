/** What is said of an account's code, whether or not it is the validator contract. */
import type { Address } from "../../base/address";
import { isPrecompileMarker } from "../../evm/precompile/marker";
import { builtInAt } from "../../sets/recognise";
import type { Fault } from "../read/faults";

type Words = Pick<Fault, "problem" | "fix">;

export const CREATION_CODE: Words = {
  problem: "This is creation code, and no constructor runs in a genesis",
  fix: 'Use the runtime code (solc\'s "deployedBytecode"), with the storage that the constructor would write',
};

export const PRECOMPILE_MARKER: Words = {
  problem: "The code 0xef only marks the Validator Config precompile, which stock Besu does not have",
  fix: 'Predeploy its Solidity twin: "quorate genesis create --validator-config LIST --validator-config-as twin"',
};

export function marksValidatorConfig(address: Address, code: Uint8Array): boolean {
  return isPrecompileMarker(code) && builtInAt(address) !== undefined;
}
