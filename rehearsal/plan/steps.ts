import { type Address, ZERO_ADDRESS } from "../../base/address";
import { formatNumber } from "../../base/count";
import type { Cursor } from "../../input/document/cursor";
import {
  anyOf,
  arrayOf,
  defined,
  described,
  duration,
  type HasSchema,
  type Schema,
  sectionOf,
  wholeNumber,
  withSchema,
} from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { tryParseDuration, tryParseSeconds, tryParseYesNo } from "../../input/units";
import { MAX_BLOCKS_AT_ONCE } from "../../simulator/rpc/mining";
import { CALL, readPlannedCall } from "./call";
import { EXPECTATIONS, readExpectations } from "./expectations";
import { NAME, NODES } from "./labels";
import { FORK, GAS_LIMIT, readFork, readGasLimit, readUpgrade, readWipe, UPGRADE } from "./node-changes";
import { GROUP } from "./node-groups";
import type { Action, PlanStep } from "./plan";
import type { Scope } from "./scope";
import { readPlannedTransitions, TRANSITIONS } from "./transitions";

export const REMARK = { description: "For people.", type: ["string", "number", "null"] };

type ActionReader = (cursor: Cursor, scope: Scope) => Action;

const MAX_WAIT_SECONDS = 10 * 365 * 86_400;
const MAX_DELAY_SECONDS = 3600;

const SLOW = sectionOf({ validators: NODES, seconds: duration(0, MAX_DELAY_SECONDS, "number") }, [
  "validators",
  "seconds",
]);
const VOTE = sectionOf({ by: NODES, add: NAME, drop: NAME, discard: NAME }, ["by"]);

const action = (description: string, schema: Schema, read: ActionReader): ActionReader & HasSchema =>
  withSchema(described(description, schema), read);

const onNodes = (kind: "offline" | "online" | "restart", description: string): ActionReader & HasSchema =>
  action(description, NODES, (cursor, { labels }) => ({ kind, validators: labels.nodes(cursor) }));

const ACTIONS: Readonly<Record<Action["kind"], ActionReader & HasSchema>> = {
  offline: onNodes("offline", "Stops nodes."),
  online: onNodes("online", "Starts nodes."),
  restart: onNodes("restart", "Stops nodes and starts them again."),
  slow: action("Delays the messages of nodes.", SLOW.schema, readSlow),
  partition: action(
    "Parts the nodes into groups that cannot reach each other.",
    { ...arrayOf({ ...anyOf(arrayOf(NODES), GROUP.schema) }), minItems: 1 },
    (cursor, scope) => ({ kind: "partition", groups: readGroups(cursor, scope) }),
  ),
  heal: action("Ends the partition.", { enum: [true, "yes", null, {}] }, (cursor) => {
    if (!isBare(cursor)) cursor.expected("no value: heal ends the whole partition");
    return { kind: "heal" };
  }),
  call: action("Sends a transaction.", CALL.schema, (cursor, scope) => ({
    kind: "call",
    ...readPlannedCall(cursor, scope),
  })),
  vote: action("Has nodes propose a change of the set in their block headers.", VOTE.schema, readVote),
  transition: action(
    "Adds entries of config.transitions, in Besu's spelling. Default block: the next.",
    TRANSITIONS,
    (cursor, scope) => ({ kind: "transition", transitions: readPlannedTransitions(cursor, scope) }),
  ),
  fork: action("Schedules a fork on nodes, and restarts them.", FORK.schema, readFork),
  upgrade: action("Restarts nodes with another release of Besu.", UPGRADE.schema, readUpgrade),
  gasLimit: action("Restarts nodes with another target-gas-limit.", GAS_LIMIT.schema, readGasLimit),
  wipe: action("Restarts nodes with no data, so that they sync from block 0.", NODES, readWipe),
  mine: action("Makes so many blocks.", wholeNumber(0, MAX_BLOCKS_AT_ONCE), (cursor) => ({
    kind: "mine",
    blocks: cursor.count(0, MAX_BLOCKS_AT_ONCE) ?? 0,
  })),
  wait: action("Lets time pass: 90, 5m or 7d.", duration(0, MAX_WAIT_SECONDS), (cursor) => {
    const wanted = "whole seconds, or a time such as 5m or 1h, up to ten years";
    return {
      kind: "wait",
      seconds: cursor.fitting(wanted, (text) => atMost(MAX_WAIT_SECONDS, tryParseSeconds(text))) ?? 0,
    };
  }),
  expect: action(
    "Fails the plan unless this holds.",
    { ...EXPECTATIONS.schema, minProperties: 1 },
    (cursor, scope) => ({ kind: "expect", expectations: readExpectations(cursor, scope) }),
  ),
};
const KINDS = Object.keys(ACTIONS) as Action["kind"][];
const STEP = sectionOf({ ...ACTIONS, note: REMARK });

export const STEPS = defined(
  "steps",
  arrayOf(anyOf({ const: "heal" }, { ...STEP.schema, oneOf: KINDS.map((kind) => ({ required: [kind] })) })),
);

