/** The settings in which two genesis files differ, and from where each difference counts. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { cleanSwitchOf } from "../../consensus/mode-switch";
import { isJsonObject, type JsonValue } from "../../input/json";
import {
  earliestTime,
  type Milestone,
  milestonesOf,
  type Rules,
  rulesAtBlock,
  rulesAtTime,
  validatorOverridesOf,
} from "../inspect/rules";
import type { AnyGenesis } from "../load";
import { BUILDER_CONTRACT_KEYS } from "../read/system-contracts";
import type { Pair } from "./state";

/** The first place at which one setting differs, with its two values there. */
export interface SettingDifference extends Pair<
  string | number | bigint | boolean | null | readonly Address[]
> {
  /** A member of {@link Rules}; "chainId"; "validators", for a set that a file imposes; or "config." and a key. */
  readonly setting: string;
  readonly from: Milestone;
  /** It changes when blocks come, but nodes with either value accept each other's. */
  readonly isTimingOnly: boolean;
}

/** The block period is not among them: a header that comes sooner is invalid. */
const TIMING_RULES: readonly (keyof Rules)[] = [
  "blockTimerSeconds",
  "emptyBlockPeriodSeconds",
  "requestTimeoutSeconds",
  "maxRequestTimeoutSeconds",
];

/** Keys of `config` that a client obeys and quorate does not interpret. They are compared as they are written. */
const UNINTERPRETED_KEYS = {
  besu: [
    ...["ethash", "fixeddifficulty", "clique", "ibft", "daoForkBlock", "terminalTotalDifficulty"],
    ...["blobSchedule", "futureEipsTime", "experimentalEipsTime", ...BUILDER_CONTRACT_KEYS],
  ],
  goQuorum: [
    ...["clique", "daoForkBlock", "eip155Block", "isMPS"],
    ...["qip714Block", "privacyEnhancementsBlock", "privacyPrecompileBlock"],
  ],
};

/** Numbered differences first, then timed ones, each ascending. */
export function diffSettings(a: AnyGenesis, b: AnyGenesis): SettingDifference[] {
  const chainIds = { a: a.genesis.config.chainId, b: b.genesis.config.chainId };
  const differences = [
    ...(chainIds.a === chainIds.b ? [] : [parting("chainId", 1, chainIds)]),
    ...diffRules(a, b),
    ...diffOverrides(a, b),
    ...diffUninterpreted(a, b),
  ];
  return differences.sort(
    ({ from: one }, { from: other }) =>
      (one.timestamp ?? 0) - (other.timestamp ?? 0) || (one.block ?? 0) - (other.block ?? 0),
  );
}

function parting(setting: string, block: number, values: Pair<SettingDifference["a"]>): SettingDifference {
  return { setting, from: { block }, ...values, isTimingOnly: false };
}

function diffRules(a: AnyGenesis, b: AnyGenesis): SettingDifference[] {
  const start = Math.max(earliestTime(a), earliestTime(b));
  const { blocks, times } = milestonesOf([a, b], start);
  const found = new Map<keyof Rules, SettingDifference>();
  const compare = (from: Milestone, one: Rules, other: Rules): void => {
    for (const setting of Object.keys({ ...one, ...other }) as (keyof Rules)[]) {
      if (found.has(setting) || one[setting] === other[setting]) continue;
      const isTimingOnly = TIMING_RULES.includes(setting);
      found.set(setting, { setting, from, a: one[setting] ?? null, b: other[setting] ?? null, isTimingOnly });
    }
  };
  for (const block of blocks)
    compare({ block }, rulesAtBlock(a, block, start), rulesAtBlock(b, block, start));
  const switches = [a, b].flatMap(({ genesis, engines }) =>
    engines.flatMap(({ bft }) => cleanSwitchOf({ forks: genesis.config.forks, bft }) ?? []),
  );
  for (const timestamp of times) {
    // The chain may be at any height when a time comes, except that it meets a switch of mode at that switch's block.
    const least = Math.max(...switches.map(({ block, time }) => (time <= timestamp ? block : 0)));
    for (const number of blocks.filter((block) => block >= least).toReversed()) {
      compare({ timestamp }, rulesAtTime(a, { number, timestamp }), rulesAtTime(b, { number, timestamp }));
    }
  }
  return [...found.values()];
}

function diffOverrides(a: AnyGenesis, b: AnyGenesis): SettingDifference[] {
  const setsOf = (file: AnyGenesis): Map<number, Address[]> =>
    new Map(validatorOverridesOf(file).map(({ block, validators }) => [block, validators.toSorted()]));
  const [one, other] = [setsOf(a), setsOf(b)];
  return [...new Set([...one.keys(), ...other.keys()])]
    .filter((block) => !isDeepStrictEqual(one.get(block), other.get(block)))
    .map((block) => parting("validators", block, { a: one.get(block) ?? null, b: other.get(block) ?? null }));
}

function diffUninterpreted(a: AnyGenesis, b: AnyGenesis): SettingDifference[] {
  const keysOf = ({ goQuorum }: AnyGenesis): string[] => UNINTERPRETED_KEYS[goQuorum ? "goQuorum" : "besu"];
  // Between the two clients, only keys that both obey can be compared.
  return keysOf(a).flatMap((key) => {
    const [one, other] = [a.config.raw(key), b.config.raw(key)];
    const values = { a: canonical(one), b: canonical(other) };
    if (values.a === values.b || !keysOf(b).includes(key)) return [];
    const starts = [one, other].filter((value) => typeof value === "number");
    const start = starts.length > 0 ? Math.min(...starts) : 1;
    const difference = parting(`config.${key}`, key.endsWith("Block") ? Math.max(1, start) : 1, values);
    return key.endsWith("Time") && start > earliestTime(a)
      ? { ...difference, from: { timestamp: start } }
      : difference;
  });
}

/** Text that is the same whatever the case and the order of keys. `false` and `null` are as good as absent. */
function canonical(value: JsonValue | undefined): string | null {
  if (value === undefined || value === null || value === false) return null;
  if (Array.isArray(value)) return `[${value.map(canonical).join(", ")}]`;
  if (!isJsonObject(value)) return value.toString().toLowerCase();
  const members = Object.entries(value).flatMap(([key, member]) =>
    member === null ? [] : `${key.toLowerCase()}: ${canonical(member) ?? "false"}`,
  );
  return `{${members.sort().join(", ")}}`;
}
