/** What one change does to the validators: rehearsed on the copy, then counted again by what the nodes show. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import { sentenceOf } from "../../base/words";
import type { WorldState } from "../../evm/world-state";
import type { PlanDocument, StepDocument } from "../../rehearsal/plan/document";
import type { Verdict } from "../../rehearsal/plan/plan";
import { type PlanWording, sentences } from "../../rehearsal/words";
import { countingStep, removalVotesIn, withMajorityOfOne } from "./ballots";
import { joinersByCommit } from "./committee";
import type { Evidence } from "./evidence";
import type { Team } from "./known-nodes";
import { type Newcomers, vetNewcomers } from "./newcomers";
import type { Message } from "./prepare";
import type { Trial } from "./sandbox";
import type { WaitingChange } from "./waiting";

export interface Change {
  /** For people, in one line: `activate(0x…)`. */
  readonly description: string;
  /** The transaction, if there is one. */
  readonly message?: Message | undefined;
  /** What it is meant to lead to, as steps of a plan: the call that a proposal makes once it has passed, say. */
  readonly whenPassed?: readonly StepDocument[] | undefined;
  /** Has the registry's committee or Validator Config's signers judged too. */
  readonly sets?: Pick<PlanDocument, "registry" | "validatorConfig"> | undefined;
  /** Says that it prepares a validator contract which is to be put in charge later. */
  readonly isAheadOfSwitch?: boolean | undefined;
}

export type Harm = "none" | "no-margin" | "halt";

export interface Rehearsed {
  readonly without: Trial;
  readonly after: Trial;
  readonly newcomers: Newcomers;
  /** Whether it leads to other validators than there would be anyway. */
  readonly isNewSet: boolean;
  /** The first try, which shows what the change itself writes to. */
  readonly logs: Trial["logs"];
}

export interface Outcome {
  readonly harm: Harm;
  readonly verdict: Verdict;
  readonly margin: number;
  readonly reason: string;
  /** Why some validators that have been signing cannot be counted on. */
  readonly findings: readonly Finding[];
}

const NO_NEWCOMERS: Newcomers = { online: [], offline: [], findings: [], concerns: [] };

/**
 * Tries the chain with the change and without it.
 * @param others Changes that are tried with it, and not without it.
 * @param alone The same change with no others.
 */
export async function rehearseChange(
  evidence: Evidence,
  change: Change,
  others: readonly WaitingChange[] = [],
  alone?: Rehearsed,
): Promise<Rehearsed> {
  const { sandbox, vouching } = evidence;
  const { message, whenPassed = [], sets } = change;
  const before = sandbox.validators;
  const neededBack = await sandbox.neededBack();
  // Enough for every validator to have its turn, and to cast its vote again if an epoch's end has cleared it.
  const letSettle = { mine: 2 * before.length + 2 };
  const steps = [...(message?.to ? [callStep(message)] : []), ...whenPassed];
  const ownSteps = steps.length - whenPassed.length;
  const otherSteps = others.map(({ step }) => step);
  const withCreation = (state: WorldState): WorldState | Promise<WorldState> =>
    message && !message.to ? sandbox.afterCreating(state, message) : state;

  // The first try shows who joins and which ballots are cast.
  const firstTry = await sandbox.try(
    { ...sets, steps: [...steps, ...otherSteps, letSettle] },
    { online: neededBack, edit: withCreation },
  );
  const logs = alone?.logs ?? firstTry.logs;
  const ballots = removalVotesIn(logs, sandbox.validatorContract);
  const joiners = firstTry.history.validators.filter((one) => !before.includes(one));
  const isOwn = (one: Address): boolean => alone?.after.history.validators.includes(one) ?? true;
  const joining = {
    own: [...joiners.filter(isOwn), ...(await joinersByCommit(sandbox, logs)), ...(await sandbox.unproven())],
    others: joiners.filter((one) => !isOwn(one)),
    before,
    after: firstTry.validators,
  };
  const isAnybodyNew = joining.own.length + joiners.length + (vouching.candidates?.length ?? 0) > 0;
  const newcomers = isAnybodyNew ? vetNewcomers(await evidence.nodes(), joining, vouching) : NO_NEWCOMERS;
  const assumptions = {
    offline: newcomers.offline,
    online: [...neededBack, ...newcomers.online],
    wording: wordingOfChange(ownSteps, steps.length + ballots.length, others),
  };

  const without = alone?.without ?? (await sandbox.try({ ...sets, steps: [letSettle] }, assumptions));
  const after = await sandbox.try(
    { ...sets, steps: [...steps, ...ballots.map(countingStep), ...otherSteps, letSettle] },
    { ...assumptions, edit: (state) => withCreation(ballots.reduce(withMajorityOfOne, state)) },
  );
  return { without, after, newcomers, logs, isNewSet: after.validators.join() !== without.validators.join() };
}

