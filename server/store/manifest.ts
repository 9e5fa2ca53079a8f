import { existsSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import { writeFileSafely } from "../../base/write-file";
import { isJsonObject, type JsonValue, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";

const FILE_NAME = "quorate-state.json";
const VERSION = 1;

/** The genesis hash of the chain that `folder` holds. Nothing if it holds none, or if `claimFolder` would refuse it. */
export async function storedGenesisHash(folder: string): Promise<unknown> {
  const stored = await readManifest(path.join(folder, FILE_NAME)).catch(() => undefined);
  return isJsonObject(stored) ? stored.genesisHash : undefined;
}

async function readManifest(file: string): Promise<JsonValue> {
  return parseJson((await readText(file, INPUT_LIMITS.smallFileBytes)).text, { source: file });
}

/** Marks `folder` as this chain's, or throws if it is another chain's or of a format that we don't know. */
export async function claimFolder(folder: string, genesisHash: Hex, chainId: bigint): Promise<void> {
  const file = path.join(folder, FILE_NAME);
  const own = { version: VERSION, genesisHash, chainId: chainId.toString() };
  if (!existsSync(file)) {
    await writeFileSafely(file, `${JSON.stringify(own, null, 2)}\n`);
    return;
  }

  const stored = await readManifest(file);
  const field = (name: keyof typeof own): string => {
    const value = isJsonObject(stored) ? stored[name] : undefined;
    if (typeof value === "string" || typeof value === "number") return String(value);
    throw new InputError("STATE_DAMAGED", {
      problem: `${file} has no ${name}`,
      fix: "Restore the folder from a copy, or use a new one",
    });
  };
  if (field("version") !== String(VERSION)) {
    const words = {
      problem: `${folder} is in format ${field("version")}, and this quorate reads ${VERSION}`,
      fix: "Upgrade quorate",
    };
    throw new InputError("STATE_TOO_NEW", words);
  }
  for (const [name, noun] of [
    ["genesisHash", "genesis"],
    ["chainId", "chain id"],
  ] as const) {
    if (field(name) === own[name]) continue;
    throw new InputError("STATE_OF_OTHER_CHAIN", {
      problem:
        `${folder} holds the chain with ${noun} ${field(name)}, and this node's is ${own[name]}. ` +
        "Start it with the genesis and flags that made the folder, or use another folder.",
    });
  }
}
