/** Finds one contract in whatever a Solidity build leaves behind. */
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import path from "node:path";

import { InputError, printable, quote } from "../base/errors";
import { listNames, suggestName } from "../base/suggest";
import { option } from "../base/terms";
import { wordsOf } from "../base/words";
import { isJsonObject, type JsonObject, type JsonValue } from "../input/json";
import { parseData } from "../input/read-data";
import { readText } from "../input/read-text";
import { annotateLayout, type Compilation } from "../storage/ast";
import { type LayoutOptions, parseStorageLayout, type StorageLayout } from "../storage/layout";

/** What a file, and the build-info that it leads to, say of one contract. Any part may be missing. */
export interface Artifact extends Compilation {
  /** The creation code as the compiler gave it, without `0x`. */
  readonly bytecode?: string;
  /** Where library addresses belong in it: source, then library, then positions. */
  readonly linkReferences?: JsonObject;
  readonly storageLayout?: JsonObject;
}

export interface ReadLayoutOptions extends LayoutOptions {
  /** Which contract, if the file has several: `Token` or `contracts/Token.sol:Token`. */
  readonly contract?: string;
}

/**
 * Reads a storage layout: bare, or from an artifact of Hardhat 2 or 3 or Foundry, a build-info, solc's standard or
 * combined JSON, or OpenZeppelin's manifest. Where a syntax tree is at hand it adds enum names and namespaces.
 */
export async function readStorageLayout(
  file: string,
  { contract, ...options }: ReadLayoutOptions = {},
): Promise<StorageLayout> {
  if (/\.sol$/i.test(file)) {
    throw new InputError("LAYOUT_MISSING", {
      problem: `${file} names Solidity source, and a layout comes from the compiler`,
      fix: "Give the contract's artifact, or the output of solc --combined-json storage-layout,ast",
    });
  }
  const artifact = await readArtifact(file, contract);
  if (artifact.storageLayout === undefined) {
    throw new InputError("LAYOUT_MISSING", {
      problem: `${file} has no storageLayout, and leads to no build-info with one`,
      fix: `Compile again with it: in Hardhat's solidity settings add outputSelection: { "*": { "*": ["storageLayout"] } }, or run forge build --extra-output storageLayout`,
    });
  }
  try {
    return parseStorageLayout(annotateLayout(artifact.storageLayout, artifact), options);
  } catch (cause) {
    if (cause instanceof InputError && cause.code !== "LAYOUT_INVALID") throw cause;
    // The syntax tree is trusted to be solc's. One that is not fails somewhere inside it.
    const words =
      cause instanceof InputError
        ? { ...wordsOf(cause), place: cause.place ? `${file}: ${cause.place}` : file }
        : { place: file, problem: "The syntax tree is damaged", fix: "Compile again" };
    throw new InputError("LAYOUT_INVALID", words, { cause });
  }
}

/** Every contract that a file itself holds. */
export async function readContracts(given: string): Promise<Artifact[]> {
  const { file, json } = await readFullest(given);
  return contractsIn(json) ?? [describeSingle(json, file)];
}

/** Two kinds of file have a twin that says more. */
async function readFullest(file: string): Promise<{ file: string; json: JsonObject }> {
  const json = await readBuildFile(file);
  if (typeof json.buildInfo === "string" && file.endsWith(".dbg.json"))
    return readFullest(file.replace(/\.dbg\.json$/, ".json"));
  if (json._format === "hh3-sol-build-info-1" && /(?<!\.output)\.json$/.test(file))
    return readFullest(file.replace(/\.json$/, ".output.json"));
  return { file, json };
}

