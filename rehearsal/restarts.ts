/** What a rehearsal says of restarting GoQuorum nodes. */

import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { type Finding, warning } from "../base/findings";
import { describeRestartRisk, describeStranded, type RestartRisk } from "../consensus/restart";
import type { Incident } from "../simulator/consensus/conditions";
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
  const problem = describeRestartRisk(risk, (validators) => names.list(validators));
  return warning("RESTART_UNSAFE", { problem });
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

/** For an incident that is about to happen. A node that only stops has not yet failed to come back. */
export async function reportRestart(stage: Stage, step: number, incident: Incident): Promise<void> {
  if (incident.kind === "partition" || incident.kind === "slow") return;
  const { journal, conditions, set } = stage;
  const { kind, validators } = incident;
  const stranded = kind === "offline" ? [] : validators.filter((one) => conditions.stranded.has(one));
  if (stranded.length > 0) {
    const words = {
      problem: `Step ${step} starts nodes that stopped too soon after a change of validators. ${describeStranded(journal.names.list(stranded))}`,
    };
    journal.report("error", "RESTART_UNSAFE", step, words);
  }

  const isAffected = (one: Address): boolean =>
    kind === "restart" || (kind === "offline" && set.members.includes(one));
  const stopped = validators.filter((one) => !conditions.offline.has(one) && isAffected(one));
  const risk = stopped.length > 0 ? await restartRiskNow(stage.node) : undefined;
  if (risk === undefined) return;
  const fact = `Step ${step} ${kind === "restart" ? "restarts" : "stops"} ${journal.names.list(stopped)} too soon after a change of validators.`;
  // On a chain that goes on, a newcomer proposes sooner than real nodes can be restarted.
  const isImminent =
    risk.kind === "coming" &&
    stage.next !== undefined &&
    risk.validators.some((one) => !conditions.offline.has(one));
  const severity = kind === "restart" && (risk.kind === "fatal" || isImminent) ? "error" : "warning";
  const { problem, fix } = restartWarning(risk, journal.names);
  journal.report(severity, "RESTART_UNSAFE", step, { problem: `${fact} ${problem}`, fix });
  journal.restartRisks.add(describeRestartRisk(risk));
}

/** A plan can end well and leave a chain that the next restart halts. */
export async function reportRestartRisk({ node, journal }: Stage): Promise<void> {
  const risk = await restartRiskNow(node);
  if (risk === undefined || journal.restartRisks.has(describeRestartRisk(risk))) return;
  journal.findings.push(restartWarning(risk, journal.names));
}
