import type { Address } from "../../base/address";
import type { Cursor } from "../../input/document/cursor";
import {
  anyOf,
  arrayOf,
  described,
  type HasSchema,
  mapOf,
  sectionOf,
  wholeNumber,
  withSchema,
  YES_NO,
} from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { tryParseYesNo } from "../../input/units";
import { NAME, type Role } from "./labels";
import { type Expectation, VERDICTS } from "./plan";
import type { Scope } from "./scope";

type Kind = Expectation["kind"];
/** `all` is the whole mapping that the expectation is in. */
type ExpectationReader = (cursor: Cursor, scope: Scope, all: { readonly view: Cursor }) => Expectation;

const MAX_WEIGHT = 2 ** 32 - 1;
const CEREMONIES = ["reshare", "full"] as const;
const NAMES = anyOf(NAME, arrayOf(NAME));
const ABOUT_REGISTRY: readonly Kind[] = ["committee", "pendingCommittee", "leader"];
const ABOUT_EPOCHS: readonly Kind[] = ["epoch", "signers", "players", "ceremony"];

const addresses = (kind: "validators" | "signers" | "players", role: Role): ExpectationReader & HasSchema =>
  withSchema<ExpectationReader>(NAMES, (cursor, scope) => ({
    kind,
    addresses: readAddresses(cursor, scope, role),
  }));

const weights = (kind: "committee" | "pendingCommittee"): ExpectationReader & HasSchema =>
  withSchema<ExpectationReader>(
    described(
      "The owners of the registry's validators, alone or with their weights.",
      anyOf(NAMES, mapOf(wholeNumber(0, MAX_WEIGHT))),
    ),
    (cursor, scope) => ({ kind, weights: readWeights(cursor, scope) }),
  );

const READERS: Readonly<Record<Kind, ExpectationReader & HasSchema>> = {
  validators: addresses("validators", "validator"),
  verdict: withSchema({ enum: VERDICTS }, (cursor) => ({
    kind: "verdict",
    verdict: cursor.choice(VERDICTS) ?? "safe",
  })),
  halted: withSchema(YES_NO, (cursor) => ({ kind: "halted", isHalted: cursor.flag() ?? false })),
  revert: withSchema(
    { description: "Of the last call: true, false, or a part of its reason.", type: ["boolean", "string"] },
    readRevert,
  ),
  committee: weights("committee"),
  pendingCommittee: weights("pendingCommittee"),
  leader: withSchema(described("Of the next view, or of view.", NAME), (cursor, { labels }, { view }) => ({
    kind: "leader",
    address: labels.address(cursor, "account"),
    view: view.isPresent ? view.count(0) : undefined,
  })),
  epoch: withSchema(wholeNumber(0), (cursor) => ({ kind: "epoch", epoch: cursor.count(0) ?? 0 })),
  signers: addresses("signers", "account"),
  players: addresses("players", "account"),
  ceremony: withSchema({ enum: CEREMONIES }, (cursor) => ({
    kind: "ceremony",
    ceremony: cursor.choice(CEREMONIES) ?? "full",
  })),
};

export const EXPECTATIONS = sectionOf({ ...READERS, view: wholeNumber(0) });

export function readExpectations(cursor: Cursor, scope: Scope): Expectation[] {
  const { keys } = EXPECTATIONS;
  const members = cursor.keys(keys);
  if (isJsonObject(cursor.value) && Object.keys(cursor.value).length === 0)
    cursor.refuse("PLAN_VALUE_MISSING", {
      problem: "This expects nothing",
      fix: `Give one of ${keys.join(", ")}`,
    });
  if (members.view.isPresent && !members.leader.isPresent) members.leader.expected("the leader of that view");

  return keys.flatMap((kind) => {
    const member = members[kind];
    if (kind === "view" || !member.isPresent) return [];
    if (ABOUT_REGISTRY.includes(kind)) scope.use("registry", member);
    if (ABOUT_EPOCHS.includes(kind)) scope.use("validator-config", member);
    return READERS[kind](member, scope, members);
  });
}

function readRevert(cursor: Cursor, { lastCall }: Scope): Expectation {
  if (lastCall === undefined)
    cursor.refuse("PLAN_VALUE_INVALID", {
      problem: "No call comes before this step",
      fix: "Put it after the call that it is about",
    });
  const text = cursor.text("true, false or a part of the reason") ?? "";
  // A digit or a single letter is more likely part of a reason than an answer.
  const answer = /^\p{L}{2}/u.test(text) ? tryParseYesNo(text) : undefined;
  return {
    kind: "revert",
    callStep: lastCall ?? 0,
    reverts: answer ?? true,
    reason: answer === undefined ? text : "",
  };
}

/** The list may be empty, and may repeat a validator as a faulty contract does. */
function readAddresses(cursor: Cursor, { labels }: Scope, role: Role): Address[] {
  const items = Array.isArray(cursor.value) ? cursor.items("a list") : [cursor];
  return items.map((item) => labels.address(item, role));
}

function readWeights(cursor: Cursor, scope: Scope): Map<Address, number | undefined> {
  if (!isJsonObject(cursor.value))
    return new Map(readAddresses(cursor, scope, "account").map((one) => [one, undefined]));
  return new Map(
    cursor
      .entries("weights")
      .map(([name, weight]) => [
        scope.labels.address(weight.holding(name), "account"),
        weight.count(0, MAX_WEIGHT),
      ]),
  );
}
