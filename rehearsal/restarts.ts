/** What a rehearsal says of restarting GoQuorum nodes. */
import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import type { Finding } from "../base/findings";
import { describeRestartRisk, type RestartRisk } from "../consensus/restart";
import { nextSet } from "../simulator/faults";
import type { SimulatorNode } from "../simulator/node";
import { restartRiskOn } from "../simulator/restart";
import type { Stage } from "./stage";
import type { Names } from "./words";

/** Why no node should be restarted at the head, if that is so. */
export async function restartRiskNow(node: SimulatorNode): Promise<RestartRisk | undefined> {
  return node.chain.goQuorum && restartRiskOn(node.chain, await nextSet(node));
}

export function restartWarning(risk: RestartRisk, names: Names): Finding {
  const message = describeRestartRisk(risk, (validators) => names.list(validators));
  return { severity: "warning", code: "RESTART_UNSAFE", path: "", message };
}

/** What is left to do for a chain that has lost its quorum to nodes which cannot come back. */
export function strandedSteps(risk: RestartRisk | undefined): string[] {
  const refused =
    risk?.refusedBlock === undefined
      ? "the newcomer's first block"
      : `block ${formatNumber(risk.refusedBlock)}`;
  return [
    "Leave every node that still follows the chain running: only it holds the validators. Validators that are only cut off need nothing but their connections.",
    "Give a validator that was stopped empty data and its own key, and let it sync from such a node. That can stall at each change of validators.",
    `If no such node is left, every node must be rewound to before ${refused}, which gives up the blocks since. quorate has not tried this, so keep a copy of the data.`,
  ];
}

/** For a step that is about to stop or restart nodes. */
export async function reportRestart(stage: Stage, step: number, nodes: readonly Address[]): Promise<void> {
  const { journal, conditions, set } = stage;
  const stopped = nodes.filter((one) => !conditions.offline.has(one) && set.members.includes(one));
  const risk = stopped.length > 0 ? await restartRiskNow(stage.node) : undefined;
  if (risk === undefined) return;
  const fact = `Step ${step} stops ${journal.names.list(stopped)} too soon after a change of validators.`;
  const why = restartWarning(risk, journal.names).message;
  journal.report(risk.kind === "fatal" ? "error" : "warning", "RESTART_UNSAFE", step, `${fact} ${why}`);
}

/** A plan can end well and leave a chain that the next restart halts. */
export async function reportRestartRisk({ node, journal }: Stage): Promise<void> {
  const risk = await restartRiskNow(node);
  if (risk === undefined) return;
  const { message } = restartWarning(risk, journal.names);
  if (journal.findings.some((finding) => finding.message.endsWith(message))) return;
  journal.report("warning", "RESTART_UNSAFE", undefined, message);
}
