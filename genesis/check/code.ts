/** What is said of an account's code, whether or not it is the validator contract. */
import type { Address } from "../../base/address";
import { type Fork, formatFork, includesFork } from "../../consensus/forks";
import { type CodeScan, missingOpcodes } from "../../evm/bytecode";
import { evmVersionFor } from "../../evm/opcodes";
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

export function describeMissingOpcodes(scan: CodeScan, fork: Fork, isGoQuorum = false): Words | undefined {
  const missing = missingOpcodes(scan, fork);
  if (missing.length === 0) return undefined;
  const needed = missing.reduce(
    (newest, opcode) => (includesFork(newest, opcode.fork) ? newest : opcode.fork),
    fork,
  );
  const isOutOfReach = isGoQuorum && !includesFork("berlin", needed);
  return {
    problem: `The code uses ${missing.map(({ name }) => name).join(", ")}, which ${formatFork(fork)} lacks`,
    fix: `Compile it with evmVersion "${evmVersionFor(fork)}"${isOutOfReach ? "" : `, or enable ${formatFork(needed)}`}`,
  };
}
