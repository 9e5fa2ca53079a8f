/** Whether a folder gets a genesis, or keeps the one that it has. */
import { existsSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { bootGenesis } from "../../genesis/boot";
import { parseGenesis } from "../../genesis/parse";
import { parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
import { validatorsOf } from "../../sets/allowlist/members";
import type { GenesisProof } from "../../simulator/prove-genesis";
import { GENESIS_FILE, nodePaths } from "../layout";
import type { NetworkLock } from "../lock";
import type { BuiltGenesis } from "./genesis";

export interface SettledGenesis {
  readonly hash: Hex;
  /** Absent if the folder keeps its file, with any transitions that were added to it. */
  readonly text?: string;
  /** Those that it made in the simulator in this run. */
  readonly blocks: GenesisProof["blocks"];
  readonly findings: readonly Finding[];
}

/** @param kept The lock, if the chain is to stay the same. */
export async function settleGenesis(
  folder: string,
  { text, settings }: BuiltGenesis,
  kept: NetworkLock | undefined,
  onProgress?: OnProgress,
): Promise<SettledGenesis> {
  const file = path.join(folder, GENESIS_FILE);
  if (kept && existsSync(file)) {
    const json = parseJson((await readText(file)).text, { source: file, lenient: true });
    const { hash } = await bootGenesis(parseGenesis(json, file));
    const words = {
      problem: `An edit has changed its hash from ${kept.network.genesisHash} to ${hash}. A node that has run the old one refuses it`,
    };
    const changed: Finding = warning("GENESIS_EDITED", words, file);
    return { hash, blocks: [], findings: hash === kept.network.genesisHash ? [] : [changed] };
  }

  const { proveGenesis } = await import("../../simulator/prove-genesis");
  const proof = await proveGenesis(
    text,
    { ...settings, validators: validatorsOf(settings.members) },
    onProgress,
  );
  if (kept && proof.hash !== kept.network.genesisHash) {
    const words = {
      problem: `${file} is missing, and cannot be made again with the hash ${kept.network.genesisHash}`,
      fix: `Copy it from a node, or add ${option("newGenesis", true)} to start a new chain`,
    };
    throw new InputError("GENESIS_MISSING", words);
  }
  return { hash: proof.hash, text, blocks: proof.blocks, findings: [] };
}

/** Besu refuses a database that was made from another genesis. */
export function assertNoChainData(folder: string, { network }: NetworkLock): void {
  const databases = network.nodes.map(({ name }) => path.join(folder, nodePaths(name).data, "database"));
  const found = databases.find((database) => existsSync(database));
  if (found === undefined) return;
  const words = {
    problem: `${found} holds the old chain, which cannot go on from a new genesis`,
    fix: "Move each node's database away, or choose another folder",
  };
  throw new InputError("CHAIN_DATA_EXISTS", words);
}
