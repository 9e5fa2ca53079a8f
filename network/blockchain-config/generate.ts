import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { createFinding, type Finding, isError } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { accelerateKeccak } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import {
  assertFolderName,
  type FolderFile,
  readIfPresent,
  recoverFolder,
  SECRET_MODE,
  writeFolder,
} from "../../base/write-folder";
import { genesisExtraData } from "../../consensus/extra-data-formats";
import { checkGenesisText } from "../../genesis/check/check";
import type { KeyPair, PublicIdentity } from "../keys";
import { formatAsJackson } from "./jackson";
import { type BlockchainConfig, readBlockchainConfig } from "./read";

/** Named after the flags of Besu's command. */
export interface BlockchainConfigOptions {
  readonly configFile: string;
  /** A new or empty folder, or one that already holds the result. */
  readonly to: string;
  /** The release by whose rules the genesis is checked. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** Default "genesis.json". */
  readonly genesisFileName?: string | undefined;
  /** Default "key.pub". */
  readonly publicKeyFileName?: string | undefined;
  /** Default "key.priv". */
  readonly privateKeyFileName?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface GeneratedBlockchainConfig {
  /** Absent if a value of the genesis cannot be read. */
  readonly hash: Hex | undefined;
  /** In the order of `extraData`. */
  readonly validators: readonly Address[];
  /** Whether `checkGenesis` finds no error in it. */
  readonly isSound: boolean;
  /** Paths from the folder. Empty if it was up to date. */
  readonly written: readonly string[];
  readonly findings: readonly Finding[];
}

type FileNames = Readonly<Record<"genesis" | "publicKey" | "privateKey", string>>;

const KEYS = "keys";

/**
 * Writes what `besu operator generate-blockchain-config` would. The genesis is checked too, but since scripts go on to
 * edit it, its errors are only warnings.
 * @example await generateBlockchainConfig({ configFile: "qbftConfigFile.json", to: "networkFiles" })
 */
export async function generateBlockchainConfig(
  options: BlockchainConfigOptions,
): Promise<GeneratedBlockchainConfig> {
  const { to } = options;
  assertFolderName(to);
  const names = fileNamesOf(options);
  const config = await readBlockchainConfig(options.configFile);
  await accelerateKeccak();
  recoverFolder(to);

  const isEmpty = !existsSync(to) || readdirSync(to).length === 0;
  const { nodes, curve } = config;
  const keys = isEmpty
    ? typeof nodes === "number"
      ? Array.from({ length: nodes }, curve.generateKeyPair)
      : nodes
    : earlierKeys(to, config, names);
  const text = genesisText(config, keys);
  const saved = { text, encoding: "utf-8", hasByteOrderMark: false } as const;
  const report = await checkGenesisText(saved, {
    client: "besu",
    besuVersion: options.besuVersion,
    onProgress: options.onProgress,
  });
  const files = isEmpty ? [{ path: names.genesis, content: text }, ...keyFiles(keys, names)] : [];
  await writeFolder(to, files, [], () => {
    if (existsSync(path.join(to, KEYS))) throw notEmpty(to);
  });

  const doubts = report.findings.map((found) =>
    createFinding(
      isError(found) ? "warning" : found.severity,
      found.code,
      found,
      ["genesis", found.path].filter(Boolean).join("."),
    ),
  );
  return {
    hash: report.hash,
    validators: keys.map(({ address }) => address),
    isSound: !report.findings.some(isError),
    written: files.map((file) => file.path).sort(),
    findings: [...config.findings, ...doubts],
  };
}

function fileNamesOf(options: BlockchainConfigOptions): FileNames {
  const names = {
    genesis: options.genesisFileName ?? "genesis.json",
    publicKey: options.publicKeyFileName ?? "key.pub",
    privateKey: options.privateKeyFileName ?? "key.priv",
  };
  for (const name of Object.values(names)) {
    if (!/^\.{0,2}$|[/\\:\p{Cc}]/u.test(name)) continue;
    throw new InputError("BAD_NAME", {
      problem: `${quote(name)} cannot name a file here`,
      fix: "Give a name with no folder in it",
    });
  }
  const all = [...Object.values(names), KEYS, ".gitignore"].map((name) => name.toLowerCase());
  if (new Set(all).size === all.length) return names;
  const words = {
    problem: `The genesis, the public key and the private key each need a name of their own, other than "${KEYS}" and ".gitignore"`,
  };
  throw new InputError("CONFLICTING_OPTIONS", words);
}

/** Even in contract mode, as Besu does. */
function genesisText({ genesis, engine }: BlockchainConfig, keys: readonly PublicIdentity[]): string {
  const validators = keys.map(({ address }) => address);
  return formatAsJackson(engine ? { ...genesis, extraData: genesisExtraData(engine, validators) } : genesis);
}

function keyFiles(keys: readonly (PublicIdentity | KeyPair)[], names: FileNames): FolderFile[] {
  const files = keys.flatMap((key): FolderFile[] => [
    { path: `${KEYS}/${key.address}/${names.publicKey}`, content: key.publicKey },
    ...("privateKey" in key
      ? [{ path: `${KEYS}/${key.address}/${names.privateKey}`, content: key.privateKey, mode: SECRET_MODE }]
      : []),
  ]);
  const hasSecrets = files.some(({ mode }) => mode === SECRET_MODE);
  return hasSecrets ? [...files, { path: ".gitignore", content: `/${KEYS}/\n` }] : files;
}

/** The keys of a folder that holds the result of this same input. Any other folder is refused. */
function earlierKeys(to: string, config: BlockchainConfig, names: FileNames): readonly PublicIdentity[] {
  const read = (...steps: string[]): string => readIfPresent(path.join(to, ...steps))?.toString() ?? "";
  const text = read(names.genesis);
  const { nodes, curve } = config;
  let keys: readonly PublicIdentity[];
  try {
    keys = readdirSync(path.join(to, KEYS))
      .filter((name) => name.startsWith("0x"))
      .map((address) => curve.parsePublicKey(read(KEYS, address, names.publicKey).trim()));
  } catch {
    throw notEmpty(to);
  }
  const extraData = /^ {2}"extraData" : "(\w+)"/m.exec(text)?.[1] ?? "";
  const placeOf = ({ address }: PublicIdentity): number => extraData.indexOf(address.slice(2));
  const ordered =
    typeof nodes === "number" ? keys.toSorted((one, other) => placeOf(one) - placeOf(other)) : nodes;
  const isComplete =
    typeof nodes === "number"
      ? keys.length === nodes &&
        keys.every(({ address }) => existsSync(path.join(to, KEYS, address, names.privateKey)))
      : keys.length === nodes.length;
  if (isComplete && genesisText(config, ordered) === text) return ordered;
  throw notEmpty(to);
}

function notEmpty(to: string): InputError {
  const words = {
    problem: `${to} is not empty, and does not hold the result of this input`,
    fix: "Keys are never replaced, so choose another folder",
  };
  return new InputError("FOLDER_NOT_EMPTY", words);
}
