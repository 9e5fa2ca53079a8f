/** Each genesis file of a folder, checked as each release that is started with it reads it. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { createFinding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import type { OnProgress } from "../../base/progress";
import { compareReleases, PINNED_RELEASE, type Release } from "../../consensus/rules/releases/release";
import { checkGenesisText, type GenesisFinding } from "../../genesis/check/check";
import type { Client } from "../../genesis/client";
import { readAnyGenesis } from "../../genesis/load";
import type { ChainConfig, Genesis } from "../../genesis/model";
import { parseJson } from "../../input/json";
import type { DecodedText } from "../../input/read-text";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import { linesOf, lineWith, type Text } from "../read/text";

export interface CheckedGenesis {
  readonly file: string;
  /** These four are absent if the file is too broken to tell. They are as the newest of its nodes reads it. */
  readonly hash: Hex | undefined;
  readonly parsed: Genesis | undefined;
  readonly config: ChainConfig | undefined;
  /** Those of block 1. */
  readonly validators: readonly Address[] | undefined;
  /** For the nodes that are given none of their own. */
  readonly bootnodes: readonly Text[];
  /** Who reads it so, such as "Besu 24.12.2". */
  readonly reader: string;
  /** Its hash under the pinned release, as `network create` records it. */
  readonly pinnedHash: () => Promise<Hex | undefined>;
}

export interface GenesisFileOptions {
  readonly client?: Client | undefined;
  /** For a file that no node of a known release is started with. */
  readonly release?: Release | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** Files that say the same get one object, and their findings are reported once. */
export async function checkGenesisFiles(
  { genesisFiles, nodes, reading }: NetworkFolder,
  options: GenesisFileOptions,
): Promise<Map<string, CheckedGenesis>> {
  const byText = new Map<string, { decoded: DecodedText; files: [string, ...string[]] }>();
  for (const file of genesisFiles) {
    const decoded = await reading.decoded(file, INPUT_LIMITS.fileBytes);
    if (decoded === undefined) continue;
    const id = `${decoded.encoding} ${String(decoded.hasByteOrderMark)} ${decoded.text}`;
    if (byText.get(id)?.files.push(file) === undefined) byText.set(id, { decoded, files: [file] });
  }

  const byFile = new Map<string, CheckedGenesis>();
  for (const { decoded, files } of byText.values()) {
    const users = nodes.filter(({ genesis }) => files.includes(genesis.file ?? ""));
    const checked = await checkFile(files[0], decoded, users, reading, options);
    const twin = [...byFile.values()].find(
      ({ hash, config }) =>
        hash !== undefined && hash === checked.hash && isDeepStrictEqual(config, checked.config),
    );
    for (const file of files) byFile.set(file, twin ?? checked);
  }
  return byFile;
}

async function checkFile(
  file: string,
  decoded: DecodedText,
  users: readonly FolderNode[],
  reading: Reading,
  { client: asked, release: fallback = PINNED_RELEASE, onProgress }: GenesisFileOptions,
): Promise<CheckedGenesis> {
  const options = {
    // Whomever a file was written for, the Besu nodes that are started with it read it as Besu does.
    client: asked ?? (users.length > 0 ? "besu" : undefined),
    // The default price is left out: a node that is started by hand may be given another.
    nodesCharge:
      users.some(({ settings }) => settings.get("min-gas-price")) &&
      users.every(({ settings }) => settings.number("min-gas-price")),
    onProgress,
  };
  const readAs = async (release: Release): Promise<CheckedGenesis> => {
    const { client, findings, hash, validators } = await checkGenesisText(decoded, {
      ...options,
      besuVersion: release,
    });
    for (const { path, line, severity, code, problem, fix } of findings.filter(
      (each) => users.length === 0 || !isJudgedByNode(each),
    ))
      reading.add(
        createFinding(severity, code, { problem: path === "" ? problem : `${path}: ${problem}`, fix }),
        { file, line: line ?? 1 },
      );
    const parsed = hash && parse(decoded.text, client, release);
    return {
      file,
      hash,
      parsed,
      config: parsed?.config,
      // In a folder with chains on both curves, the keys were read on only one.
      validators: parsed && parsed.config.ecCurve !== reading.curve ? undefined : validators,
      bootnodes: bootnodesIn(file, decoded.text),
      reader: client === "goquorum" ? "GoQuorum" : `Besu ${release}`,
      pinnedHash: async () => (await checkGenesisText(decoded, { client: "besu" })).hash,
    };
  };

  const releases = [...new Set(users.flatMap(({ release }) => release ?? []))].sort(compareReleases);
  const newest = releases.pop() ?? fallback;
  const genesis = await readAs(newest);
  for (const release of releases) {
    const { hash, config } = await readAs(release);
    if (!config || !genesis.config || (hash === genesis.hash && isDeepStrictEqual(config, genesis.config)))
      continue;
    const names = formatList(users.filter((node) => node.release === release).map(({ name }) => name));
    const outcome =
      hash === genesis.hash
        ? "different rules from this genesis, so they may part ways"
        : "different hashes from this genesis, so they refuse each other";
    const words = {
      problem: `Besu ${release}, on ${names}, and Besu ${newest} get ${outcome}`,
      fix: "Give all the same release",
    };
    reading.report("BESU_MIXED", { file }, words, {
      severity: hash === genesis.hash ? "warning" : "error",
    });
  }
  return genesis;
}

/** What follows from these depends on each node's own options, so they are checked with the nodes. */
function isJudgedByNode({ code, path }: GenesisFinding): boolean {
  return code === "BESU_DEFECT" || code === "BESU_NEWER" || /^config\.discovery\.bootnodes\[/i.test(path);
}

function bootnodesIn(file: string, text: string): Text[] {
  const list = /"bootnodes"\s*:\s*\[((?:\s*"[^"]*"\s*,?)*)/i.exec(text)?.[1];
  if (list === undefined) return [];
  const lines = linesOf(text);
  return [...list.matchAll(/"([^"]*)"/g)].map(([quoted, enode = ""]) => ({
    text: enode,
    place: { file, line: lineWith(lines, quoted) },
  }));
}

function parse(text: string, client: Client | undefined, release: Release): Genesis | undefined {
  try {
    return readAnyGenesis(parseJson(text, { lenient: true }), "The genesis", { client, release }).genesis;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
