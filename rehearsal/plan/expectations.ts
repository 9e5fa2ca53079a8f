import type { Address } from "../../base/address";
import { isJsonObject } from "../../input/json";
import type { Field } from "./field";
import type { Role } from "./labels";
import { type Expectation, VERDICTS } from "./plan";
import type { Scope } from "./scope";

const KEYS = [
  ...["validators", "verdict", "halted", "revert"],
  ...["committee", "pendingCommittee", "leader", "view"],
  ...["epoch", "signers", "players", "ceremony"],
] as const;
type Key = Expectation["kind"] | "view";

const ABOUT_REGISTRY: readonly Key[] = ["committee", "pendingCommittee", "leader"];
const ABOUT_EPOCHS: readonly Key[] = ["epoch", "signers", "players", "ceremony"];
const MAX_WEIGHT = 2 ** 32 - 1;

export function readExpectations(field: Field, scope: Scope): Expectation[] {
  const members = field.members<Key>(KEYS);
  if (isJsonObject(field.value) && Object.keys(field.value).length === 0) {
    field.refuse("PLAN_VALUE_MISSING", {
      problem: "This expects nothing",
      fix: `Give one of ${KEYS.join(", ")}`,
    });
  }
  if (members.view.isGiven && !members.leader.isGiven) members.leader.expected("the leader of that view");

  return KEYS.flatMap((kind) => {
    const member = members[kind];
    if (kind === "view" || !member.isGiven) return [];
    if (ABOUT_REGISTRY.includes(kind)) scope.use("registry", member);
    if (ABOUT_EPOCHS.includes(kind)) scope.use("validator-config", member);
    return readExpectation(kind, members, scope);
  });
}

function readExpectation(kind: Expectation["kind"], members: Record<Key, Field>, scope: Scope): Expectation {
  const { [kind]: field, view } = members;
  switch (kind) {
    case "validators":
    case "signers":
    case "players":
      return {
        kind,
        addresses: readAddresses(field, scope, kind === "validators" ? "validator" : "account"),
      };
    case "verdict":
      return { kind, verdict: field.choice(VERDICTS) };
    case "halted":
      return { kind, isHalted: field.flag() };
    case "revert": {
      if (scope.lastCall === undefined) {
        field.refuse("PLAN_VALUE_INVALID", {
          problem: "No call comes before this step",
          fix: "Put it after the call that it is about",
        });
      }
      const reason =
        typeof field.value === "boolean" ? "" : field.text("true, false or a part of the reason");
      return { kind, callStep: scope.lastCall ?? 0, reverts: field.value !== false, reason };
    }
    case "committee":
    case "pendingCommittee":
      return { kind, weights: readWeights(field, scope) };
    case "leader":
      return {
        kind,
        address: scope.labels.address(field, "account"),
        view: view.isGiven ? view.count(0, Number.MAX_SAFE_INTEGER) : undefined,
      };
    case "epoch":
      return { kind, epoch: field.count(0, Number.MAX_SAFE_INTEGER) };
    case "ceremony":
      return { kind, ceremony: field.choice(["reshare", "full"]) };
  }
}

/** The list may be empty, and may repeat a validator as a faulty contract does. */
function readAddresses(field: Field, { labels }: Scope, role: Role): Address[] {
  const items = Array.isArray(field.value) ? field.items("a list") : [field];
  return items.map((item) => labels.address(item, role));
}

function readWeights(field: Field, scope: Scope): Map<Address, number | undefined> {
  if (!isJsonObject(field.value))
    return new Map(readAddresses(field, scope, "account").map((one) => [one, undefined]));
  return new Map(
    field
      .entries("weights")
      .map(([name, weight]) => [
        scope.labels.address(weight.with(name), "account"),
        weight.count(0, MAX_WEIGHT),
      ]),
  );
}
