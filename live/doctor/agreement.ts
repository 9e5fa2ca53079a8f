/** Whether two nodes are on one chain, and will stay on it. */
import { countOf } from "../../base/count";
import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { formatFork, includesFork } from "../../consensus/forks";
import { notChecked, type Outcome, right, worstOf, wrong } from "./check";
import { type ForkStage, type NodeFacts, whyUnknown } from "./facts";

/** Nodes are not asked in the same instant, and blocks take time to spread. */
const BLOCKS_IN_FLIGHT = 2;
/** `eth_config` gives a block number in the same field as a time. */
export const EARLIEST_TIME = 1_000_000_000;
const MOST_KEYS_SHOWN = 4;
const SAME_FILE = "Give every node the same genesis file, and restart those that had another";

/** The same chain id, genesis, blocks and forks. The words are about `node`. */
export function judgeAgreement(node: NodeFacts, other: NodeFacts): Outcome {
  return worstOf(judgeChain(node, other), judgeForks(node, other));
}

export function judgeChain(node: NodeFacts, other: NodeFacts): Outcome {
  const failure = node.failure ?? other.failure;
  if (failure) return notChecked(failure);
  if (node.chainId !== other.chainId) {
    const problem = `${node.name} has the chain id ${node.chainId}, and ${other.name} has ${other.chainId}`;
    return wrong("OTHER_CHAIN", { problem, fix: "Check the URL and the node's genesis" });
  }
  if (node.genesisHash !== other.genesisHash) {
    const problem = `${node.name} has another genesis block than ${other.name}`;
    return wrong("OTHER_CHAIN", { problem, fix: "Give it the same file, and empty its data folder" });
  }
  const [number] =
    Object.entries(node.hashes ?? {}).find(([at, hash]) => (other.hashes?.[Number(at)] ?? hash) !== hash) ??
    [];
  if (number === undefined) return right(`Chain ${node.chainId}, with the genesis ${node.genesisHash}`);
  return wrong("CHAIN_FORKED", {
    problem: `Block ${number} of ${node.name} is not that of ${other.name}. Blocks are final, so one side has other transitions or was started afresh`,
    fix: "Compare their genesis files, and resync the side that is wrong",
  });
}

/** By `eth_config` and by the opcodes that each runs. It takes both to be right. */
export function judgeForks(node: NodeFacts, other: NodeFacts): Outcome {
  const failure = node.failure ?? other.failure;
  return failure ? notChecked(failure) : worstOf(judgeSchedule(node, other), judgeOpcodes(node, other));
}

/** Whether they are under other rules already. Nodes differ in the forks to come all through a roll-out. */
export function differsNow(node: NodeFacts, other: NodeFacts): boolean {
  const present = (one: NodeFacts): NodeFacts => {
    const [current] = stagesFrom(one, Math.max(node.askedAt, other.askedAt));
    // The fork id counts forks that are to come at a block number.
    return { ...one, forks: current && { current: { ...current, forkId: "0x" } } };
  };
  return judgeAgreement(present(node), present(other)).result === "wrong";
}

function judgeSchedule(node: NodeFacts, other: NodeFacts): Outcome {
  if (!node.forks || !other.forks)
    return notChecked(whyUnknown(node.forks ? other : node, "forks", "its fork schedule"));
  // They may have been asked on either side of a fork, so each is taken from the later of the two moments.
  const since = Math.max(node.askedAt, other.askedAt);
  const [ours, theirs] = [stagesFrom(node, since), stagesFrom(other, since)];
  const differ = (problem: string): Outcome => wrong("FORKS_DIFFER", { problem, fix: SAME_FILE });
  if (ours.length === 0 || theirs.length === 0) {
    const problem = `Forks have passed since ${(ours.length === 0 ? node : other).name} was asked`;
    return notChecked({ problem, fix: "Ask it again" });
  }
  const [now, theirNow] = [ours[0], theirs[0]];
  const coming = (stages: readonly ForkStage[]): string =>
    stages.length > 1 ? formatList(stages.slice(1).map(describeStage)) : "no fork";
  // The fork id of the present stage already counts the forks that are to come at a block number.
  if (now && theirNow && (now.rules !== theirNow.rules || now.activationTime !== theirNow.activationTime))
    return differ(
      `The newest fork of ${node.name} is ${describeStage(now)}, and that of ${other.name} is ${describeStage(theirNow)}. A node that has passed a fork alone is cut off from the rest`,
    );
  if (coming(ours) !== coming(theirs))
    return differ(
      `${node.name} has ${coming(ours)} to come, and ${other.name} has ${coming(theirs)}. They part at the first fork that only one takes`,
    );
  const spell = (stages: readonly ForkStage[]): string => stages.map((one) => one.forkId + one.rules).join();
  if (spell(ours) !== spell(theirs))
    return differ(
      `${node.name} has other fork ids or system contracts than ${other.name}, so their genesis files schedule some fork differently`,
    );
  return right(`The fork id is ${now?.forkId}, with ${coming(ours)} to come`);
}

/** The stage that holds at `time`, and those after it. Empty if the answer is too old to tell. */
function stagesFrom({ forks, askedAt }: NodeFacts, time: number): ForkStage[] {
  if (!forks) return [];
  const { current, next, last = next } = forks;
  if (!next || !last) return [current];
  const isLast = last.activationTime === next.activationTime;
  if (next.activationTime > time || askedAt === time) return isLast ? [current, next] : [current, next, last];
  return isLast ? [next] : [];
}

