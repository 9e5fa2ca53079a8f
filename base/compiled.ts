import { readFileSync } from "node:fs";

import type { Hex } from "./hex";
import { packagePath } from "./package";

/** One of our contracts as the build left it, so that nothing needs a compiler at run time. */
export interface CompiledContract {
  readonly contractName: string;
  readonly abi: readonly object[];
  readonly bytecode: Hex;
  readonly deployedBytecode: Hex;
  /** solc's `storageLayout`. */
  readonly storageLayout: unknown;
}

const loaded = new Map<string, CompiledContract>();

export function compiledContract(name: string): CompiledContract {
  let contract = loaded.get(name);
  if (contract === undefined) {
    contract = JSON.parse(readFileSync(packagePath("compiled", `${name}.json`), "utf8")) as CompiledContract;
    loaded.set(name, contract);
  }
  return contract;
}
