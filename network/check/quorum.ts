/** Whether enough validators run, and whether one failure would take too many of them. */
import path from "node:path";

import type { Address } from "../../base/address";
import { formatList } from "../../base/format-list";
import { offlineTolerance, quorumSize } from "../../consensus/quorum";
import { isLoopback } from "../read/enode";
import type { NetworkFolder } from "../read/folder";
import { type FolderNode, LOCAL_HOST, namesOf } from "../read/hosts";
import { isNodeKeyName } from "../read/keys";
import type { Reading } from "../read/reading";
import { isKnown, linesOf, lineWith, type Place } from "../read/text";
import type { Chain } from "./chains";
import { hasRun } from "./node-keys";
import { FOLLOWER } from "./roles";

/** @param failing The nodes that have been reported for lacking a validator's key. */
export async function checkQuorum(
  chain: Chain,
  failing: ReadonlySet<FolderNode>,
  folder: NetworkFolder,
): Promise<void> {
  const { genesis, nodes } = chain;
  const { reading, keyFiles } = folder;
  const validators = [...new Set(genesis?.validators)];
  if (genesis === undefined || validators.length === 0) return;
  const lines = linesOf((await reading.text(genesis.file)) ?? "");
  const place = {
    file: genesis.file,
    line: lineWith(lines, genesis.config?.bft?.initial.validatorContract ? "validatorcontract" : "extraData"),
  };
  if (nodes.every(({ key }) => key.status === "unknown")) {
    checkLooseKeys(validators, folder);
    return;
  }

  const running = holdersAmong(
    nodes.filter((node) => !failing.has(node)),
    validators,
  );
  const idle = validators.filter((address) => !running.some(({ identity }) => identity?.address === address));
  const quorum = quorumSize(validators.length);
  const isAllKnown = nodes.every(({ key, recorded }) => recorded !== undefined || key.status !== "unknown");
  const isClosed = isAllKnown && !nodes.some(hasRun) && !mayHaveOutsiders(nodes, validators.length, folder);
  if (isClosed && running.length < quorum) {
    const words = {
      problem: `A block needs ${quorum} of the ${validators.length} validators, and nodes have the keys of ${running.length}, so none is made`,
      fix: `Start nodes with the keys of ${formatList(idle)}`,
    };
    reading.report("QUORUM_UNREACHABLE", place, words);
  } else if (isAllKnown && idle.length > failing.size) {
    const isHere = keyFiles.some(({ key }) => key && idle.includes(key.address));
    const words = {
      problem: `No node here has the key of ${formatList(idle)}`,
      fix: "Start one for each, unless they run elsewhere or have been voted out",
    };
    reading.report("VALIDATOR_WITHOUT_NODE", place, words, {
      severity: isClosed || isHere ? "warning" : "note",
    });
  }
  const meant = holdersAmong(nodes, validators);
  checkSpread("host", meant, validators.length, reading, place);
  checkSpread("organisation", meant, validators.length, reading, place);
}

/** One node for each validator that has any, in the nodes' order. */
function holdersAmong(nodes: readonly FolderNode[], validators: readonly Address[]): FolderNode[] {
  const open = new Set(validators);
  return nodes.filter(({ identity }) => identity !== undefined && open.delete(identity.address));
}

/** Whether nodes that the folder does not describe may take part. */
function mayHaveOutsiders(
  nodes: readonly FolderNode[],
  validatorCount: number,
  { lock }: NetworkFolder,
): boolean {
  if (lock && nodes.some(({ recorded }) => recorded))
    return lock.genesisValidators.some(({ name }) => !nodes.some(({ recorded }) => recorded?.name === name));
  const inside = new Set(
    nodes.flatMap(({ container, host }) => [host, ...(container ? namesOf(container) : [])]),
  );
  const dialsOut = nodes.some(
    ({ peers, settings, staticNodes }) =>
      !settings.isComplete ||
      !staticNodes ||
      !settings.items("bootnodes").every(({ text }) => isKnown(text)) ||
      peers.some(({ host }) => !isLoopback(host) && !inside.has(host)),
  );
  const isWhole = nodes.filter(({ name }) => !FOLLOWER.test(name)).length >= validatorCount;
  return !isWhole && (dialsOut || nodes.length === 1 || nodes.some(({ host }) => host !== LOCAL_HOST));
}

function checkSpread(
  kind: "host" | "organisation",
  running: readonly FolderNode[],
  validatorCount: number,
  reading: Reading,
  place: Place,
): void {
  const tolerance = offlineTolerance(validatorCount);
  const nameOf = (node: FolderNode): string | undefined =>
    kind === "host" ? node.machine : node.organisation;
  for (const name of new Set(running.flatMap((node) => nameOf(node) ?? []))) {
    const group = running.filter((node) => nameOf(node) === name);
    // That a set is too small to lose one validator is the genesis check's to say.
    if (group.length <= Math.max(1, tolerance)) continue;
    const share =
      group.length === validatorCount
        ? `All ${validatorCount} validators`
        : `${group.length} of the ${validatorCount} validators`;
    const where =
      kind === "organisation"
        ? `belong to ${name}`
        : name === LOCAL_HOST
          ? "run on one machine"
          : `run on the host ${name}`;
    const wayOut =
      tolerance === 0
        ? "Add validators elsewhere"
        : `${name === LOCAL_HOST ? "Outside tests, give" : "Give"} no ${kind} more than ${tolerance}`;
    const words = {
      problem: `${share} ${where}, and a block needs ${quorumSize(validatorCount)}, so the chain stops without it`,
      fix: wayOut,
    };
    const code = kind === "host" ? "QUORUM_ON_ONE_HOST" : "QUORUM_IN_ONE_ORGANISATION";
    // A description without hosts asks for a network on one machine.
    const isMeant = kind === "host" && group.every(({ recorded }) => recorded && recorded.host === undefined);
    for (const node of group)
      reading.report(code, place, words, { node, severity: isMeant ? "note" : "warning" });
  }
}

/** Generators leave a genesis and keys, and no node yet. */
function checkLooseKeys(validators: readonly Address[], { keyFiles, reading }: NetworkFolder): void {
  const keys = keyFiles.filter(
    ({ file }) => isNodeKeyName(file) && !FOLLOWER.test(path.relative(reading.root, file)),
  );
  const unheld = validators.filter((address) => !keyFiles.some(({ key }) => key?.address === address));
  for (const { file, key } of unheld.length > 0 ? keys : []) {
    if (key === undefined || validators.includes(key.address)) continue;
    const words = {
      problem: `This is the key of ${key.address}, which is no validator in the genesis, and none here is that of ${formatList(unheld)}`,
      fix: "Use the genesis and keys of one run",
    };
    reading.report("NODE_KEY_NOT_VALIDATOR", { file, line: 1 }, words, {
      severity: keys.length >= validators.length ? "error" : "warning",
    });
  }
}
