/** Writes moves down as a plan that `rehearse` reads and a person can review. */
import { Document, isMap, isSeq, visit } from "yaml";

import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { quorumSize } from "../../consensus/quorum";
import type { StepDocument } from "../plan/document";
import { isOrAre, Names, sentences } from "../words";
import type { Labelling } from "./labelling";
import type { Move } from "./moves";
import { headcountOf, marginOf, setAfter } from "./order";

export interface PlannedChange extends Omit<Move, "steps"> {
  /** For people: "Add North". */
  readonly description: string;
  /** These are as they stand after it. */
  readonly validatorCount: number;
  readonly quorum: number;
  readonly margin: number;
}

interface PlanOutline {
  readonly current: readonly Address[];
  readonly offline: ReadonlySet<Address>;
  /** Those that are online although the chain was seen without them. */
  readonly revived: readonly Address[];
  readonly moves: readonly Move[];
  readonly naming: Labelling;
}

/** Steps that belong together, and what to say above them. */
interface StepGroup {
  readonly comment: readonly string[];
  readonly steps: readonly StepDocument[];
}

export function draftPlan({ current, offline, revived, moves, naming }: PlanOutline): {
  text: string;
  summary: string;
  changes: PlannedChange[];
} {
  const { labels, refer } = naming;
  const names = new Names(labels);
  const check = (set: readonly Address[]): StepDocument => ({ expect: { validators: set.map(refer) } });
  const opening: StepGroup = {
    comment: [`At the start: ${describeStanding(current, offline)}`],
    steps: [
      ...(revived.length > 0 ? [{ online: revived.map(refer) }] : []),
      ...(offline.size > 0 ? [{ offline: [...offline].map(refer) }] : []),
      check(current),
    ],
  };

  const passages = [opening];
  const changes: PlannedChange[] = [];
  let set = current;
  for (const { steps, ...move } of moves) {
    set = setAfter(set, move);
    const description = describeMove(move, names);
    const margin = marginOf(headcountOf(set, offline));
    changes.push({
      ...move,
      description,
      validatorCount: set.length,
      quorum: quorumSize(set.length),
      margin,
    });
    const action = sentences(`${changes.length}. ${description}.`, describeVotes(move, offline));
    passages.push({
      comment: [action, `After it: ${describeStanding(set, offline)}`],
      steps: (move.add ?? move.remove) ? [...steps, check(set)] : steps,
    });
  }

  const lowest = Math.min(marginOf(headcountOf(current, offline)), ...changes.map(({ margin }) => margin));
  const summary =
    changes.length === 0
      ? "The chain already has the wanted set."
      : `${countOf(changes.length, "change")} in the safest order. At the narrowest point, ${describeMargin(lowest)}.`;
  const heading = [
    summary,
    "Finish each change before starting the next. If who is online changes, plan again.",
  ];
  return { text: formatPlan(labels, heading, passages), summary, changes };
}

function describeMove({ add, remove, account, election }: Omit<Move, "steps">, names: Names): string {
  const member = account && names.of(account);
  if (election === "admit") return `Admit ${member ?? ""}${add ? `, and add ${names.of(add)}` : ""}`;
  if (election === "expel")
    return `Vote out ${member ?? ""}${remove ? `, which drops ${names.of(remove)}` : ""}`;
  if (add && remove) return `Replace ${names.of(remove)} with ${names.of(add)}`;
  return add ? `Add ${names.of(add)}` : `Drop ${remove ? names.of(remove) : ""}`;
}

function describeVotes(move: Omit<Move, "steps">, offline: ReadonlySet<Address>): string {
  const { votesNeeded, account, add, commitDelay } = move;
  return sentences(
    commitDelay !== undefined
      ? `The owner commits it, and it counts ${countOf(commitDelay, "block")} later.`
      : votesNeeded === 0
        ? "Its member's own transaction is enough."
        : `It takes ${countOf(votesNeeded, "vote")}.`,
    account === undefined && "Nodes keep a proposal even after it has carried, so it is discarded.",
    add && (offline.has(add) ? "Its node is offline." : "Its node must be running and in sync first."),
  );
}

function describeStanding(set: readonly Address[], offline: ReadonlySet<Address>): string {
  const count = headcountOf(set, offline);
  return `${quorumSize(count.size)} of ${count.size} must sign and ${isOrAre(count.online)} online, so ${describeMargin(marginOf(count))}.`;
}

function describeMargin(margin: number): string {
  return margin === 0 ? "one more failure would stop the chain" : `${margin} more may fail`;
}

/** A line for each step. The YAML library quotes whatever would not be read back as the same text. */
function formatPlan(
  labels: Labelling["labels"],
  heading: readonly string[],
  passages: readonly StepGroup[],
): string {
  const commentOf = (lines: readonly string[]): string => lines.map((line) => ` ${line}`).join("\n");
  const document = new Document(
    {
      version: 1,
      labels: labels.size > 0 ? new Map([...labels].map(([address, label]) => [label, address])) : undefined,
      steps: passages.flatMap(({ steps }) => steps),
    },
    { aliasDuplicateObjects: false },
  );
  document.commentBefore = commentOf(heading);

  const list = document.get("steps");
  const steps = isSeq(list) ? list.items.filter(isMap) : [];
  visit(document, {
    Collection(_key, collection, ancestors) {
      collection.flow = ancestors.some((ancestor) => ancestor === list) && ancestors.at(-1) !== list;
    },
    Scalar(_key, scalar) {
      if (typeof scalar.value === "string" && /\p{C}/u.test(scalar.value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  let position = 0;
  for (const passage of passages) {
    const first = steps[position];
    if (first) Object.assign(first, { commentBefore: commentOf(passage.comment), spaceBefore: position > 0 });
    position += passage.steps.length;
  }
  return document.toString({ lineWidth: 0, doubleQuotedMinMultiLineLength: Infinity });
}
