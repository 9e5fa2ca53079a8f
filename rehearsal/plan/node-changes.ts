/** The steps that restart nodes with another genesis, release, option or no data. */
import { type Fork, FORKS, formatFork, isTimeFork } from "../../consensus/forks";
import { MIN_GAS_LIMIT } from "../../consensus/rules/gas-limit";
import { parseRelease, PINNED_RELEASE } from "../../consensus/rules/releases/release";
import type { Cursor } from "../../input/document/cursor";
import { anyOf, described, duration, sectionOf, TEXT, TIME, wholeNumber } from "../../input/document/schema";
import { tryParseSeconds, tryParseTime, tryParseWholeNumber } from "../../input/units";
import { NODES } from "./labels";
import type { Action, ForkStart, Nodes } from "./plan";
import type { Scope } from "./scope";

/** Paris hands a chain to proof of stake, and Amsterdam is still a draft. */
const SCHEDULABLE = FORKS.filter((fork) => !["frontier", "paris", "amsterdam"].includes(fork));
const MAX_AFTER_SECONDS = 10 * 365 * 86_400;
const MAX_GAS_LIMIT = 2n ** 63n - 1n;

const nodes = described("Default: all.", NODES);
export const FORK = sectionOf(
  {
    name: anyOf({ enum: SCHEDULABLE }, { enum: SCHEDULABLE.map(formatFork) }),
    after: described("Seconds from now, or a time such as 5m.", duration(0, MAX_AFTER_SECONDS)),
    at: described("Seconds since 1970, or a date with its zone.", TIME),
    block: described("For a fork before Shanghai.", wholeNumber(1)),
    nodes,
  },
  ["name"],
);
export const UPGRADE = sectionOf({ to: described("A release of Besu.", TEXT), nodes }, ["to"]);
export const GAS_LIMIT = sectionOf({ target: wholeNumber(Number(MIN_GAS_LIMIT)), nodes }, ["target"]);

export function readFork(cursor: Cursor, scope: Scope): Action {
  const members = cursor.keys(FORK.keys);
  const fork = members.name.choice(SCHEDULABLE);
  const start = fork && readForkStart(cursor, fork, members);
  return {
    kind: "fork",
    fork: fork ?? "frontier",
    start,
    validators: readNodes(cursor, members.nodes, scope),
  };
}

function readForkStart(
  step: Cursor,
  fork: Fork,
  { after, at, block }: Record<"after" | "at" | "block", Cursor>,
): ForkStart | undefined {
  const [given, second] = [after, at, block].filter(({ isPresent }) => isPresent);
  if (second)
    step.refuse("PLAN_VALUE_INVALID", {
      problem: "A fork starts once",
      fix: "Give one of after, at or block",
    });
  if (given === undefined || second) return undefined;
  if (isTimeFork(fork) === (given === block)) {
    const [scale, keys] = isTimeFork(fork) ? ["a time", "after or at"] : ["a block", "block"];
    given.refuse("PLAN_VALUE_INVALID", {
      problem: `${formatFork(fork)} starts at ${scale}`,
      fix: `Give ${keys}`,
    });
    return undefined;
  }
  if (given === block) return { at: block.count(1) ?? 0 };
  const time = "seconds since 1970, or a date with its zone, such as 2030-01-01T00:00Z";
  if (given === at) return { at: at.fitting(time, tryParseTime) ?? 0 };
  const seconds = after.fitting("whole seconds, or a time such as 5m or 1h, up to ten years", (text) => {
    const value = Number(tryParseSeconds(text));
    return value <= MAX_AFTER_SECONDS ? value : undefined;
  });
  return { afterSeconds: seconds ?? 0 };
}

export function readUpgrade(cursor: Cursor, scope: Scope): Action {
  const { to, nodes: named } = cursor.keys(UPGRADE.keys);
  const wanted = `a release of Besu with all three numbers, such as ${PINNED_RELEASE}`;
  // YAML reads 26.10 as the number 26.1, which is another release.
  if (typeof to.value === "number") to.expected(wanted);
  const release = to.parsed(wanted, (text) => parseRelease(text));
  return { kind: "upgrade", release: release ?? PINNED_RELEASE, validators: readNodes(cursor, named, scope) };
}

export function readGasLimit(cursor: Cursor, scope: Scope): Action {
  const members = cursor.keys(GAS_LIMIT.keys);
  const target = members.target.fitting(`an amount of gas from ${MIN_GAS_LIMIT} to 2^63 - 1`, (text) => {
    const gas = tryParseWholeNumber(text);
    return gas !== undefined && gas >= MIN_GAS_LIMIT && gas <= MAX_GAS_LIMIT ? gas : undefined;
  });
  return {
    kind: "gasLimit",
    target: target ?? MIN_GAS_LIMIT,
    validators: readNodes(cursor, members.nodes, scope),
  };
}

export function readWipe(cursor: Cursor, scope: Scope): Action {
  assertBesu(cursor, scope);
  return { kind: "wipe", validators: scope.labels.nodes(cursor) };
}

function readNodes(step: Cursor, named: Cursor, scope: Scope): Nodes {
  assertBesu(step, scope);
  // A key that was left empty must not pass for all nodes.
  return named.value === undefined ? "all" : scope.labels.nodes(named);
}

function assertBesu(step: Cursor, { modes }: Scope): void {
  if (modes.rules.client === "besu") return;
  step.refuse("PLAN_VALUE_INVALID", {
    problem: "This step is rehearsed only for Besu, and the chain is GoQuorum's",
    fix: "Use restart for the outage alone",
  });
}