function describeStage({ activationTime, atLeast }: ForkStage): string {
  const name = atLeast ? formatFork(atLeast) : "a fork";
  if (activationTime === 0) return `${name} at block 0`;
  const date = new Date(activationTime * 1000);
  if (activationTime < EARLIEST_TIME || Number.isNaN(date.getTime())) return `${name} at ${activationTime}`;
  return `${name} at ${date.toISOString().replace(".000", "")}`;
}

function judgeOpcodes(node: NodeFacts, other: NodeFacts): Outcome {
  if (!node.opcodes || !other.opcodes)
    return notChecked(whyUnknown(node.opcodes ? other : node, "opcodes", "which opcodes it runs"));
  if (node.opcodes === other.opcodes) return right(`Both run the opcodes of ${formatFork(node.opcodes)}`);
  const [older, newer] = includesFork(node.opcodes, other.opcodes) ? [other, node] : [node, other];
  // A call runs under the rules of the node's head.
  const start = newer.forks?.current.activationTime;
  const reached = start !== undefined && start < EARLIEST_TIME ? older.head?.number : older.head?.timestamp;
  if (start !== undefined && reached !== undefined && reached < start)
    return notChecked({
      problem: `${older.name} has no block of the newest fork yet`,
      fix: "Let it catch up",
    });
  return wrong("FORKS_DIFFER", {
    problem: `${older.name} does not run the opcodes of ${formatFork(newer.opcodes ?? "frontier")}, and ${newer.name} does. The first transaction that uses one splits them`,
    fix: SAME_FILE,
  });
}

/** The engine's settings, the transitions and all else under `config`, which only a node's file shows. */
export function judgeConfig(node: NodeFacts, other: NodeFacts): Outcome {
  const [ours, theirs] = [node.config, other.config];
  if (!ours || !theirs)
    return notChecked(whyUnknown(ours ? other : node, "config", "its consensus settings and transitions"));
  const keys = [...new Set([...Object.keys(ours), ...Object.keys(theirs)])];
  const spell = (value: string | undefined): string => (value === undefined ? "nothing" : quote(value));
  const differences = keys
    .filter((key) => ours[key] !== theirs[key])
    .map((key) => `${spell(ours[key])} against ${spell(theirs[key])} for ${key}`);
  if (differences.length === 0 && node.isConfigNewer) {
    const problem = `The genesis file of ${node.name} seems to have changed since the node was started`;
    return notChecked({ problem, fix: "Restart the node, since Besu reads the file only then" });
  }
  if (differences.length === 0) return right("The genesis files have the same settings and transitions");
  const more = differences.length - MOST_KEYS_SHOWN;
  const shown = [
    ...differences.slice(0, MOST_KEYS_SHOWN),
    ...(more > 0 ? [countOf(more, "more difference")] : []),
  ];
  const problem = `The genesis file of ${node.name} is not that of ${other.name}: it has ${formatList(shown)}`;
  return wrong("GENESIS_DIFFERS", { problem, fix: SAME_FILE });
}

/** The most advanced node on the chain of `reference`. */
export function leaderOf(nodes: readonly NodeFacts[], reference: NodeFacts): NodeFacts {
  return nodes
    .filter((node) => judgeChain(node, reference).result === "right")
    .reduce((best, node) => ((node.head?.number ?? 0) > (best.head?.number ?? 0) ? node : best), reference);
}

/** @param leader The most advanced node of the same chain, asked at the same time. */
export function judgeSync(node: NodeFacts, leader: NodeFacts): Outcome {
  const { head, failure, isSyncing, name } = node;
  if (failure || !head) return notChecked(failure ?? { problem: `${name} does not show its newest block` });
  const lag = (leader.head?.number ?? 0) - head.number;
  if (!isSyncing && lag <= BLOCKS_IN_FLIGHT) return right(`It is at block ${head.number}`);
  const distance = lag > 0 ? `, ${countOf(lag, "block")} behind ${leader.name}` : "";
  return wrong("NODE_BEHIND", {
    problem: `${name} is ${isSyncing ? "syncing, " : ""}at block ${head.number}${distance}`,
    fix: "Let it catch up. If it stays there, check its peers, and its log for a block that it refuses",
  });
}

/** The most advanced node of the largest group that has nothing to disagree on. Nothing if none answers. */
export function referenceOf(nodes: readonly NodeFacts[]): NodeFacts | undefined {
  const answering = nodes.filter(({ failure }) => !failure);
  const allies = (node: NodeFacts, judge: typeof judgeChain): number =>
    answering.filter((other) => judge(node, other).result !== "wrong").length;
  const ranked = answering.map((node) => ({
    node,
    // A node that tells nothing disagrees with nobody, and must not be the measure of the rest.
    rank: [
      allies(node, judgeChain),
      Number(node.forks !== undefined) + Number(node.opcodes !== undefined),
      allies(node, judgeForks),
      node.head?.number ?? 0,
    ],
  }));
  return ranked.sort((a, b) => b.rank.map((value, at) => value - (a.rank[at] ?? 0)).find(Boolean) ?? 0)[0]
    ?.node;
}
