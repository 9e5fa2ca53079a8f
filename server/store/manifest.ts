/** Which chain a state folder holds, and in which format. */
import { existsSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { fileErrorCode } from "../../base/file-error";
import { INPUT_LIMITS } from "../../base/limits";
import { writeFileSafely } from "../../base/write-file";
import { isJsonObject, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
import { rootCause } from "./faults";

const FILE_NAME = "quorate-state.json";
export const FORMAT = 2;

export interface ChainIdentity {
  readonly genesisHash: string;
  readonly chainId: string;
}

export interface Manifest extends ChainIdentity {
  readonly version: number;
}

/** The genesis hash of the chain that `folder` holds. Nothing if it holds none, or if it would be refused. */
export async function storedGenesisHash(folder: string): Promise<string | undefined> {
  return (await readManifest(folder).catch(() => undefined))?.genesisHash;
}

/** Nothing if there is none. Throws if it is of a format that we don't know. */
export async function readManifest(folder: string): Promise<Manifest | undefined> {
  const file = path.join(folder, FILE_NAME);
  if (!existsSync(file)) return undefined;
  const unusable = (problem: string, cause?: unknown): InputError => {
    const fix = "Restore it from a copy, or move it away: the node then writes it again";
    return new InputError("STATE_DAMAGED", { problem: `${file} ${problem}`, fix }, { cause });
  };
  const stored = await readText(file, INPUT_LIMITS.smallFileBytes)
    .then(({ text }) => parseJson(text, { source: file }))
    .catch((cause: unknown) => {
      throw fileErrorCode(rootCause(cause)) === "EACCES" ? cause : unusable("cannot be read as JSON", cause);
    });
  const field = (name: keyof Manifest): string => {
    const value = isJsonObject(stored) ? stored[name] : undefined;
    if (typeof value === "string" || typeof value === "number") return String(value);
    throw unusable(`has no ${name}`);
  };

  const version = Number(field("version"));
  if (version > FORMAT) {
    const problem = `${folder} is in format ${version}, and this quorate reads up to ${FORMAT}`;
    throw new InputError("STATE_TOO_NEW", { problem, fix: "Upgrade quorate" });
  }
  if (!Number.isInteger(version) || version < 1) throw unusable("has a version that never was");
  return { version, genesisHash: field("genesisHash"), chainId: field("chainId") };
}

export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  const text = `${JSON.stringify(manifest, null, 2)}\n`;
  await writeFileSafely(path.join(folder, FILE_NAME), text, { overwrite: true });
}

export function assertSameChain(folder: string, stored: ChainIdentity, own: ChainIdentity): void {
  for (const [name, noun] of [
    ["genesisHash", "genesis"],
    ["chainId", "chain id"],
  ] as const) {
    if (stored[name] === own[name]) continue;
    throw new InputError("STATE_OF_OTHER_CHAIN", {
      problem: `${folder} holds the chain with ${noun} ${stored[name]}, and this node's is ${own[name]}`,
      fix: "Start it with the genesis and flags that made the folder, or use another folder",
    });
  }
}
