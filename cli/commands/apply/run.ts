import { note } from "../../../base/findings";
import { parseWholeNumber } from "../../../input/units";
import { applyPlan } from "../../../live/apply/apply";
import type { ManyKeyFlags, WriteFlags } from "../../flags/write";
import { findSigners } from "../../options/key";
import { rehearsalOptionsFrom } from "../../options/rehearsal";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl, parseBlockFlag } from "../../options/values";
import { writerOptionsFrom } from "../../options/write";
import { barForEach, type Output } from "../../output";
import { commandToGoOn, formatApplied, formatDoneStep } from "./format";
import { votersOf } from "./voters";

interface Options extends Omit<WriteFlags, "keyFile" | "keystore">, ManyKeyFlags {
  readonly voterRpc?: readonly string[];
  readonly list?: string;
  readonly journal?: string;
  readonly since?: string;
  readonly done?: string;
}

export async function run([plan = ""]: readonly string[], flags: Options, output: Output): Promise<0 | 1> {
  assertNotUrl(plan);
  const rpc = await requireRpc(flags);
  const applied = await applyPlan(rpc, plan, {
    ...(await writerOptionsFrom(flags, output)),
    members: (await rehearsalOptionsFrom({ list: flags.list }, output)).members,
    voters: await votersOf(rpc, flags),
    journalFile: flags.journal,
    sinceBlock: parseBlockFlag(flags.since, "--since"),
    doneStep: flags.done === undefined ? undefined : Number(parseWholeNumber(flags.done, "--done")),
    signers: await findSigners(flags, output),
    onStepDone: (step) => output.report([note("STEP_DONE", { problem: formatDoneStep(step) })]),
    onFinding: (finding) => output.report([finding]),
    onSearchProgress: barForEach("Looking for the plan's calls", output),
  });

  const command = commandToGoOn(applied, plan, flags);
  output.result({ ...applied, pause: applied.pause && { ...applied.pause, command } }, () =>
    formatApplied(applied, command),
  );
  return applied.status === "paused" ? 1 : 0;
}
