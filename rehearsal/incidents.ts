/** The steps that happen to nodes. */
import type { Incident } from "../simulator/consensus/conditions";
import { applyFault } from "../simulator/faults";
import type { StepOf } from "./plan/plan";
import { reportRestart } from "./restarts";
import type { Stage } from "./stage";

export type IncidentStep = StepOf<"offline" | "online" | "restart" | "slow" | "partition" | "heal">;

export async function runIncident(stage: Stage, step: IncidentStep): Promise<void> {
  const incident = incidentOf(stage, step);
  const cause = {
    step: step.number,
    sentence: `Step ${step.number} ${describeIncident(stage, step, incident)}.`,
  };
  await reportRestart(stage, step.number, incident);
  const strandedCount = stage.conditions.stranded.size;
  await applyFault(stage.node, incident);
  const isHarmless = step.kind === "restart" && stage.conditions.stranded.size === strandedCount;
  const isRelief =
    isHarmless || ["online", "heal"].includes(step.kind) || (step.kind === "slow" && step.delaySeconds === 0);
  if (!isRelief)
    stage.chronicle.noteIncident(
      cause,
      incident.kind === "partition" ? incident.groups.flat() : incident.validators,
    );
  await stage.look(cause);
}

function incidentOf(stage: Stage, step: IncidentStep): Incident {
  if (step.kind === "heal") return { kind: "partition", groups: [] };
  if (step.kind === "partition") return { kind: "partition", groups: step.groups };
  const all = step.kind === "online" ? [...stage.conditions.offline] : stage.running;
  const validators = step.validators === "all" ? all : step.validators;
  return step.kind === "slow"
    ? { kind: "slow", validators, delaySeconds: step.delaySeconds }
    : { kind: step.kind, validators };
}

function describeIncident({ journal }: Stage, step: IncidentStep, incident: Incident): string {
  if (incident.kind === "partition")
    return step.kind === "heal" ? "heals the partition" : "splits the network";
  const who = journal.names.list(incident.validators);
  switch (incident.kind) {
    case "offline":
      return `takes ${who} offline`;
    case "online":
      return `brings ${who} online`;
    case "restart":
      return `restarts ${who}`;
    case "slow":
      return incident.delaySeconds === 0
        ? `ends the delay of ${who}`
        : `delays the messages of ${who} by ${incident.delaySeconds} s`;
  }
}