async function readArtifact(given: string, contract: string | undefined): Promise<Artifact> {
  const { file, json } = await readFullest(given);
  const listed = contractsIn(json);
  if (listed !== undefined) return chooseContract(listed, contract, file, likelyToStore(listed));
  const own = describeSingle(json, file);
  if (contract !== undefined && own.contractName !== undefined) chooseContract([own], contract, file, [own]);
  for (const buildInfo of await buildInfosOf(file, json)) {
    const twin = contractsIn(await readBuildFile(buildInfo))?.find((other) => isSameContract(own, other));
    if (twin?.storageLayout !== undefined) return twin;
  }
  return own;
}

async function readBuildFile(file: string): Promise<JsonObject> {
  const { text } = await readText(file);
  let json: unknown;
  try {
    // Compilers write slots as text, and syntax trees both larger and deeper than the careful parser allows for.
    json = JSON.parse(text);
  } catch {
    json = (await parseData(text, file)).value;
  }
  if (Array.isArray(json) && isJsonObject(json[0]) && "inputs" in json[0]) return { abi: json as JsonValue };
  if (!isJsonObject(json)) throw notAnArtifact(file);
  return json;
}

/** The contracts of a file that can hold several. */
export function contractsIn(json: JsonObject): Artifact[] | undefined {
  if (isJsonObject(json.impls)) {
    return objectsIn(json.impls).map(([id, { address, layout }]) => ({
      contractName: textOf(address) ?? id,
      storageLayout: optionalObject(layout),
      asts: [],
    }));
  }
  const output = isJsonObject(json.output) ? json.output : json;
  if (!isJsonObject(output.contracts)) return undefined;
  const asts = objectsIn(output.sources)
    .map(([, source]) => source.ast ?? source.AST)
    .filter(isJsonObject);
  return objectsIn(output.contracts).flatMap(([key, entry]) => {
    const [, sourceName, contractName] = /^(.*):([\w$]+)$/.exec(key) ?? [];
    const isCombinedJson =
      contractName !== undefined && ["storage-layout", "abi", "bin"].some((name) => name in entry);
    if (isCombinedJson) return [{ ...describe(entry), sourceName, contractName, asts }];
    return objectsIn(entry).map(([name, contract]) => ({
      ...describe(contract),
      sourceName: key,
      contractName: name,
      asts,
    }));
  });
}

function describeSingle(json: JsonObject, file: string): Artifact {
  if (Array.isArray(json.storage)) return { storageLayout: json, asts: [] };
  const parts = describe(json);
  if (Object.values<unknown>(parts).every((part) => part === undefined)) throw notAnArtifact(file);
  const [target] = Object.entries(objectOf(objectOf(objectOf(json.metadata).settings).compilationTarget));
  return {
    ...parts,
    contractName:
      textOf(json.contractName ?? target?.[1]) ??
      (isJsonObject(json.ast) ? path.basename(file).split(".")[0] : undefined),
    sourceName: textOf(json.inputSourceName ?? json.sourceName ?? target?.[0]),
    asts: [json.ast].filter(isJsonObject),
  };
}

function describe(json: JsonObject): Pick<Artifact, "abi" | "bytecode" | "linkReferences" | "storageLayout"> {
  const code = json.bytecode ?? objectOf(json.evm).bytecode ?? objectOf(json.data).bytecode ?? json.bin;
  return {
    abi: json.abi,
    bytecode: textOf(isJsonObject(code) ? code.object : code)?.replace(/^0x/, ""),
    linkReferences: optionalObject(json.linkReferences ?? objectOf(code).linkReferences),
    storageLayout: optionalObject(json.storageLayout ?? json["storage-layout"] ?? json.layout),
  };
}

