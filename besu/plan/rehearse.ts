/** A plan on both engines. */
import path from "node:path";

import { type Finding, warning } from "../../base/findings";
import type { Release } from "../../consensus/rules/releases/release";
import type { PlanDocument } from "../../rehearsal/plan/document";
import type { Rehearsal } from "../../rehearsal/result";
import { isReal } from "../difference";
import type { BesuOptions } from "../options";
import type { Recording } from "../recording";
import { compareRuns, realSets, type SetPeriod } from "./compare";
import { type PreparedPlan, type PrepareOptions, preparePlan } from "./prepare";
import { PlanRun, type RealRun } from "./run";

export interface BesuRehearsal extends RealRun {
  readonly version: string;
  /** Whether no difference is a real one. */
  readonly agrees: boolean;
  /** The last block, if the chain halted. */
  readonly haltedAfter: number | undefined;
  readonly sets: readonly SetPeriod[];
  readonly nodeCount: number;
}

export interface BothRuns {
  readonly rehearsal: Rehearsal;
  readonly besu: BesuRehearsal;
  readonly recording: Recording;
}

/** Runs a plan in the simulator, by the rules of this Besu's release, and then on one Besu process for each node. */
export async function rehearseOnBesu(
  plan: string | PlanDocument,
  options: PrepareOptions & BesuOptions,
): Promise<BothRuns> {
  const { version } = options.besu;
  const prepared = await preparePlan(plan, { ...options, besuVersion: options.besuVersion ?? version });
  const findings = [...prepared.rehearsal.findings, ...unshownUpgrades(prepared, version)];
  const rehearsal = { ...prepared.rehearsal, findings };
  return PlanRun.on(prepared, options, 0, async (planRun) => {
    const real = await planRun.run();
    const differences = compareRuns(rehearsal, real);
    const besu = {
      ...{ version, agrees: !differences.some(isReal), nodeCount: prepared.nodes.length },
      ...{ ...real, differences, sets: realSets(real) },
      haltedAfter: real.verdict === "halts" ? real.blocks.length : undefined,
    };
    return { rehearsal, besu, recording: await planRun.recording(recordingNameOf(plan)) };
  });
}

/** Real nodes all run the one release that is installed, before an upgrade and after it. */
function unshownUpgrades({ steps, rules }: PreparedPlan, installed: Release): Finding[] {
  return steps.flatMap(({ step }) => {
    if (step.kind !== "upgrade") return [];
    const absent = step.release === installed ? rules.release : step.release;
    if (absent === installed) return [];
    const shown = `On Besu, step ${step.number} only restarts its nodes with their data, under the installed ${installed}`;
    return warning("BESU_VERSION_UNUSED", {
      problem: `${shown}. That shows whether the chain survives the restart. It does not show whether Besu ${absent} starts with this genesis and this data, or works beside ${installed}: only the simulator follows ${absent}`,
      fix: `To see the genesis run on ${absent}, rehearse again with that release's program`,
    });
  });
}

export function recordingNameOf(plan: string | PlanDocument | undefined): string {
  return typeof plan === "string" ? path.parse(plan).name : "plan";
}
