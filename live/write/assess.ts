/** What a change would do to a running chain, set against what would happen without it. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { sentenceOf } from "../../base/words";
import type { Verdict } from "../../rehearsal/plan/plan";
import type { Rehearsal } from "../../rehearsal/result";
import { sentences } from "../../rehearsal/words";
import type { Evidence } from "./evidence";
import { findNotInCharge } from "./in-charge";
import {
  type Change,
  haltsByPendingChange,
  isWorse,
  type Outcome,
  outcomeOf,
  rehearseChange,
  type Rehearsed,
} from "./outcome";
import type { Sandbox, Trial } from "./sandbox";
import type { Waiting, WaitingChange } from "./waiting";

export type { Change };

export interface Assessment {
  /** On the chain after the change. "unknown" if consensus could not be rehearsed. */
  readonly verdict: Verdict | "unknown";
  /** What the change itself is to blame for. A "doubt" is a halted chain, or something that could not be shown. */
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

const NOTHING_WAITS: Waiting = { changes: [], unread: [], findings: [] };
/** Beyond so many waiting changes, they are tried only all together. */
const MOST_TRIED_SINGLY = 8;

interface Case extends Rehearsed, Outcome {
  /** The waiting changes that are mined in it. */
  readonly others: readonly WaitingChange[];
}

/** The rehearsal by which a change was judged, for a page to draw. */
export interface Course {
  /** The validators when it began. */
  readonly before: readonly Address[];
  readonly rehearsal: Rehearsal;
  /** The same without the change. */
  readonly without: Rehearsal;
}

export interface Assessed {
  readonly course?: Course;
  readonly assessment: Assessment;
  /** The new validators that were counted as offline. */
  readonly offline: readonly Address[];
}

export async function assess(evidence: Evidence, change: Change): Promise<Assessed> {
  const { rpc, sandbox } = evidence;
  const { message, sets, isAheadOfSwitch = false } = change;
  const alone = await rehearseChange(evidence, change);
  const { without, isNewSet, newcomers, logs } = alone;
  const waiting = isNewSet ? await evidence.waiting() : NOTHING_WAITS;
  const { worst, taken } = await worstCase(evidence, change, alone, waiting);
  const { harm, verdict, margin, after } = worst;
  const written = [...(message?.to ? [message.to] : []), ...logs.map(({ address }) => address)];
  const notInCharge = await findNotInCharge(rpc, sandbox, written, isAheadOfSwitch);

  const concerns = [...newcomers.concerns, ...waiting.findings, ...notInCharge].filter(
    ({ severity }) => severity !== "note",
  );
  const isDoomed = !isNewSet && haltsByPendingChange(without);
  const doubt = isDoomed
    ? "This change does not avert a halt that is already pending."
    : describeDoubt(sandbox, message?.to ? alone.after : undefined, without);
  const changesNothing = !isNewSet && harm === "none" && verdict !== "halts" && !sets;
  const isThereAnyway = ({ code, problem, fix }: Finding): boolean =>
    without.findings.some((one) => one.code === code && one.problem === problem && one.fix === fix);
  const { validators, quorum } = after;
  const before = sandbox.validators;
  const aboutValidators = [
    ...sandbox.findings.filter(({ code }) => DECISIVE_ASSUMPTIONS.includes(code)),
    ...newcomers.findings,
    ...worst.findings,
    ...waiting.findings,
    ...(taken.length > 0 ? [warning("CHANGE_WAITING", { problem: describeWaiting(taken), fix: WAIT })] : []),
  ];
  const assessment: Assessment = {
    verdict,
    risk: harm === "none" && (doubt !== undefined || concerns.length > 0) ? "doubt" : harm,
    reason: sentences(
      doubt,
      worst.others.length > 0 && sentenceOf({ problem: describeWaiting(worst.others) }),
      changesNothing ? "The validators stay the same." : (isDoomed ? without : worst).reason,
      ...concerns.map(({ problem }) => sentenceOf({ problem })),
    ),
    set: {
      ...{ validators, quorum, margin },
      added: alone.after.validators.filter((one) => !before.includes(one)),
      removed: before.filter((one) => !alone.after.validators.includes(one)),
    },
    findings: [
      ...notInCharge,
      ...(changesNothing ? [] : aboutValidators),
      ...alone.after.findings.filter(({ code }) => code === "CHANGE_PENDING"),
      ...alone.after.findings
        .filter(({ code, severity }) => severity !== "note" && !FINDINGS_LEFT_OUT.includes(code))
        .filter((finding) => !isThereAnyway(finding))
        .map((finding) => warning(finding.code, finding)),
    ],
  };
  return { assessment, offline: newcomers.offline, course: { before, rehearsal: after, without } };
}

/**
 * What waits may be mined before the change, with it or never, so the change is judged by the worst of those.
 * `taken` has the waiting changes, if they make a difference to the validators.
 */
async function worstCase(
  evidence: Evidence,
  change: Change,
  alone: Rehearsed,
  { changes, unread }: Waiting,
): Promise<{ worst: Case; taken: readonly WaitingChange[] }> {
  const atRisk = unread.flatMap(({ validator }) => validator ?? []);
  const caseWith = async (others: readonly WaitingChange[]): Promise<Case> => {
    const rehearsed = others.length > 0 ? await rehearseChange(evidence, change, others, alone) : alone;
    return { ...rehearsed, ...(await outcomeOf(evidence, rehearsed, atRisk)), others };
  };
  let worst = await caseWith([]);
  if (changes.length === 0) return { worst, taken: [] };
  const singly = changes.length > 1 && changes.length <= MOST_TRIED_SINGLY ? changes.map((one) => [one]) : [];
  let matters = false;
  for (const others of [changes, ...singly]) {
    const tried = await caseWith(others);
    if (tried.after.validators.join() === alone.after.validators.join()) continue;
    matters = true;
    if (isWorse(tried, worst)) worst = tried;
  }
  return { worst, taken: matters ? changes : [] };
}

const WAIT = "It is safest to let that take effect first";

function describeWaiting(changes: readonly WaitingChange[]): string {
  const descriptions = formatList(changes.map(({ description }) => description));
  return `Under way already, and taken in: ${descriptions}`;
}

/** @param withCall A try that begins with a call which the node says would succeed. */
function describeDoubt({ copy }: Sandbox, withCall: Trial | undefined, without: Trial): string | undefined {
  if (copy.isStalled || (without.verdict === "halts" && !haltsByPendingChange(without)))
    return `The chain seems to have stopped after block ${copy.pinned.number}, so nothing takes effect until it goes on.`;
  if (withCall?.steps[0]?.status !== "failed") return undefined;
  return `The node would run the call, but the copy cannot, so its effect on consensus is unknown. Give ${option("genesis")}.`;
}
