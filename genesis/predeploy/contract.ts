/** Finds the contract to deploy: in an artifact, in Solidity source, or among our own. */
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { Fragment } from "ethers/abi";

import { InputError, printable, quote } from "../../base/errors";
import { packagePath } from "../../base/package";
import { withoutSecrets } from "../../base/secrets";
import { suggestName } from "../../base/suggest";
import type { PlacedWords } from "../../base/words";
import type { Fork } from "../../consensus/forks";
import { type Artifact, chooseContract, fullName, readContracts } from "../../evm/artifact";
import { isJsonObject, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
import { compileFile } from "./compile";
import { findInPackages } from "./sources";

/** All that one file holds or imports. */
interface Build {
  readonly contracts: readonly Artifact[];
  /** Those that the file was written or built for. */
  readonly own: readonly Artifact[];
  readonly compiler?: string;
}

export interface Contract extends Pick<Artifact, "linkReferences"> {
  readonly name: string;
  /** Without `0x`, and perhaps with placeholders for libraries. */
  readonly bytecode: string;
  readonly abi: readonly Fragment[];
  /** The entries of everything that was built with it, whose errors it may pass on. */
  readonly relatedAbi: () => Fragment[];
  /** `source:Name` of everything that was built with it. */
  readonly relatedNames: readonly string[];
  readonly compiler: string | undefined;
}

export async function loadContract(
  source: string,
  wanted: string | undefined,
  fork: Fork,
): Promise<Contract> {
  const { contracts, own, compiler } = await loadBuild(source, fork);
  if (contracts.length === 0)
    throw undeployable({ problem: `${source} holds no contract`, fix: "Check that it is the right file" });
  const stem = path.basename(source).split(".")[0] ?? source;
  const deployable = own.filter(({ bytecode }) => bytecode);
  const namesake = own.filter(({ contractName }) => contractName === stem);
  const likely = [namesake, deployable, own].find((some) => some.length > 0) ?? contracts;
  const named = contracts.map((each) => ({ ...each, contractName: each.contractName ?? wanted ?? stem }));
  const artifact = chooseContract(named, wanted, source, likely);

  const { bytecode, linkReferences } = artifact;
  const name = printable(artifact.contractName ?? stem);
  if (bytecode === undefined) {
    const wayOut = 'Give an artifact that has it; in solc\'s outputSelection it is "evm.bytecode".';
    throw undeployable({ problem: `${source} has no creation code for ${name}`, fix: wayOut });
  }
  if (bytecode === "")
    throw undeployable({
      problem: `${name} is abstract or an interface, so it has no code`,
      fix: "Choose a contract that implements it",
    });
  const relatedAbi = (): Fragment[] => contracts.flatMap(abiOf);
  const relatedNames = contracts.map(fullName);
  return { name, bytecode, linkReferences, abi: abiOf(artifact), relatedAbi, relatedNames, compiler };
}

/** The functions and errors of the contracts in a file. */
export async function loadAbi(source: string, fork: Fork): Promise<Fragment[]> {
  return (await loadBuild(source, fork)).own.flatMap(abiOf);
}

async function loadBuild(source: string, fork: Fork): Promise<Build> {
  const file = locate(source);
  if (/\.sol$/i.test(file)) {
    const { contracts, entry, compiler } = await compileFile(file, fork);
    return { contracts, own: contracts.filter(({ sourceName }) => sourceName === entry), compiler };
  }
  const contracts = /\.bin$/i.test(file) ? [await readBin(file)] : await readContracts(file);
  return { contracts, own: contracts };
}

function locate(source: string): string {
  if (existsSync(source)) return source;
  if (!/^\w+$/.test(source)) return findInPackages(source, ".") ?? source;
  const names = readdirSync(packagePath("compiled")).map((file) => path.parse(file).name);
  if (names.includes(source)) return packagePath("compiled", `${source}.json`);
  const problem = `${quote(withoutSecrets(source))} is neither a file nor one of quorate's contracts.`;
  throw new InputError("CONTRACT_UNKNOWN", { problem, fix: suggestName(source, names) });
}

/** What `solc --bin --abi -o` writes: the code, with notes on its libraries below, and the ABI in a file beside it. */
async function readBin(file: string): Promise<Artifact> {
  const bytecode = (await readText(file)).text.replace(/^\s*0x|\/\/.*|\s/g, "");
  const abiFile = file.replace(/bin$/i, "abi");
  return { bytecode, abi: existsSync(abiFile) ? (await readText(abiFile)).text : [], asts: [] };
}

function abiOf({ abi }: Artifact): Fragment[] {
  // Older compilers nest the ABI as text.
  const entries = typeof abi === "string" ? parseJson(abi, { source: "The ABI" }) : abi;
  return (Array.isArray(entries) ? entries : []).filter(isJsonObject).flatMap((entry) => {
    try {
      // For a constructor, ethers reads only the flag that solc stopped writing in 0.6.
      return [Fragment.from({ payable: entry.stateMutability === "payable", ...entry })];
    } catch (cause) {
      // A library's functions may have types that no outside call can give, such as storage pointers.
      if (entry.type !== "constructor") return [];
      throw new InputError(
        "ARTIFACT_INVALID",
        {
          problem: "The constructor's ABI has a type that quorate cannot encode",
          fix: "Change the parameter",
        },
        { cause },
      );
    }
  });
}

function undeployable(words: PlacedWords): InputError {
  return new InputError("CONTRACT_NOT_DEPLOYABLE", words);
}
