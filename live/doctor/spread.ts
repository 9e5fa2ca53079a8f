/** Whether the loss of one host, or of one member, would stop the chain. */
import { formatList } from "../../base/format-list";
import { offlineTolerance, quorumSize } from "../../consensus/quorum";
import { machineAt } from "../../network/names";
import { notChecked, type Outcome, right, wrong } from "./check";
import type { NodeFacts } from "./facts";

const WOULD_TELL = {
  host: "Give the network's folder, or the URL or the report of each, with p2p-host set to its machine's address",
  member: "Give a network's folder that names each validator's organisation",
};

/** @param validators One node for each. */
export function judgeSpread(kind: "host" | "member", validators: readonly NodeFacts[]): Outcome {
  const count = validators.length;
  const holderOf = (node: NodeFacts): string | undefined =>
    kind === "host" ? node.host && machineAt(node.host) : node.member;
  const groups = [...new Set(validators.flatMap((node) => holderOf(node) ?? []))]
    .map((holder) => ({ holder, size: validators.filter((node) => holderOf(node) === holder).length }))
    .sort((a, b) => b.size - a.size);
  const { holder = "", size = 0 } = groups[0] ?? {};
  // That a set is too small to lose one validator is told by the margin.
  const most = Math.max(1, offlineTolerance(count));
  if (size > most) {
    const isHere = kind === "host" && holder === "localhost";
    const where =
      kind === "member" ? `belong to ${holder}` : isHere ? "run on one machine" : `run on the host ${holder}`;
    const power = size >= quorumSize(count) ? "it holds the quorum alone, and " : "";
    const words = {
      problem: `${size} of the ${count} validators ${where}, and a block needs ${quorumSize(count)}, so ${power}the chain stops without it`,
      fix: `${isHere ? "Outside tests, give" : "Give"} no ${kind} more than ${most}`,
    };
    // A network that is all on one machine is meant to be.
    const severity = isHere && size === count ? "warning" : "error";
    return wrong(kind === "host" ? "QUORUM_ON_ONE_HOST" : "QUORUM_IN_ONE_ORGANISATION", words, severity);
  }
  const unplaced = validators.filter((node) => holderOf(node) === undefined).map(({ name }) => name);
  if (size + unplaced.length <= most)
    return right(`No ${kind} has more than ${size + unplaced.length} of the ${count} validators`);
  return notChecked({
    problem: `Nothing shows the ${kind} of ${formatList(unplaced)}`,
    fix: WOULD_TELL[kind],
  });
}
