import type { Hex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { loadPlan, type PlanSource } from "../../rehearsal/plan/read";
import type { Member } from "../../sets/allowlist/members";

/** On a copy, which has no partition, this does nothing. It keeps the numbers of the steps after it. */
const NO_OP_STEP = "heal";
/** Expectations that turn untrue as blocks pass, with nobody doing anything. */
const CHANGING_WITH_TIME = [
  "committee",
  "pendingCommittee",
  "leader",
  "view",
  "epoch",
  "signers",
  "players",
  "ceremony",
];

/** A plan as it is written, from which the part that remains is cut for each rehearsal. */
export class WrittenPlan {
  private constructor(private readonly source: PlanSource) {}

  static async load(file: string): Promise<WrittenPlan> {
    return new WrittenPlan(await loadPlan(file));
  }

  /** Of what the plan says, so comments, layout and the order of keys may change. */
  hash(members: readonly Member[]): Hex {
    const text = canonical(this.source.value);
    const named = members.filter(({ name }) => name && text.toLowerCase().includes(name.toLowerCase()));
    const meanings = named.map(({ name, account, validator }) => canonical([name, account, validator]));
    return keccak256Hex(Buffer.from(text + meanings.sort().join()));
  }

  /** The number of the last transition among `done`. What came before one cannot be read against the chain after it. */
  lastTransitionAmong(done: readonly number[]): number {
    return Math.max(0, ...done.filter((number) => isStep(this.steps?.[number - 1], "transition")));
  }

  /** The plan with only the steps that `keeps` chooses, by their numbers. */
  excerpt(keeps: (number: number) => boolean): PlanSource & { readonly value: PlanDocument } {
    const { value, placeOf } = this.source;
    const { steps } = this;
    // Reading will say what is wrong with it.
    if (steps === undefined) return { value: value as PlanDocument, placeOf };

    let [isCut, hasCall] = [false, false];
    const kept = steps.map((step, index) => {
      const isKept = keeps(index + 1);
      isCut ||= !isKept;
      if (isStep(step, "call")) hasCall = isKept;
      if (!isKept) return NO_OP_STEP;
      return isCut && isStep(step, "expect") && isJsonObject(step.expect)
        ? stillCheckable(step.expect, hasCall)
        : step;
    });
    // A running chain keeps its own time.
    const document = Array.isArray(value)
      ? kept
      : { ...without(value as JsonObject, ["start"]), steps: kept };
    return { value: document as unknown as PlanDocument, placeOf };
  }

  /** One `expect` step as two plans, if any of it changes with time. */
  splitExpectation(number: number): Record<"momentary" | "lasting", PlanDocument> | undefined {
    const whole = this.excerpt((one) => one === number).value as unknown as JsonObject | JsonValue[];
    const steps = (Array.isArray(whole) ? whole : whole.steps) as JsonValue[];
    const step = steps[number - 1];
    if (!isStep(step, "expect") || !isJsonObject(step.expect)) return undefined;
    const lasting = without(step.expect, CHANGING_WITH_TIME);
    const momentary = without(step.expect, Object.keys(lasting));
    const planOf = (expect: JsonObject): PlanDocument =>
      ({
        ...(!Array.isArray(whole) && whole),
        steps: steps.with(number - 1, stepExpecting(expect)),
      }) as unknown as PlanDocument;
    return Object.keys(momentary).length === 0
      ? undefined
      : { momentary: planOf(momentary), lasting: planOf(lasting) };
  }

  private get steps(): JsonValue[] | undefined {
    const { value } = this.source;
    const steps: unknown = isJsonObject(value) ? value.steps : value;
    return Array.isArray(steps) ? (steps as JsonValue[]) : undefined;
  }
}

/** Leaves out what is expected of steps that have been cut: a revert, or the late blocks behind "degraded". */
function stillCheckable(expect: JsonObject, hasCall: boolean): JsonValue {
  const left = without(expect, [
    ...(hasCall ? [] : ["revert"]),
    ...(expect.verdict === "degraded" ? ["verdict"] : []),
  ]);
  return stepExpecting(left);
}

function stepExpecting(expect: JsonObject): JsonValue {
  return Object.keys(expect).length === 0 ? NO_OP_STEP : { expect };
}

function isStep(step: JsonValue | undefined, kind: string): step is JsonObject {
  return isJsonObject(step) && kind in step;
}

function without(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "bigint") return part.toString();
    return isJsonObject(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part;
  });
}
