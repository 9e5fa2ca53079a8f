import { type Address, ZERO_ADDRESS } from "../../base/address";
import { formatNumber } from "../../base/count";
import { isJsonObject } from "../../input/json";
import { parseSeconds } from "../../input/units";
import { MAX_BLOCKS_AT_ONCE } from "../../simulator/rpc/mining";
import { parseInteger } from "../../storage/scalars";
import { readCall } from "./call";
import { readExpectations } from "./expectations";
import type { Field } from "./field";
import type { Action, Step } from "./plan";
import type { Scope } from "./scope";
import { readPlannedTransitions } from "./transitions";

const KINDS: readonly Action["kind"][] = [
  ...(["offline", "online", "restart", "slow", "partition", "heal"] as const),
  ...(["call", "vote", "transition", "mine", "wait", "expect"] as const),
];
const MAX_WAIT_SECONDS = 10 * 365 * 86_400;
const MAX_DELAY_SECONDS = 3600;

export function readSteps(list: Field, scope: Scope): Step[] {
  const steps: Step[] = [];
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
      item.refuse("PLAN_TOO_LONG", { problem: `${limit} Mine fewer` });
    }
  }
  return steps;
}

function readStep(item: Field, number: number, scope: Scope): Step | undefined {
  if (item.value === "heal") return { kind: "heal", number, note: undefined };
  if (!isJsonObject(item.value)) {
    item.expected('an action and its value, such as "mine: 10"');
    return undefined;
  }
  const [firstKey = "", ...otherKeys] = Object.keys(item.value);
  if (item.value[firstKey] === null && firstKey !== "heal" && otherKeys.some((key) => key !== "note")) {
    item.refuse("PLAN_VALUE_MISSING", {
      problem: "Its first key has no value. Indent the lines below that key further",
    });
    return undefined;
  }

  const hasErrors = scope.watchForErrors();
  const members = item.members([...KINDS, "note"]);
  const [kind, second] = KINDS.filter((each) => members[each].isGiven);
  if (kind === undefined) {
    if (hasErrors()) return undefined;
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
  const note = members.note.remark();
  return { ...readAction(kind, members[kind], scope), number, note };
}

function readAction(kind: Action["kind"], field: Field, scope: Scope): Action {
  switch (kind) {
    case "offline":
    case "online":
    case "restart":
      return { kind, validators: scope.labels.nodes(field) };
    case "slow": {
      const { validators, seconds } = field.members(["validators", "seconds"]);
      const read = (text: string): number | undefined =>
        /^\d+(\.\d+)?$/.test(text) && Number(text) <= MAX_DELAY_SECONDS ? Number(text) : undefined;
      const delaySeconds = seconds.parsed(
        read,
        `the seconds that a message takes, from 0 to ${MAX_DELAY_SECONDS}`,
      );
      return { kind, validators: scope.labels.nodes(validators), delaySeconds: delaySeconds ?? 0 };
    }
    case "partition":
      return { kind, groups: readGroups(field, scope) };
    case "heal":
      if (!isBare(field.value)) field.expected("no value: heal ends the whole partition");
      return { kind };
    case "call":
      return { kind, ...readCall(field, scope) };
    case "vote":
      return readVote(field, scope);
    case "transition":
      return { kind, transitions: readPlannedTransitions(field, scope) };
    case "mine":
      return { kind, blocks: field.count(0, MAX_BLOCKS_AT_ONCE) };
    case "wait": {
      const read = (text: string): number | undefined =>
        [Number(parseInteger(text) ?? parseSeconds(text, "wait"))].find(
          (seconds) => seconds >= 0 && seconds <= MAX_WAIT_SECONDS,
        );
      return {
        kind,
        seconds: field.parsed(read, "whole seconds, or a time such as 5m or 1h, up to ten years") ?? 0,
      };
    }
    case "expect":
      return { kind, expectations: readExpectations(field, scope) };
  }
}

/** The ways in which YAML and JSON let a key stand without a value. */
function isBare(value: unknown): boolean {
  return typeof value === "object" ? Object.keys(value ?? {}).length === 0 : value === true;
}

function readGroups(field: Field, { labels }: Scope): Address[][] {
  const isGroup = (item: unknown): boolean => Array.isArray(item) || isJsonObject(item);
  const wanted = "groups of validators, as in [[North, East], [South, West]]";
  if (!Array.isArray(field.value) || !field.value.every(isGroup)) {
    field.refuse("PLAN_VALUE_INVALID", { problem: "This is not a list of lists", fix: `Give ${wanted}` });
    return [];
  }
  const seen = new Set<Address>();
  return field.oneOrMore(wanted).map((item) => {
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

function readVote(field: Field, { labels, modes }: Scope): Action {
  const members = field.members(["by", "add", "drop", "discard"]);
  const ways = (["add", "drop", "discard"] as const).filter(
    (way) => members[way].isGiven || members[way].isRefused,
  );
  const [way] = ways;
  const by = labels.nodes(members.by);
  const subject = way ? labels.address(members[way], "validator") : ZERO_ADDRESS;
  if (ways.length !== 1)
    field.refuse("PLAN_VALUE_INVALID", {
      problem: "A vote is about one validator",
      fix: "Give one of add, drop or discard",
    });
  if (!modes.mayUseHeaders) field.refuse("VOTE_IN_CONTRACT_MODE", NO_VOTES_IN_CONTRACT_MODE);
  return { kind: "vote", by, subject, add: way === "discard" ? undefined : way === "add" };
}

export const NO_VOTES_IN_CONTRACT_MODE = {
  problem: "A contract names the validators here, so nodes take no votes",
  fix: "Change the set with a call step",
};
