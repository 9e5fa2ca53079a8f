/** The genesis of each node, and which nodes make one network. */
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import { type CheckedGenesis, checkGenesisFiles, type GenesisFileOptions } from "./genesis-files";

/** The nodes that are meant to make one network. */
export interface Chain {
  /** The one that most of them have. */
  readonly genesis: CheckedGenesis | undefined;
  readonly nodes: readonly FolderNode[];
}

export async function checkChains(folder: NetworkFolder, options: GenesisFileOptions): Promise<Chain[]> {
  const { nodes, reading, lock } = folder;
  const geneses = await checkGenesisFiles(folder, options);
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
    const words = {
      problem: `This genesis is not ${reading.shown(chain.genesis.file)}, which other nodes have. ${outcome}`,
      fix: "Give all the same file",
    };
    for (const node of users)
      reading.report("GENESIS_DIFFERS", { file: node.genesis.file ?? genesis.file }, words, { node });
  }

  if (chains.length > 1) {
    const files = formatList(chains.map(({ genesis }) => reading.shown(genesis?.file ?? "")));
    const words = {
      problem: `The folder holds ${chains.length} networks that do not name each other: ${files}. Each was checked alone`,
    };
    reading.report("NETWORKS_SEVERAL", { file: reading.root }, words);
  }
  if (lock && main) await checkRecordedHash(main, lock.genesisHash, reading);
  return chains.flatMap(splitByVolume);
}

async function checkRecordedHash(genesis: CheckedGenesis, recorded: Hex, reading: Reading): Promise<void> {
  const { file, hash, reader } = genesis;
  if (hash === undefined || hash === recorded) return;
  if ((await genesis.pinnedHash()) === recorded) {
    const words = {
      problem: `${reader} gets another hash from this genesis than Besu ${PINNED_RELEASE}, whose hash network.lock.json records. The file is not at fault, but the two refuse each other's data and nodes`,
      fix: `Run Besu ${PINNED_RELEASE}`,
    };
    reading.report("BESU_MIXED", { file }, words, { severity: "warning" });
    return;
  }
  const words = {
    problem:
      "The genesis has another hash than network.lock.json records, so nodes that started with that one refuse it",
    fix: "Restore it, or create the network anew",
  };
  reading.report("GENESIS_CHANGED", { file }, words);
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

/**
 * Nodes whose genesis is made in a volume at the start, grouped by that volume if none of them names a peer. Nothing
 * else tells that two are on one chain.
 */
function splitByVolume(chain: Chain): Chain[] {
  const { nodes } = chain;
  const isApart = ({ genesis, genesisStore, settings, staticNodes = [] }: FolderNode): boolean =>
    genesis.status === "unknown" &&
    genesisStore !== undefined &&
    settings.isComplete &&
    settings.items("bootnodes").length + staticNodes.length === 0;
  if (chain.genesis !== undefined || nodes.length === 0 || !nodes.every(isApart)) return [chain];
  return [...new Set(nodes.map(({ genesisStore }) => genesisStore))].map((store) => ({
    genesis: undefined,
    nodes: nodes.filter(({ genesisStore }) => genesisStore === store),
  }));
}
