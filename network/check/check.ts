import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { isError } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { parseRelease } from "../../consensus/rules/releases/release";
import type { Client } from "../../genesis/client";
import { readNetworkFolder } from "../read/folder";
import { type NetworkFinding, withoutKeys } from "../read/reading";
import { checkAgreement } from "./agreement";
import { checkChains } from "./chains";
import { checkContainers } from "./containers";
import { checkExposure } from "./exposure";
import { checkGasTargets } from "./gas-targets";
import { checkKeyFiles } from "./key-files";
import { checkLineEnds } from "./line-ends";
import { checkNodeKeys } from "./node-keys";
import { checkOptions } from "./options";
import { checkPeers, checkSpareLists } from "./peers";
import { checkPermissions, checkSparePermissions } from "./permissions";
import { checkPorts } from "./ports";
import { checkQuorum } from "./quorum";
import { checkReleases } from "./releases";

export interface NetworkCheckOptions {
  /** Whose rules a genesis is read by. Default: Besu's if a Besu node is started with it, else those that it is written for. */
  readonly client?: Client | undefined;
  /** The release of the nodes whose image does not name one, such as "24.12.2". Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** What Compose would find in its environment, besides `.env`. Default: this process's. */
  readonly environment?: Readonly<Record<string, string | undefined>> | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface NetworkReport {
  /** Errors, then warnings, then notes; within each, by file and line. */
  readonly findings: readonly NetworkFinding[];
  /** Of the genesis that most nodes have. Absent, like `validators`, if it cannot be told. */
  readonly genesisHash?: Hex | undefined;
  /** Those of block 1, ascending. */
  readonly validators?: readonly Address[] | undefined;
  readonly nodes: readonly CheckedNode[];
}

/** What cannot be told from the files is absent. */
export interface CheckedNode {
  readonly name: string;
  readonly address?: Address | undefined;
  /** Whether `address` is a validator of its genesis. */
  readonly isValidator: boolean;
  /** "localhost" in a network on one machine. */
  readonly host?: string | undefined;
  readonly organisation?: string | undefined;
}

const SEVERITY_ORDER = ["error", "warning", "note"];

/**
 * Everything that would keep a Besu network from starting as written, or leave it unsafe. It only reads files, and no
 * finding holds a key. It throws only if `place` cannot be read, or has nothing of a network in it.
 * @param place A folder, a Compose file, or one node's `config.toml`.
 * @example (await checkNetwork("network")).findings.filter(({ severity }) => severity === "error")
 */
export async function checkNetwork(place: string, options: NetworkCheckOptions = {}): Promise<NetworkReport> {
  const release = options.besuVersion === undefined ? undefined : parseRelease(options.besuVersion);
  const folder = await readNetworkFolder(place, options.environment ?? process.env, release);
  const { reading, nodes, genesisFiles } = folder;
  if (nodes.length + genesisFiles.length + reading.findings.length === 0) {
    const words = {
      problem: `${place} has no Besu node and no genesis`,
      fix: "Name the network's own folder, or its Compose file",
    };
    throw new InputError("NOT_A_NETWORK", words);
  }
  if (nodes.length === 0) {
    const words = {
      problem: "Nothing here starts or configures a Besu node, so no options, ports or peers were checked",
    };
    reading.report("NODES_NONE", { file: reading.root }, words);
  }
  const isAnyRead = genesisFiles.length > 0 || nodes.some(({ settings }) => settings.isComplete);
  if (!isAnyRead && !reading.findings.some(isError)) {
    const words = {
      problem:
        "Neither a genesis nor the whole of any node's options could be read, so this says nothing of whether the network works",
      fix: "Check the folder in which they are, or are made",
    };
    reading.report("NODE_NOT_FOLLOWED", { file: reading.root }, words);
  }
  const unread = nodes.filter(
    ({ genesis, settings }) => genesis.status === "unknown" && settings.get("genesis-file"),
  );
  for (const node of isAnyRead && genesisFiles.length === 0 ? unread : []) {
    const words = {
      problem: "No genesis could be read, so neither it nor the validators were checked",
      fix: 'Once it has been made, give it to "quorate genesis check"',
    };
    reading.report("NODE_NOT_FOLLOWED", { file: reading.root }, words, { node, severity: "note" });
  }
  if (release !== undefined && nodes.length > 0 && nodes.every((node) => node.release !== release)) {
    const words = { problem: `Every node's image names its release, so those were used, and not ${release}` };
    reading.report("BESU_VERSION_UNUSED", { file: reading.root }, words);
  }

  const chains = await checkChains(folder, { ...options, release });
  const checked: CheckedNode[] = [];
  for (const chain of chains) {
    const { validators = [], config } = chain.genesis ?? {};
    for (const node of chain.nodes) {
      const { name, identity, host, organisation } = node;
      const isValidator = identity !== undefined && validators.includes(identity.address);
      checked.push({
        name: withoutKeys(name),
        address: identity?.address,
        isValidator,
        host: host && withoutKeys(host),
        organisation: organisation && withoutKeys(organisation),
      });
      checkOptions(node, reading);
      checkExposure(node, isValidator && config?.bft?.initial.validatorContract === undefined, reading);
    }
    checkReleases(chain, reading);
    checkAgreement(chain, reading);
    await checkGasTargets(chain, reading);
    checkPeers(chain, reading);
    checkPermissions(chain, reading);
    checkPorts(chain, reading);
    await checkQuorum(chain, await checkNodeKeys(chain, folder), folder);
  }
  checkContainers(folder);
  await checkLineEnds(folder);
  await checkKeyFiles(folder);
  await checkSpareLists(folder);
  await checkSparePermissions(folder);

  const { hash, validators } = chains[0]?.genesis ?? {};
  return { findings: reading.findings.sort(inOrder), genesisHash: hash, validators, nodes: checked };
}

/** Whether the check found so little to read that its silence means nothing. */
export function isUnread({ findings }: NetworkReport): boolean {
  return findings.some(({ code, severity }) => code === "NODE_NOT_FOLLOWED" && severity === "warning");
}

const { compare } = new Intl.Collator("en", { numeric: true });

function inOrder(a: NetworkFinding, b: NetworkFinding): number {
  return (
    SEVERITY_ORDER.indexOf(a.severity) - SEVERITY_ORDER.indexOf(b.severity) ||
    compare(a.file, b.file) ||
    (a.line ?? 0) - (b.line ?? 0)
  );
}
