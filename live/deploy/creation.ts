/** What a creating transaction carries, for one of our contracts or for anybody's artifact. */
import { AbiCoder, Interface, type ParamType } from "ethers/abi";

import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import type { Finding } from "../../base/findings";
import { type Hex, hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { Fork } from "../../consensus/forks";
import { loadAbi, loadContract } from "../../genesis/predeploy/contract";
import { linkCode } from "../../genesis/predeploy/link";
import { deploymentCursor, readConstruction, readLinks } from "../../genesis/predeploy/values";
import { EARLIER_BUILDS } from "../../sets/earlier-builds";

export interface Creation {
  readonly contract: string;
  /** Linked, and without the arguments. */
  readonly code: Hex;
  readonly arguments: readonly unknown[];
  readonly encodedArguments: Hex;
  readonly valueWei: bigint;
  readonly abi: readonly object[];
  /** Those that `code` calls. */
  readonly libraries?: readonly { readonly name: string; readonly address: Address }[];
}

export interface ArtifactRequest {
  /** An artifact, a `.sol` file, or the name of one of quorate's contracts. */
  readonly source: string;
  /** Which contract, if the file has several. */
  readonly contract?: string | undefined;
  /** Integers may be bigints, or text such as "1.5ether". */
  readonly args?: readonly unknown[] | undefined;
  readonly value?: bigint | string | undefined;
  /** The address of each library, by its name. */
  readonly links?: Readonly<Record<string, string>> | undefined;
  /** More sources whose functions may be named in `args`, such as a proxy's implementation. */
  readonly abis?: readonly string[] | undefined;
}

export function ownCreation(contract: string, args: readonly unknown[]): Creation {
  const { abi, bytecode: code } = compiledContract(contract);
  const { inputs } = new Interface(JSON.stringify(abi)).deploy;
  const encodedArguments = AbiCoder.defaultAbiCoder().encode(inputs, args) as Hex;
  return { contract, code, abi, valueWei: 0n, encodedArguments, arguments: plain(inputs, encodedArguments) };
}

/** An earlier release's build of one of our contracts counts as the same code, so that its record still holds. */
export function isCodeOf({ contract, code }: Creation, creationCodeHash: Hex): boolean {
  if (keccak256Hex(hexToBytes(code)) === creationCodeHash) return true;
  const isEarlier = EARLIER_BUILDS.some(
    (build) => build.name === contract && build.creationCodeHash === creationCodeHash,
  );
  return isEarlier && compiledContract(contract).bytecode === code;
}

/** @param fork What a `.sol` file is compiled for. */
export async function artifactCreation(
  request: ArtifactRequest,
  fork: Fork,
  findings: Finding[],
): Promise<Creation> {
  const given = deploymentCursor(request, findings);
  const links = readLinks(given.child("links"));
  const contract = await loadContract(request.source, request.contract, fork);
  const abi = [...contract.abi];
  for (const source of request.abis ?? []) abi.push(...(await loadAbi(source, fork)));

  const { inputs, encodedArguments, valueWei } = readConstruction(
    contract,
    abi,
    given.child("args"),
    given.child("value"),
  );
  const code = linkCode(contract, links);
  return {
    contract: contract.name,
    code,
    libraries: links,
    abi,
    valueWei,
    encodedArguments,
    arguments: plain(inputs, encodedArguments),
  };
}

/** The arguments as the constructor will see them, in values that JSON can hold. */
function plain(inputs: readonly ParamType[], encoded: Hex): unknown[] {
  const spell = (value: unknown): unknown => {
    if (Array.isArray(value)) return Array.from(value, spell);
    return typeof value === "bigint" ? value.toString() : value;
  };
  return Array.from(AbiCoder.defaultAbiCoder().decode(inputs, encoded), spell);
}
