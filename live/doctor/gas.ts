/** Whether the nodes ask the same price, and the validators take the gas limit to the same place. */
import { formatList } from "../../base/format-list";
import { notChecked, type Outcome, right, wrong } from "./check";
import { type NodeFacts, whyUnknown } from "./facts";

/** The value that most nodes have, with those nodes. Of equals, the one that comes first in `preferred`, or in `nodes`. */
export function commonest<Value>(
  nodes: readonly NodeFacts[],
  valueOf: (node: NodeFacts) => Value | undefined,
  preferred: readonly Value[] = [],
): { value: Value | undefined; holders: NodeFacts[] } {
  const groups = new Map<Value, NodeFacts[]>(preferred.map((value) => [value, []]));
  for (const node of nodes) {
    const value = valueOf(node);
    if (value !== undefined) groups.set(value, [...(groups.get(value) ?? []), node]);
  }
  const [value, holders = []] = [...groups].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  return { value: holders.length > 0 ? value : undefined, holders };
}

/** Its blocks come first, since its file may have changed after it was started. */
export function judgeGasTarget(node: NodeFacts, validators: readonly NodeFacts[]): Outcome {
  const { name, gasTarget, blocks } = node;
  const fix = "Give every validator the same target-gas-limit, and restart those that had another";
  const move = commonest(validators, (one) => one.blocks?.gasMove, ["keeps", "raises"]);
  if (blocks?.gasMove && blocks.gasMove !== move.value) {
    const problem = `${name} ${blocks.gasMove} the gas limit in its blocks, where ${someOf(move.holders)} ${move.value} it`;
    return wrong("GAS_DIFFERS", { problem, fix });
  }
  const usual = commonest(validators, (one) => one.gasTarget);
  const spell = (target: string | undefined): string =>
    target === "none" ? "no gas target" : `the gas target ${target}`;
  if (gasTarget !== undefined && gasTarget !== usual.value) {
    const problem = `${name} has ${spell(gasTarget)}, where ${someOf(usual.holders)} has ${spell(usual.value)}`;
    return wrong("GAS_DIFFERS", { problem, fix });
  }
  if (blocks?.gasMove === "keeps") return right("Its blocks keep the gas limit as it is");
  if (gasTarget !== undefined) return right(`It has ${spell(gasTarget)}`);
  if (!blocks?.gasMove) return notChecked(whyUnknown(node, "gasTarget", "its gas target"));
  const problem = `${name} ${blocks.gasMove} the gas limit like the rest, and no header shows where that ends`;
  return notChecked({ problem, fix: "Give the network's folder, or ask again when the limit rests" });
}

export function judgePrice(node: NodeFacts, nodes: readonly NodeFacts[]): Outcome {
  const { name, minGasPrice, gasPrice, head } = node;
  const fix =
    "Give every node the same min-gas-price, or a transaction that one takes may be refused by the next";
  // On one head, the price that nodes suggest differs only by their own options.
  const alike = nodes.filter((one) => head && one.head?.hash === head.hash);
  const [least, suggested] = [
    commonest(nodes, (one) => one.minGasPrice),
    commonest(alike, (one) => one.gasPrice),
  ];
  if (minGasPrice !== undefined && minGasPrice !== least.value) {
    const problem = `${name} asks at least ${minGasPrice} wei for gas, where ${someOf(least.holders)} asks ${least.value}`;
    return wrong("GAS_DIFFERS", { problem, fix });
  }
  if (gasPrice !== undefined && gasPrice !== (suggested.value ?? gasPrice)) {
    const problem = `${name} suggests ${gasPrice} wei for gas, where ${someOf(suggested.holders)} suggests ${suggested.value}`;
    return wrong("GAS_DIFFERS", { problem, fix });
  }
  return minGasPrice === undefined
    ? notChecked(whyUnknown(node, "minGasPrice", "its minimum price"))
    : right(`It asks at least ${minGasPrice} wei`);
}

/** In the singular: "North", or "each of North and East". */
function someOf(nodes: readonly NodeFacts[]): string {
  const names = nodes.map(({ name }) => name);
  if (names.length > 3) return `each of ${names.length} others`;
  return names.length > 1 ? `each of ${formatList(names)}` : names.join();
}