/** @param atRisk Validators that a transaction which nobody can read may take out. */
export async function outcomeOf(
  evidence: Evidence,
  { without, after, isNewSet }: Rehearsed,
  atRisk: readonly Address[],
): Promise<Outcome> {
  const { verdict, margin, quorum, validators } = after;
  const rehearsed = {
    harm: harmOf(without, after, isNewSet),
    verdict,
    margin,
    reason: haltOf(after) ?? after.reason,
  };
  if (!isNewSet) return { ...rehearsed, findings: [] };

  const nodes = await evidence.nodes();
  const teamOf = ({ available }: Trial): Team =>
    nodes.teamAmong(available.filter((one) => !atRisk.includes(one)));
  const { size, findings } = teamOf(after);
  const left = size - quorum;
  if (left >= margin || verdict === "halts") return { ...rehearsed, findings };
  // Where too few can be counted on already, a change that makes up some of the lack is a repair.
  const isRepair = left > teamOf(without).size - without.quorum;
  const harm = left < 0 && !isRepair ? "halt" : left <= 0 ? "no-margin" : "none";
  const count = `Afterwards ${quorum} of the ${validators.length} validators must sign, and ${left > 0 ? "" : "only "}${size} can be counted on.`;
  return {
    harm: worseOf(rehearsed.harm, harm),
    verdict: left < 0 ? "halts" : "degraded",
    margin: left,
    reason: sentences(count, ...findings.map(({ problem }) => sentenceOf({ problem }))),
    findings,
  };
}

const HARMS: readonly Harm[] = ["none", "no-margin", "halt"];

function worseOf(a: Harm, b: Harm): Harm {
  return HARMS.indexOf(a) >= HARMS.indexOf(b) ? a : b;
}

export function isWorse(a: Outcome, b: Outcome): boolean {
  return a.harm === b.harm ? a.margin < b.margin : worseOf(a.harm, b.harm) === a.harm;
}

function callStep({ from, to, data, valueWei = 0n }: Message): StepDocument {
  return { call: { from, to, data, value: valueWei.toString() } };
}

function harmOf(without: Trial, after: Trial, isNewSet: boolean): Harm {
  if (haltOf(after) !== undefined && haltOf(without) === undefined) return "halt";
  // A halt that is only pending excuses no change that stops the chain in a way of its own.
  if (after.verdict === "halts" && isNewSet && haltsByPendingChange(without)) return "halt";
  const tight = ({ findings }: Trial): number => findings.filter(({ code }) => code === "NO_MARGIN").length;
  return tight(after) > tight(without) || (isNewSet && after.margin <= 0) ? "no-margin" : "none";
}

/** Whether a try with no change ends in a halt because of a commit or a rotation from before. */
export function haltsByPendingChange({ verdict, validators, history }: Trial): boolean {
  return verdict === "halts" && history.periods[0]?.validators.join() !== validators.join();
}

/** Why the chain stops, now or when a committed committee takes over. */
function haltOf({ verdict, reason, findings }: Trial): string | undefined {
  return verdict === "halts"
    ? reason
    : findings.find(({ code }) => code === "PENDING_COMMITTEE_HALTS")?.message;
}

/** The user wrote no plan. Its steps are the change, then what that leads to, up to `lastOwn`, and then the others. */
function wordingOfChange(ownSteps: number, lastOwn: number, others: readonly WaitingChange[]): PlanWording {
  const other = (step: number): string | undefined =>
    step > lastOwn ? (others[step - lastOwn - 1] ?? others.at(-1))?.description : undefined;
  return {
    plan: "The rehearsal",
    subject(step) {
      if (other(step)) return `Then ${other(step)}`;
      return step <= ownSteps ? "This change" : "Once it has passed, it";
    },
    step: (step) => other(step) ?? "this change",
  };
}
