/** What a change would do to a running chain, set against what would happen without it. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import type { WorldState } from "../../evm/world-state";
import type { PlanDocument, StepDocument } from "../../rehearsal/plan/document";
import type { Verdict } from "../../rehearsal/plan/plan";
import { type PlanWording, sentences } from "../../rehearsal/words";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { countingStep, removalVotesIn, withMajorityOfOne } from "./ballots";
import { probeNode } from "./candidate";
import { joinersByCommit } from "./committee";
import type { Message } from "./prepare";
import type { Sandbox, Trial } from "./sandbox";

export interface Change {
  /** For people, in one line: `activate(0x…)`. */
  readonly description: string;
  /** The transaction, if there is one. */
  readonly message?: Message | undefined;
  /** What it is meant to lead to, as steps of a plan: the call that a proposal makes once it has passed, say. */
  readonly whenPassed?: readonly StepDocument[] | undefined;
  /** Has the registry's committee or Validator Config's signers judged too. */
  readonly sets?: Pick<PlanDocument, "registry" | "validatorConfig"> | undefined;
}

export interface Vouching {
  /** The nodes of validators that are to join. */
  readonly candidates?: readonly NodeSource[] | undefined;
  /** Takes the operator's word for every new validator's node. */
  readonly assumeOnline?: boolean | undefined;
}

export interface Assessment {
  /** On the chain after the change. "unknown" if consensus could not be rehearsed. */
  readonly verdict: Verdict | "unknown";
  /** What the change itself is to blame for. A "doubt" is a halted chain, or a copy that cannot follow the call. */
  readonly risk: "none" | "doubt" | "no-margin" | "halt";
  readonly reason: string;
  /** The validators afterwards, unless the verdict is unknown. */
  readonly set:
    | (Pick<Trial, "validators" | "quorum" | "margin"> &
        Readonly<Record<"added" | "removed", readonly Address[]>>)
    | undefined;
  readonly findings: readonly Finding[];
}

export const NOT_BFT: Assessment = {
  verdict: "unknown",
  risk: "none",
  reason: "The chain is not QBFT or IBFT, so the call was simulated but consensus was not rehearsed.",
  set: undefined,
  findings: [],
};

/** The reason says these already, or they are about a plan and not about one change. */
const FINDINGS_LEFT_OUT: readonly Code[] = [
  "CHAIN_HALTS",
  "PENDING_COMMITTEE_HALTS",
  "NO_MARGIN",
  "MARGIN_EXHAUSTED",
  "VALIDATORS_ABSENT",
  "SENDER_UNFUNDED",
  "COMMITTEE_UNCOMMITTED",
  "START_TIME_ASSUMED",
];
/** Of the copy's assumptions, those that can change a verdict. */
const DECISIVE_ASSUMPTIONS: readonly Code[] = [
  "VALIDATOR_OFFLINE",
  "ASSUMED_NO_TRANSITIONS",
  "GENESIS_OUTDATED",
  "BESU_NEWER",
  "BESU_VERSION_UNUSED",
];

export async function assess(
  rpc: RpcClient,
  sandbox: Sandbox,
  change: Change,
  vouching: Vouching,
): Promise<Assessment> {
  const { message, whenPassed = [], sets } = change;
  const before = sandbox.validators;
  const neededBack = await sandbox.neededBack();
  // Enough for every validator to have its turn, and to cast its vote again if an epoch's end has cleared it.
  const letSettle = { mine: 2 * before.length + 2 };
  const steps = [...(message?.to ? [callStep(message)] : []), ...whenPassed];
  const ownSteps = steps.length - whenPassed.length;
  const withCreation = (state: WorldState): WorldState | Promise<WorldState> =>
    message && !message.to ? sandbox.afterCreating(state, message) : state;

  // The first try shows who joins and which ballots are cast.
  const firstTry = await sandbox.try(
    { ...sets, steps: [...steps, letSettle] },
    { online: neededBack, edit: withCreation },
  );
  const ballots = removalVotesIn(firstTry.logs, sandbox.validatorContract);
  const newcomers = firstTry.history.validators.filter((one) => !before.includes(one));
  const { ready, absent, findings } = await checkNewcomers(
    rpc,
    [...newcomers, ...(await joinersByCommit(sandbox, firstTry.logs)), ...(await sandbox.unproven())],
    before,
    vouching,
  );
  const assumptions = {
    offline: absent,
    online: [...neededBack, ...ready],
    wording: wordingOfChange(ownSteps),
  };

  const without = await sandbox.try({ ...sets, steps: [letSettle] }, assumptions);
  const after = await sandbox.try(
    { ...sets, steps: [...steps, ...ballots.map(countingStep), letSettle] },
    { ...assumptions, edit: (state) => withCreation(ballots.reduce(withMajorityOfOne, state)) },
  );

  const { validators, quorum, margin, verdict } = after;
  const added = validators.filter((one) => !before.includes(one));
  const removed = before.filter((one) => !validators.includes(one));
  const isNewSet = validators.join() !== without.validators.join();
  const harm = harmOf(without, after, isNewSet);
  const doubt = describeDoubt(sandbox, ownSteps > 0 ? after : undefined, without);
  const changesNothing = !isNewSet && harm === "none" && after.verdict !== "halts" && !sets;
  const isThereAnyway = ({ code, problem, fix }: Finding): boolean =>
    without.findings.some((one) => one.code === code && one.problem === problem && one.fix === fix);
  return {
    verdict,
    risk: harm === "none" && doubt ? "doubt" : harm,
    reason: sentences(
      doubt,
      changesNothing ? "The validators stay the same." : (haltOf(after) ?? after.reason),
    ),
    set: { validators, quorum, margin, added, removed },
    findings: [
      ...(changesNothing
        ? []
        : [...sandbox.findings.filter(({ code }) => DECISIVE_ASSUMPTIONS.includes(code)), ...findings]),
      ...after.findings
        .filter(({ code, severity }) => severity !== "note" && !FINDINGS_LEFT_OUT.includes(code))
        .filter((finding) => !isThereAnyway(finding))
        .map((finding) => warning(finding.code, finding)),
    ],
  };
}

