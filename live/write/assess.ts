/** What a change would do to a running chain, set against what would happen without it. */
import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { WorldState } from "../../evm/world-state";
import type { PlanDocument, StepDocument } from "../../rehearsal/plan/document";
import type { Verdict } from "../../rehearsal/plan/plan";
import { sentences } from "../../rehearsal/words";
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
  readonly candidates?: readonly RpcClient[] | undefined;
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
const UNSAID = [
  ...["CHAIN_HALTS", "PENDING_COMMITTEE_HALTS", "NO_MARGIN", "MARGIN_EXHAUSTED", "VALIDATORS_ABSENT"],
  ...["SENDER_UNFUNDED", "COMMITTEE_UNCOMMITTED", "START_TIME_ASSUMED"],
];
/** Of the copy's assumptions, those that can change a verdict. */
const WEIGHTY = [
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
  const settle = { mine: 2 * before.length + 2 };
  const steps = [...(message?.to ? [callStep(message)] : []), ...whenPassed];
  const ownSteps = steps.length - whenPassed.length;
  const created = (state: WorldState): WorldState | Promise<WorldState> =>
    message && !message.to ? sandbox.afterCreating(state, message) : state;

  // The first try shows who joins and which ballots are cast.
  const scout = await sandbox.try(
    { ...sets, steps: [...steps, settle] },
    { online: neededBack, edit: created },
  );
  const ballots = removalVotesIn(scout.logs, sandbox.validatorContract);
  const newcomers = scout.history.validators.filter((one) => !before.includes(one));
  const { ready, absent, findings } = await vouch(
    rpc,
    [...newcomers, ...(await joinersByCommit(sandbox, scout.logs)), ...(await sandbox.unproven())],
    before,
    vouching,
  );
  const assumptions = { offline: absent, online: [...neededBack, ...ready] };

  const without = await sandbox.try({ ...sets, steps: [settle] }, assumptions);
  const after = await sandbox.try(
    { ...sets, steps: [...steps, ...ballots.map(countingStep), settle] },
    { ...assumptions, edit: (state) => created(ballots.reduce(withMajorityOfOne, state)) },
  );

  const { validators, quorum, margin, verdict } = after;
  const added = validators.filter((one) => !before.includes(one));
  const removed = before.filter((one) => !validators.includes(one));
  const isNewSet = validators.join() !== without.validators.join();
  const harm = harmOf(without, after, isNewSet);
  const reword = (text: string): string => inWordsOfChange(text, ownSteps);
  const doubt = describeDoubt(sandbox, ownSteps > 0 ? after : undefined, without);
  const isQuiet = !isNewSet && harm === "none" && after.verdict !== "halts" && !sets;
  const said = new Set(without.findings.map(({ code, message: text }) => code + text));
  return {
    verdict,
    risk: harm === "none" && doubt ? "doubt" : harm,
    reason: sentences(
      doubt,
      isQuiet ? "The validators stay the same." : reword(haltOf(after) ?? after.reason),
    ),
    set: { validators, quorum, margin, added, removed },
    findings: [
      ...(isQuiet ? [] : [...sandbox.findings.filter(({ code }) => WEIGHTY.includes(code)), ...findings]),
      ...after.findings
        .filter(({ code, message: text }) => !UNSAID.includes(code) && !said.has(code + text))
        .filter(({ severity }) => severity !== "note")
        .map(({ code, message: text }) => warning(code, { problem: reword(text) })),
    ],
  };
}

function callStep({ from, to, data, valueWei = 0n }: Message): StepDocument {
  return { call: { from, to, data, value: valueWei.toString() } };
}

/** Sorts new validators by whether there is reason to think that their nodes run. */
async function vouch(
  rpc: RpcClient,
  newcomers: readonly Address[],
  validators: readonly Address[],
  { candidates = [], assumeOnline = false }: Vouching,
): Promise<{ ready: Address[]; absent: Address[]; findings: Finding[] }> {
  const ready: Address[] = [];
  const strangers: Address[] = [];
  const findings: Finding[] = [];
  for (const probe of await Promise.all(candidates.map((node) => probeNode(rpc, node)))) {
    if ("fault" in probe) findings.push(warning("CANDIDATE_NOT_READY", { problem: probe.fault }));
    else if ([...newcomers, ...validators].includes(probe.validator)) ready.push(probe.validator);
    else strangers.push(probe.validator);
  }
  const absent = assumeOnline ? [] : newcomers.filter((one) => !ready.includes(one));
  if (absent.length > 0) {
    const fact = `${formatList(absent)} ${absent.length === 1 ? "counts" : "count"} as offline`;
    const wayOut =
      candidates.length === 0
        ? ", since nothing shows a running node. Give its URL with --candidate-rpc, or vouch for it with --assume-online."
        : ": no node given with --candidate-rpc is both ready and has that address.";
    const found = strangers.length > 0 ? ` Found instead: ${formatList(strangers)}.` : "";
    findings.push(warning("CANDIDATE_UNPROVEN", { problem: fact + wayOut + found }));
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
  return "The node would run the call, but the copy cannot, so its effect on consensus is unknown. Give --genesis.";
}

/** A rehearsal speaks of a plan's steps. */
function inWordsOfChange(text: string, ownSteps: number): string {
  return text
    .replace(/\b([Ss])tep (\d+)/g, (_, initial: string, number: string) => {
      const subject = Number(number) <= ownSteps ? "this change" : "once it has passed, it";
      return initial === "S" ? subject.charAt(0).toUpperCase() + subject.slice(1) : "this change";
    })
    .replaceAll("The plan ends", "The rehearsal ends");
}