export function readSteps(list: Cursor, scope: Scope): PlanStep[] {
  const steps: PlanStep[] = [];
  let blocks = 0;
  for (const [index, item] of list.items('a list of steps, each starting with "- "').entries()) {
    const step = readStep(item, index + 1, scope);
    if (step === undefined) continue;
    steps.push(step);
    scope.modes.pass(step);
    if (step.kind === "call") scope.lastCall = step.number;
    if (
      step.kind === "mine" &&
      blocks <= MAX_BLOCKS_AT_ONCE &&
      (blocks += step.blocks) > MAX_BLOCKS_AT_ONCE
    ) {
      const limit = `The plan passes ${formatNumber(MAX_BLOCKS_AT_ONCE)} blocks here, and each is really made.`;
      item.refuse("PLAN_TOO_LONG", { problem: limit, fix: "Mine fewer" });
    }
  }
  return steps;
}

function readStep(item: Cursor, number: number, scope: Scope): PlanStep | undefined {
  if (item.scalar?.toLowerCase() === "heal") return { kind: "heal", number, note: undefined };
  if (!isJsonObject(item.value)) {
    item.expected('an action and its value, such as "mine: 10"');
    return undefined;
  }
  const [firstKey = "", ...otherKeys] = Object.keys(item.value);
  if (
    item.value[firstKey] === null &&
    !/^(?:heal|note)$/i.test(firstKey) &&
    otherKeys.some((key) => !/^note$/i.test(key))
  ) {
    item.refuse("PLAN_VALUE_MISSING", {
      problem: "Its first key has no value",
      fix: "Indent the lines below that key further",
    });
    return undefined;
  }

  const members = item.keys(STEP.keys);
  const [kind, second] = KINDS.filter((each) => members[each].isPresent);
  if (kind === undefined) {
    // A key that is unknown has been refused, and was probably meant as the action.
    if (Object.keys(item.value).length > Number(members.note.isPresent)) return undefined;
    item.refuse("PLAN_VALUE_MISSING", {
      problem: "It has no action",
      fix: `Give one of ${KINDS.join(", ")}`,
    });
    return undefined;
  }
  if (second !== undefined) {
    item.refuse("PLAN_VALUE_INVALID", {
      problem: `It has both ${kind} and ${second}`,
      fix: 'Start a step for each with "- "',
    });
  }
  return { ...ACTIONS[kind](members[kind], scope), number, note: readRemark(members.note) };
}

/** Words for people, which may be left out or left empty. */
export function readRemark(cursor: Cursor): string | undefined {
  return (cursor.value ?? "") === "" ? undefined : cursor.text("text");
}

function readSlow(cursor: Cursor, { labels }: Scope): Action {
  const { validators, seconds } = cursor.keys(SLOW.keys);
  const wanted = `the seconds that a message takes, from 0 to ${MAX_DELAY_SECONDS}`;
  const delaySeconds =
    seconds.fitting(wanted, (text) => atMost(MAX_DELAY_SECONDS, tryParseDuration(text))) ?? 0;
  return { kind: "slow", validators: labels.nodes(validators), delaySeconds };
}

function atMost(most: number, seconds: number | bigint | undefined): number | undefined {
  return Number(seconds) <= most ? Number(seconds) : undefined;
}

/** The ways in which YAML and JSON let a key stand without a value. */
function isBare({ value, scalar }: Cursor): boolean {
  return scalar === undefined ? Object.keys(value ?? {}).length === 0 : tryParseYesNo(scalar) === true;
}

function readGroups(cursor: Cursor, { labels }: Scope): Address[][] {
  const isGroup = (item: unknown): boolean => Array.isArray(item) || isJsonObject(item);
  const wanted = "groups of validators, as in [[North, East], [South, West]]";
  if (!Array.isArray(cursor.value) || !cursor.value.every(isGroup)) {
    cursor.refuse("PLAN_VALUE_INVALID", { problem: "This is not a list of lists", fix: `Give ${wanted}` });
    return [];
  }
  const seen = new Set<Address>();
  return cursor.oneOrMore(wanted).map((item) => {
    const group = labels.nodeList(item);
    const repeated = group.find((validator) => seen.has(validator));
    if (repeated)
      item.refuse("PLAN_VALUE_INVALID", {
        problem: `${repeated} is in an earlier group too`,
        fix: "Keep it in one",
      });
    for (const validator of group) seen.add(validator);
    return group;
  });
}

function readVote(cursor: Cursor, { labels, modes }: Scope): Action {
  const members = cursor.keys(VOTE.keys);
  const ways = (["add", "drop", "discard"] as const).filter(
    (way) => members[way].isPresent || members[way].isRefused,
  );
  const [way] = ways;
  const by = labels.nodes(members.by);
  const subject = way ? labels.address(members[way], "validator") : ZERO_ADDRESS;
  if (ways.length !== 1)
    cursor.refuse("PLAN_VALUE_INVALID", {
      problem: "A vote is about one validator",
      fix: "Give one of add, drop or discard",
    });
  if (!modes.mayUseHeaders) cursor.refuse("VOTE_IN_CONTRACT_MODE", NO_VOTES_IN_CONTRACT_MODE);
  return { kind: "vote", by, subject, add: way === "discard" ? undefined : way === "add" };
}

export const NO_VOTES_IN_CONTRACT_MODE = {
  problem: "A contract names the validators here, so nodes take no votes",
  fix: "Change the set with a call step",
};
