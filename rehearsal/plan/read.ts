import type { Address } from "../../base/address";
import { createFinding, type Finding, FindingsError, isError } from "../../base/findings";
import type { BlockPosition } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { isJsonObject, type JsonPath } from "../../input/json";
import { readData } from "../../input/read-data";
import { parseTime } from "../../input/units";
import type { Member } from "../../sets/allowlist/members";
import type { NodeName } from "../../simulator/node-names";
import type { Contracts } from "../contracts";
import type { PlanDocument } from "./document";
import { describePlace, Field, type PlanFault } from "./field";
import { Labels } from "./labels";
import { ModeForecast } from "./modes";
import type { Plan } from "./plan";
import { Scope } from "./scope";
import { readSteps } from "./steps";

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
  const faults: PlanFault[] = [];
  const root = new Field(value, [], faults);
  const findings = (): Finding[] =>
    [
      ...faults.filter(({ severity }) => severity === "error"),
      ...faults.filter(({ severity }) => severity !== "error"),
    ]
      .slice(0, MAX_FAULTS)
      .map(({ severity, code, path, words }) =>
        createFinding(
          severity,
          code,
          { ...words, problem: `${describePlace(path)}: ${words.problem}` },
          placeOf(path),
        ),
      )
      .sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));

  if (isEncodingGuessed) {
    root.warn("ENCODING_ASSUMED", {
      problem: "This is not UTF-8, and was read as Windows-1252",
      fix: "If names look wrong, save it as UTF-8",
    });
  }

  const isBareList = Array.isArray(value);
  const top = readTop(isBareList ? root.with({}) : root);
  // What else is wrong with a later format or another kind of file would mislead.
  if (root.isRefused) throw new FindingsError(findings());

  const labels = new Labels(top.labels, context.members, context.nodeNames ?? []);
  const registry = settingsOf(top.registry).members(["address"]);
  const config = settingsOf(top.validatorConfig).members(["address", "epochLength"]);
  const addressOf = ({ address }: { address: Field }): Address | undefined =>
    address.isGiven ? labels.address(address, "account") : undefined;
  const contracts: Contracts = {
    ...context.contracts,
    registry: addressOf(registry) ?? context.contracts.registry,
    "validator-config": addressOf(config) ?? context.contracts["validator-config"],
  };
  const scope = new Scope(
    labels,
    new ModeForecast(context.rules, context.head, context.genesisTime),
    contracts,
    faults,
  );
  if (top.registry.isGiven) scope.use("registry", top.registry);
  if (top.validatorConfig.isGiven) scope.use("validator-config", top.validatorConfig);

  const { epochLength } = config;
  const stepList = isBareList ? root : top.steps;
  const plan: Plan = {
    title: top.title.remark(),
    startTime: top.start.isGiven ? readStart(top.start, context.head) : undefined,
    epochLength: epochLength.isGiven ? epochLength.count(2, Number.MAX_SAFE_INTEGER) : DEFAULT_EPOCH_LENGTH,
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

function readTop(root: Field): Record<keyof PlanDocument, Field> {
  const { value } = root;
  if (!isJsonObject(value)) root.expected('a mapping with "steps:" and a list below it');
  else if ("config" in value && !("steps" in value)) {
    root.refuse("PLAN_VALUE_INVALID", {
      problem: "This is a genesis",
      fix: "Give the plan first, and the genesis after --genesis",
    });
  }
  const version = root.child("version", isJsonObject(value) ? value.version : undefined);
  if (version.isGiven && !/^1(\.0)?$/.test(version.scalar ?? "")) {
    const fault = `This is ${version.shown}, and this release reads version 1.`;
    version.refuse("PLAN_VERSION_UNSUPPORTED", {
      problem: fault,
      fix: "Upgrade quorate, or correct the version",
    });
    root.isRefused = true;
  }
  return root.members(["version", "title", "start", "labels", "registry", "validatorConfig", "steps"]);
}

/** A section may be absent or empty, or be just its address. */
function settingsOf(field: Field): Field {
  const { value } = field;
  return field.with(typeof value === "string" ? { address: value } : value === true ? {} : (value ?? {}));
}

function readStart(field: Field, head: BlockPosition): number | undefined {
  const wanted = "seconds since 1970, or a date with its zone, such as 2030-01-01T00:00Z";
  const start = field.parsed((text) => parseTime(text, "start"), wanted);
  if (start !== undefined && start < head.timestamp) {
    field.refuse("PLAN_VALUE_INVALID", {
      problem: `This is before block ${head.number}`,
      fix: `Give ${head.timestamp} or later`,
    });
  }
  return start;
}
