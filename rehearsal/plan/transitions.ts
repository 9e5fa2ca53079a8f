import type { Fault } from "../../genesis/read/faults";
import { count } from "../../genesis/read/forms";
import { Section } from "../../genesis/read/section";
import { readTransitions } from "../../genesis/read/transitions";
import type { Cursor } from "../../input/document/cursor";
import { oneOrMoreOf } from "../../input/document/schema";
import type { JsonObject, JsonValue } from "../../input/json";
import type { PlannedTransition } from "./plan";
import type { Scope } from "./scope";

export const TRANSITIONS = oneOrMoreOf({ type: "object", minProperties: 1 });

/** Entries as a genesis has them, read by the genesis reader, but with labels and with `block` optional. */
export function readPlannedTransitions(cursor: Cursor, scope: Scope): PlannedTransition[] {
  return cursor.oneOrMore("a transition").flatMap((entry) => readEntry(entry, scope) ?? []);
}

function readEntry(entry: Cursor, scope: Scope): PlannedTransition | undefined {
  const members = new Map(entry.entries("an entry as in config.transitions, such as { validators: [0x…] }"));
  const keys = [...members.keys()].map((key) => key.toLowerCase());
  if (keys.every((key) => key === "block")) {
    entry.refuse("PLAN_VALUE_MISSING", {
      problem: "This changes nothing",
      fix: "Give validators, or a setting",
    });
    return undefined;
  }

  const hasBlock = keys.includes("block");
  const json: JsonObject = hasBlock ? {} : { block: 1 };
  for (const [key, member] of members) {
    Object.defineProperty(json, key, { value: withAddresses(key, member, scope), enumerable: true });
  }
  const faults: Fault[] = [];
  const block = hasBlock ? new Section(json, [], []).read("block", count) : undefined;
  const engine = scope.modes.engineFor(block);
  const [read] = readTransitions(engine, new Section({ [engine]: [json] }, [], faults));
  // What Besu would pass over in silence is a mistake in a plan too.
  for (const { code, path, problem, fix } of faults) {
    (members.get(String(path[2])) ?? entry).report("error", code, { problem, fix });
  }
  return read && { ...read.transition, block: hasBlock ? read.transition.block : undefined };
}

function withAddresses(key: string, member: Cursor, { labels }: Scope): JsonValue {
  const name = key.toLowerCase();
  if (name === "validators") return labels.validators(member);
  const isAddress =
    name === "validatorcontractaddress" || (name === "miningbeneficiary" && Boolean(member.value));
  return isAddress ? labels.address(member, "account") : (member.value as JsonValue);
}
