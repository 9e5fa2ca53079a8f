import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { createFinding, type Finding, FindingsError, isError, type Severity } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import { option } from "../../base/terms";
import { withPlace, type Words } from "../../base/words";
import type { BlockPosition } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { Cursor } from "../../input/document/cursor";
import {
  anyOf,
  described,
  type HasSchema,
  type Schema,
  sectionOf,
  TIME,
  wholeNumber,
} from "../../input/document/schema";
import { formatJsonPath, isJsonObject, type JsonPath } from "../../input/json";
import { readData } from "../../input/read-data";
import { tryParseTime, tryParseYesNo } from "../../input/units";
import type { Member } from "../../sets/allowlist/members";
import type { NodeName } from "../../simulator/node-names";
import type { Contracts } from "../contracts";
import type { PlanDocument } from "./document";
import { Labels, LABELS, NAME } from "./labels";
import { ModeForecast } from "./modes";
import type { Plan } from "./plan";
import { Scope } from "./scope";
import { readRemark, readSteps, REMARK, STEPS } from "./steps";

/** A plan that is well-formed YAML or JSON, and may be nothing more. */
export interface PlanSource {
  readonly value: unknown;
  readonly isEncodingGuessed?: boolean;
  /** A finding's path for a part of it. */
  readonly placeOf: (path: JsonPath) => string;
}

/** What a plan is to run on. */
export interface PlanContext {
  readonly rules: Rulebook;
  readonly head: BlockPosition;
  readonly genesisTime: number;
  readonly contracts: Contracts;
  /** Their names serve as labels. */
  readonly members: readonly Member[];
  /** So do these, with their hosts and organisations. */
  readonly nodeNames?: readonly NodeName[] | undefined;
}

/** That of Tempo's public networks. */
const DEFAULT_EPOCH_LENGTH = 21_600;
/** A hopeless file has thousands, and the first few tell why. */
const MAX_FAULTS = 200;

const REGISTRY = sectionOf({ address: NAME });
const VALIDATOR_CONFIG = sectionOf({
  address: NAME,
  epochLength: { ...wholeNumber(2), default: DEFAULT_EPOCH_LENGTH },
});
const settings = ({ schema }: HasSchema): Schema => anyOf(schema, NAME, { enum: [true, null] });
const TOP = sectionOf<keyof PlanDocument | "$schema">(
  {
    $schema: { type: "string" },
    version: { description: "Of this format.", const: 1 },
    title: REMARK,
    start: described(
      "The chain's time when the plan begins: seconds since 1970, or a date with its zone.",
      TIME,
    ),
    labels: described("A name for each address, or for a member's two.", LABELS),
    registry: described("Has the registry's committee judged too.", settings(REGISTRY)),
    validatorConfig: described("Has the Validator Config's signers judged too.", settings(VALIDATOR_CONFIG)),
    steps: STEPS,
  },
  ["steps"],
);

/** A plan may be just its steps. */
export const PLAN_SCHEMA = anyOf(TOP.schema, STEPS);

const CODES = {
  BAD_VALUE: "PLAN_VALUE_INVALID",
  FUNCTION_AMBIGUOUS: "FUNCTION_UNKNOWN",
  KEY_UNKNOWN: "PLAN_KEY_UNKNOWN",
  VALUE_MISSING: "PLAN_VALUE_MISSING",
  VERSION_UNKNOWN: "PLAN_VERSION_UNSUPPORTED",
} as const;

export async function loadPlan(plan: string | PlanDocument): Promise<PlanSource> {
  if (typeof plan !== "string") return { value: plan, placeOf: () => "" };
  const { value, lineOf, encoding } = await readData(plan);
  return {
    value,
    isEncodingGuessed: encoding === "windows-1252",
    placeOf: (path) => `${plan}:${lineOf(path)}`,
  };
}