function callStep({ from, to, data, valueWei = 0n }: Message): StepDocument {
  return { call: { from, to, data, value: valueWei.toString() } };
}

/** Sorts new validators by whether there is reason to think that their nodes run. */
async function checkNewcomers(
  rpc: RpcClient,
  newcomers: readonly Address[],
  validators: readonly Address[],
  { candidates = [], assumeOnline = false }: Vouching,
): Promise<{ ready: Address[]; absent: Address[]; findings: Finding[] }> {
  const ready: Address[] = [];
  const strangers: Address[] = [];
  const findings: Finding[] = [];
  for (const probe of await Promise.all(candidates.map((node) => probeNode(rpc, clientFor(node))))) {
    if ("fault" in probe) findings.push(warning("CANDIDATE_NOT_READY", probe.fault));
    else if ([...newcomers, ...validators].includes(probe.validator)) ready.push(probe.validator);
    else strangers.push(probe.validator);
  }
  const absent = assumeOnline ? [] : newcomers.filter((one) => !ready.includes(one));
  if (absent.length > 0) {
    const fact = `${formatList(absent)} ${absent.length === 1 ? "counts" : "count"} as offline`;
    const found = strangers.length > 0 ? `. Found instead: ${formatList(strangers)}` : "";
    const words =
      candidates.length === 0
        ? {
            problem: `${fact}, since nothing shows a running node`,
            fix: `Give its URL with ${option("candidates")}, or vouch for it with ${option("assumeOnline", true)}`,
          }
        : {
            problem: `${fact}: no node given with ${option("candidates")} is both ready and has that address${found}`,
          };
    findings.push(warning("CANDIDATE_UNPROVEN", words));
  }
  return { ready, absent, findings };
}

function harmOf(without: Trial, after: Trial, isNewSet: boolean): Assessment["risk"] {
  if (haltOf(after) !== undefined && haltOf(without) === undefined) return "halt";
  const tight = ({ findings }: Trial): number => findings.filter(({ code }) => code === "NO_MARGIN").length;
  return tight(after) > tight(without) || (isNewSet && after.margin <= 0) ? "no-margin" : "none";
}

/** Why the chain stops, now or when a committed committee takes over. */
function haltOf({ verdict, reason, findings }: Trial): string | undefined {
  return verdict === "halts"
    ? reason
    : findings.find(({ code }) => code === "PENDING_COMMITTEE_HALTS")?.message;
}

/** @param withCall A try that begins with a call which the node says would succeed. */
function describeDoubt({ copy }: Sandbox, withCall: Trial | undefined, without: Trial): string | undefined {
  if (copy.isStalled || without.verdict === "halts")
    return `The chain seems to have stopped after block ${copy.pinned.number}, so nothing takes effect until it goes on.`;
  if (withCall?.steps[0]?.status !== "failed") return undefined;
  return `The node would run the call, but the copy cannot, so its effect on consensus is unknown. Give ${option("genesis")}.`;
}

/** The user wrote no plan. Its first `ownSteps` steps are the change, and the rest is what the change leads to. */
function wordingOfChange(ownSteps: number): PlanWording {
  return {
    plan: "The rehearsal",
    subject: (step) => (step <= ownSteps ? "This change" : "Once it has passed, it"),
    step: () => "this change",
  };
}
