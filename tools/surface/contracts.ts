/** What genesis files, signers and deployed callers rely on: each contract's code, storage layout and ABI. */
import { readdirSync } from "node:fs";

import { Interface, type InterfaceAbi } from "ethers";

import { type CompiledContract, compiledContract } from "../../base/compiled";
import { hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { packagePath } from "../../base/package";
import { V1_ABI, V2_ABI } from "../../precompiles/validator-config/abi";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../precompiles/validator-config/layout";

interface Variable {
  readonly label: string;
  readonly slot: string;
  readonly offset: number;
  readonly type: string;
}

interface SolcLayout {
  readonly storage: readonly Variable[];
  readonly types: Readonly<
    Record<string, { readonly label: string; readonly members?: readonly Variable[] }>
  > | null;
}

/** The lines of each pin, under its contract's name. */
export function contractPins(): Map<string, string[]> {
  const compiled = readdirSync(packagePath("compiled"))
    .map((file) => compiledContract(file.replace(/\.json$/, "")))
    // An abstract base is pinned as part of its heirs.
    .filter((contract) => contract.bytecode !== "0x" || layoutOf(contract).length === 0);
  return new Map([
    ...compiled.map((contract): [string, string[]] => [
      contract.contractName,
      [...codeOf(contract), ...layoutOf(contract), ...abiOf(contract.abi)],
    ]),
    ["precompile-v1", [`address ${VALIDATOR_CONFIG_ADDRESS}`, ...V1_ABI.toSorted()]],
    ["precompile-v2", [`address ${VALIDATOR_CONFIG_V2_ADDRESS}`, ...V2_ABI.toSorted()]],
  ]);
}

/** Other code gives the same list another genesis hash. */
function codeOf({ deployedBytecode }: CompiledContract): string[] {
  return deployedBytecode === "0x" ? [] : [`code hash ${keccak256Hex(hexToBytes(deployedBytecode))}`];
}

/** Every variable and every member of a struct, as slot+offset, type and name. */
function layoutOf({ storageLayout }: CompiledContract): string[] {
  const { storage, types } = storageLayout as SolcLayout;
  const structs = Object.values(types ?? {}).toSorted((one, other) => (one.label < other.label ? -1 : 1));
  return [{ label: "storage", members: storage }, ...structs].flatMap(({ label, members = [] }) =>
    members.map(
      (each) => `${label}: ${each.slot}+${each.offset} ${types?.[each.type]?.label ?? ""} ${each.label}`,
    ),
  );
}

function abiOf(abi: readonly unknown[]): string[] {
  return new Interface(abi as InterfaceAbi).format().sort();
}
