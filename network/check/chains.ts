/** The genesis of each node, and which nodes make one network. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { parseJson } from "../../base/json";
import { INPUT_LIMITS } from "../../base/limits";
import type { OnProgress } from "../../base/progress";
import { isBefore } from "../../consensus/rules/releases/release";
import { checkGenesisText, type GenesisFinding } from "../../genesis/check/check";
import { readAnyGenesis } from "../../genesis/goquorum/load";
import type { Client } from "../../genesis/goquorum/recognise";
import type { ChainConfig } from "../../genesis/model";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import { linesOf, lineWith, type Text } from "../read/text";

export interface CheckedGenesis {
  readonly file: string;
  /** These three are absent if the file is too broken to tell. */
  readonly hash: Hex | undefined;
  readonly config: ChainConfig | undefined;
  /** Those of block 1. Absent too if Besu would derive other addresses from the keys, on another curve. */
  readonly validators: readonly Address[] | undefined;
  /** For the nodes that are given none of their own. */
  readonly bootnodes: readonly Text[];
}

/** The nodes that are meant to make one network. */
export interface Chain {
  /** The one that most of them have. */
  readonly genesis: CheckedGenesis | undefined;
  readonly nodes: readonly FolderNode[];
}

export async function checkChains(
  folder: NetworkFolder,
  onProgress?: OnProgress,
  client?: Client,
): Promise<Chain[]> {
  const { nodes, reading, lock } = folder;
  const geneses = await checkGenesisFiles(folder, onProgress, client);
  const genesisOf = (node: FolderNode): CheckedGenesis | undefined => geneses.get(node.genesis.file ?? "");
  const usersOf = (genesis: CheckedGenesis): FolderNode[] =>
    nodes.filter((node) => genesisOf(node) === genesis);
  const [main, ...others] = [...new Set(geneses.values())].sort(
    (a, b) => usersOf(b).length - usersOf(a).length,
  );

  const chains = [{ genesis: main, nodes: nodes.filter((node) => (genesisOf(node) ?? main) === main) }];
  for (const genesis of others) {
    const users = usersOf(genesis);
    const chain = chains.find((each) => users.some((node) => belongsTo(node, each)));
    if (chain === undefined) chains.push({ genesis, nodes: users });
    else chain.nodes.push(...users);
    if (chain?.genesis?.hash === undefined || genesis.hash === undefined) continue;
    const outcome =
      chain.genesis.hash === genesis.hash
        ? "Its config differs, so they may part ways"
        : "Its hash differs, so they refuse each other";
    const message = `This genesis is not ${reading.shown(chain.genesis.file)}, which other nodes have. ${outcome}: give all the same file.`;
    for (const node of users)
      reading.report("GENESIS_DIFFERS", { file: node.genesis.file ?? genesis.file }, message, { node });
  }

  if (chains.length > 1) {
    const files = formatList(chains.map(({ genesis }) => reading.shown(genesis?.file ?? "")));
    const message = `The folder holds ${chains.length} networks that do not name each other: ${files}. Each was checked alone.`;
    reading.report("NETWORKS_SEVERAL", { file: reading.root }, message);
  }
  if (lock && main?.hash !== undefined && main.hash !== lock.genesisHash) {
    const message =
      "The genesis has another hash than network.lock.json records, so nodes that started with that one refuse it. Restore it, or create the network anew.";
    reading.report("GENESIS_CHANGED", { file: main.file }, message);
  }
  return chains;
}

function belongsTo(node: FolderNode, { genesis, nodes }: Chain): boolean {
  const dials = (from: FolderNode, to: FolderNode): boolean =>
    from.peers.some(({ publicKey }) => publicKey === to.identity?.publicKey);
  const sharesProject = (other: FolderNode): boolean =>
    node.container !== undefined &&
    node.container.project === other.container?.project &&
    node.peers.length === 0;
  const isValidator = genesis?.validators?.some((address) => address === node.identity?.address) ?? false;
  return (
    node.recorded !== undefined ||
    isValidator ||
    nodes.some((other) => dials(node, other) || dials(other, node) || sharesProject(other))
  );
}

/** Files that say the same get one object, and their findings are reported once. */
async function checkGenesisFiles(
  { genesisFiles, nodes, reading }: NetworkFolder,
  onProgress?: OnProgress,
  asked?: Client,
): Promise<Map<string, CheckedGenesis>> {
  const byFile = new Map<string, CheckedGenesis>();
  const byText = new Map<string, CheckedGenesis>();
  for (const file of genesisFiles) {
    const decoded = await reading.decoded(file, INPUT_LIMITS.fileBytes);
    if (decoded === undefined) continue;
    const id = `${decoded.encoding} ${String(decoded.hasByteOrderMark)} ${decoded.text}`;
    let genesis = byText.get(id);
    if (genesis === undefined) {
      const releases = nodes.flatMap(({ genesis: { file: own }, release }) =>
        own === file && release ? release : [],
      );
      const [besuVersion] = releases.sort((a, b) => (isBefore(a, b) ? -1 : 1));
      // Whomever a file was written for, the Besu nodes that are started with it read it as Besu does.
      const isGivenToBesu = nodes.some(({ genesis: { file: own } }) => own === file);
      const options = { besuVersion, client: asked ?? (isGivenToBesu ? "besu" : undefined), onProgress };
      const { client, findings, hash, validators } = await checkGenesisText(decoded, options);
      for (const { path, line, ...finding } of findings.filter(
        (each) => !isGivenToBesu || !isJudgedByNode(each),
      ))
        reading.add(
          { ...finding, message: path === "" ? finding.message : `${path}: ${finding.message}` },
          { file, line: line ?? 1 },
        );
      const config = hash && configOf(decoded.text, client);
      genesis = [...byText.values()].find(
        (other) => hash !== undefined && other.hash === hash && isDeepStrictEqual(other.config, config),
      ) ?? {
        file,
        hash,
        config,
        validators: config?.ecCurve === "secp256r1" ? undefined : validators,
        bootnodes: bootnodesIn(file, decoded.text),
      };
    }
    byText.set(id, genesis);
    byFile.set(file, genesis);
  }
  return byFile;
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

function configOf(text: string, client: Client | undefined): ChainConfig | undefined {
  try {
    return readAnyGenesis(parseJson(text, { lenient: true }), "The genesis", { client }).genesis.config;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