/** The build-info files that may have produced an artifact. */
async function buildInfosOf(file: string, json: JsonObject): Promise<string[]> {
  const debugFile = file.replace(/(\.json)?$/, ".dbg.json");
  if (existsSync(debugFile)) {
    const relative = textOf((await readBuildFile(debugFile)).buildInfo)?.replaceAll("\\", "/");
    return relative === undefined ? [] : [path.resolve(path.dirname(file), relative)].filter(existsSync);
  }
  const id = textOf(json.buildInfoId);
  // Foundry's artifacts, whose code is an object, do not name their build-info.
  if (id === undefined && !isJsonObject(json.bytecode)) return [];
  for (let folder = path.resolve(file); folder !== (folder = path.dirname(folder));) {
    const buildInfos = path.join(folder, "build-info");
    const names = await readdir(buildInfos).catch(() => undefined);
    if (names === undefined) continue;
    return names
      .filter((name) => (id === undefined ? name.endsWith(".json") : name === `${id}.output.json`))
      .sort()
      .map((name) => path.join(buildInfos, name));
  }
  return [];
}

/** Names alone would also match a stale build, whose layout may differ. */
function isSameContract(own: Artifact, other: Artifact): boolean {
  const isSameLayout =
    own.storageLayout === undefined ||
    JSON.stringify(own.storageLayout.storage, ["label", "slot", "offset"]) ===
      JSON.stringify(other.storageLayout?.storage, ["label", "slot", "offset"]);
  return (
    own.contractName === other.contractName &&
    own.sourceName === other.sourceName &&
    own.bytecode === other.bytecode &&
    isSameLayout
  );
}

/** A file's interfaces and libraries need not be told apart from its one contract with state. */
function likelyToStore(contracts: readonly Artifact[]): Artifact[] {
  const stateful = contracts.filter(
    ({ storageLayout }) => Array.isArray(storageLayout?.storage) && storageLayout.storage.length > 0,
  );
  const hasNoLayouts = contracts.every(({ storageLayout }) => storageLayout === undefined);
  return stateful.length > 0 ? stateful : contracts.slice(0, hasNoLayouts ? 1 : undefined);
}

/** @param likely Those that may be meant if no name is given. */
export function chooseContract(
  contracts: readonly Artifact[],
  wanted: string | undefined,
  file: string,
  likely: readonly Artifact[],
): Artifact {
  const matches =
    wanted === undefined
      ? likely
      : contracts.filter(
          (contract) => contract.contractName === wanted || `/${fullName(contract)}`.endsWith(`/${wanted}`),
        );
  const exact = matches.find((contract) => fullName(contract) === wanted);
  const [first, second] = exact === undefined ? matches : [exact];
  if (first !== undefined && second === undefined) return first;
  if (first !== undefined) {
    const names = listNames(matches.map((contract) => printable(fullName(contract))));
    throw new InputError("CONTRACT_AMBIGUOUS", {
      problem: `${file} holds several contracts`,
      fix: `Choose one with ${option("contract")}: ${names}`,
    });
  }
  if (wanted === undefined || contracts.length === 0) throw notAnArtifact(file);
  const wayOut = suggestName(
    wanted,
    contracts.map((contract) =>
      printable(wanted.includes(":") ? fullName(contract) : (contract.contractName ?? "")),
    ),
  );
  throw new InputError("CONTRACT_UNKNOWN", {
    problem: `${file} holds no contract ${quote(wanted)}`,
    fix: wayOut,
  });
}

export function fullName({ sourceName, contractName }: Artifact): string {
  return [sourceName, contractName].filter(Boolean).join(":");
}

function optionalObject(json: JsonValue | undefined): JsonObject | undefined {
  return isJsonObject(json) ? json : undefined;
}

function objectOf(json: JsonValue | undefined): JsonObject {
  return isJsonObject(json) ? json : {};
}

function objectsIn(json: JsonValue | undefined): [string, JsonObject][] {
  return Object.entries(objectOf(json)).filter((entry): entry is [string, JsonObject] =>
    isJsonObject(entry[1]),
  );
}

function textOf(json: JsonValue | undefined): string | undefined {
  return typeof json === "string" ? json : undefined;
}

function notAnArtifact(file: string): InputError {
  return new InputError("ARTIFACT_INVALID", {
    problem: `${file} holds no compiled contract`,
    fix: "Give a Hardhat or Foundry artifact, a build-info or solc's JSON output",
  });
}