/** Throws a {@link FindingsError} with every fault of the plan. */
export function readPlan({ value, isEncodingGuessed, placeOf }: PlanSource, context: PlanContext): Plan {
  const faults: { severity: Severity; code: Code; words: Words; at: Cursor }[] = [];
  const root = new Cursor(value, {
    codes: CODES,
    showsPaths: true,
    placeOf: ({ path }) => placeOf(path),
    report: (severity, code, words, at) => faults.push({ severity, code, words, at }),
  });
  const findings = (): Finding[] =>
    faults
      .toSorted((one, other) => Number(other.severity === "error") - Number(one.severity === "error"))
      .slice(0, MAX_FAULTS)
      .map(({ severity, code, words: { problem, fix }, at }) =>
        createFinding(severity, code, withPlace({ place: describePlace(at.path), problem, fix }), at.place),
      )
      .sort((one, other) => one.path.localeCompare(other.path, "en", { numeric: true }));

  if (isEncodingGuessed) {
    root.warn("ENCODING_ASSUMED", {
      problem: "This is not UTF-8, and was read as Windows-1252",
      fix: "If names look wrong, save it as UTF-8",
    });
  }

  const isBareList = Array.isArray(value);
  if (!isBareList) checkKind(root);
  // What else is wrong with a later format or another kind of file would mislead.
  if (root.isRefused || !root.checkVersion()) throw new FindingsError(findings());
  const top = (isBareList ? root.holding({}) : root).keys(TOP.keys);

  const labels = new Labels(top.labels, context.members, context.nodeNames ?? []);
  const registry = settingsOf(top.registry, labels).keys(REGISTRY.keys);
  const config = settingsOf(top.validatorConfig, labels).keys(VALIDATOR_CONFIG.keys);
  const addressOf = ({ address }: { address: Cursor }): Address | undefined =>
    address.isPresent ? labels.address(address, "account") : undefined;
  const contracts: Contracts = {
    ...context.contracts,
    registry: addressOf(registry) ?? context.contracts.registry,
    "validator-config": addressOf(config) ?? context.contracts["validator-config"],
  };
  const scope = new Scope(
    labels,
    new ModeForecast(context.rules, context.head, context.genesisTime),
    contracts,
  );
  if (top.registry.isPresent) scope.use("registry", top.registry);
  if (top.validatorConfig.isPresent) scope.use("validator-config", top.validatorConfig);

  const { epochLength } = config;
  const stepList = isBareList ? root : top.steps;
  const plan: Plan = {
    title: readRemark(top.title),
    startTime: top.start.isPresent ? readStart(top.start, context.head) : undefined,
    epochLength: (epochLength.isPresent ? epochLength.count(2) : undefined) ?? DEFAULT_EPOCH_LENGTH,
    steps: readSteps(stepList, scope),
    labels: scope.names,
    accounts: labels.accounts,
    grouped: labels.grouped,
    contracts,
    mentioned: scope.mentioned,
    findings: findings(),
    placeOf: (stepNumber) => placeOf([...stepList.path, stepNumber - 1]),
  };
  if (plan.findings.some(isError)) throw new FindingsError(plan.findings);
  return plan;
}

function checkKind(root: Cursor): void {
  if (!isJsonObject(root.value)) root.expected('a mapping with "steps:" and a list below it');
  else if (root.member("config").isPresent && !root.member("steps").isPresent)
    root.refuse("PLAN_VALUE_INVALID", {
      problem: "This is a genesis",
      fix: `Give the plan first, and the genesis after ${option("genesis")}`,
    });
}

/** A section may be absent, empty or a yes, or be just its address. */
function settingsOf(cursor: Cursor, labels: Labels): Cursor {
  const { value, scalar = "" } = cursor;
  if (tryParseYesNo(scalar) && !labels.has(scalar)) return cursor.holding({});
  return cursor.holding(typeof value === "string" ? { address: value } : (value ?? {}));
}

/** A place in a plan as people count: `Step 2, call.args[0]`. */
function describePlace(path: JsonPath): string {
  const [index, ...rest] = /^steps$/i.test(String(path[0])) && path.length > 1 ? path.slice(1) : path;
  const spell = (keys: JsonPath): string =>
    formatJsonPath(keys.map((key) => (typeof key === "string" ? withoutSecrets(key).slice(0, 80) : key)));
  if (typeof index !== "number") return path.length === 0 ? "The plan" : spell(path);
  return rest.length === 0 ? `Step ${index + 1}` : `Step ${index + 1}, ${spell(rest)}`;
}

function readStart(cursor: Cursor, head: BlockPosition): number | undefined {
  const wanted = "seconds since 1970, or a date with its zone, such as 2030-01-01T00:00Z";
  const start = cursor.fitting(wanted, tryParseTime);
  if (start !== undefined && start < head.timestamp) {
    cursor.refuse("PLAN_VALUE_INVALID", {
      problem: `This is before block ${head.number}`,
      fix: `Give ${head.timestamp} or later`,
    });
  }
  return start;
}
