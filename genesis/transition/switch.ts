/** Writes a clean switch of mode into a genesis file, and takes one out again. `consensus/mode-switch.ts` explains it. */
import type { Address } from "../../base/address";
import { type Finding, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { ExtraDataError } from "../../consensus/extra-data";
import { detectExtraData } from "../../consensus/extra-data-formats";
import { FORK_KEYS, FORKS, isTimeFork } from "../../consensus/forks";
import type { CleanSwitch, SwitchingChain, SwitchPlan } from "../../consensus/mode-switch";
import type { JsonObject } from "../../input/json";
import type { JsonEdit } from "../../input/json-edit";
import type { Genesis } from "../model";
import { DRAFT_FORK_KEYS } from "../read/forks";
import type { Section } from "../read/section";
import type { TransitionContent } from "./entries";
import { editsToAdd, editsToRemove, entryAt, jsonOf, type TransitionJson, type TransitionList } from "./list";

export interface WrittenEntries {
  readonly edits: readonly JsonEdit[];
  readonly added: readonly TransitionJson[];
  /** The keys of `config` that were raised, with their new value. */
  readonly forkTimes?: Readonly<Record<string, number>>;
  readonly findings: readonly Finding[];
}

const MODE_KEYS = ["validatorselectionmode", "validatorcontractaddress", "validators"];
const TIME_FORK_KEYS = [
  ...FORKS.filter(isTimeFork).flatMap((fork) => FORK_KEYS[fork] ?? []),
  ...DRAFT_FORK_KEYS,
];

export function switchingChainOf({ config, header }: Genesis, { engine }: TransitionList): SwitchingChain {
  const isMigration = config.engine === "migration";
  return { forks: config.forks, bft: engine.bft, genesisTime: header.timestamp, isMigration };
}

export function contractMode(contract: Address): JsonObject {
  return { validatorselectionmode: "contract", validatorcontractaddress: contract };
}

export function headerMode(validators: readonly Address[]): JsonObject {
  return { validatorselectionmode: "blockheader", validators: [...validators] };
}

/** Besu wants a list in every entry of header mode, even one that no block reaches. Any will do. */
function lastListed({ header }: Genesis, { engine }: TransitionList, block: number): readonly Address[] {
  const listed = engine.bft.transitions.findLast((one) => one.block < block && one.validators)?.validators;
  const extraData = detectExtraData(header.extraData);
  return listed ?? (extraData instanceof ExtraDataError ? [] : extraData.validators);
}

export function writeSwitch(
  genesis: Genesis,
  list: TransitionList,
  plan: SwitchPlan,
  { settings, validators }: Omit<TransitionContent, "switchesMode">,
  replace = false,
): WrittenEntries {
  const { block, hold, time, forkTime, oldContract } = plan;
  const { config } = list;
  const moved = plan.moved.flatMap((from) => entryAt(list, from) ?? []);
  const isSetting = (key: string): boolean => key !== "block" && key !== "validators";
  const fromTheStart = partOf(moved, isSetting);

  const all = { ...settings, ...(validators && { validators: [...validators] }) };
  const mode = Object.fromEntries(Object.entries(all).filter(([key]) => MODE_KEYS.includes(key)));
  const first = moved.length > 0 && block > 1 ? [{ block: 1, ...fromTheStart }] : [];
  const three = [
    { block, ...(block === 1 && fromTheStart), ...mode },
    {
      block: hold,
      ...(oldContract ? contractMode(oldContract) : headerMode(lastListed(genesis, list, block))),
    },
    { block: time, ...all },
  ];
  const raised = TIME_FORK_KEYS.filter((key) => Number(config.raw(key) ?? forkTime) < forkTime);
  const notes = [
    raised.length > 0 &&
      `${formatList(raised)} ${raised.length === 1 ? "is" : "are"} raised to the genesis timestamp, ${forkTime}, so that Besu reads ${block} as a block number. Block 0 is under the same rules as before.`,
    moved.length > 0 &&
      `Besu read ${formatList(plan.moved.map(String))} as a time before the chain began. To keep their effect, those settings move to block 1.`,
  ];
  const added = [...first, ...three];
  const refillOf = (entry: Section): JsonObject | undefined =>
    added.find((one) => entryAt(list, one.block) === entry);
  return {
    edits: [
      ...raised.map((key) => ({ path: config.pathOf(key), value: forkTime })),
      ...moved.flatMap((entry) => editsToRemove(entry, isSetting, refillOf(entry))),
      // The moved settings came after those of block 1, and still win.
      ...editsToAdd(list, added, (from) => replace || (from === 1 && block > 1)),
    ],
    added,
    ...(raised.length > 0 && { forkTimes: Object.fromEntries(raised.map((key) => [key, forkTime])) }),
    findings: notes.flatMap((problem) => (problem ? note("TRANSITION_CONVERTED", { problem }) : [])),
  };
}

/**
 * The fork times stay, and so does any other setting of the three entries.
 * @param takesRest Whether those of the last entry go too, to be given a new time.
 */
export function removeSwitch(
  list: TransitionList,
  { block, hold, time }: CleanSwitch,
  takesRest = false,
): { edits: JsonEdit[]; removed: JsonObject[]; rest: JsonObject } {
  const entries = [block, hold, time].flatMap((from) => entryAt(list, from) ?? []);
  const last = entryAt(list, time);
  const isOfSwitch = (key: string): boolean => key === "block" || MODE_KEYS.includes(key);
  return {
    edits: entries.flatMap((entry) =>
      editsToRemove(entry, (key) => isOfSwitch(key) || (takesRest && entry === last)),
    ),
    removed: entries.map((entry) => partOf([entry], isOfSwitch)),
    rest: partOf(last ? [last] : [], (key) => !isOfSwitch(key)),
  };
}

/** With keys in lower case. A later entry wins. */
function partOf(entries: readonly Section[], isWanted: (key: string) => boolean): JsonObject {
  const members = entries.flatMap((entry) => Object.entries(jsonOf(entry)));
  return Object.fromEntries(
    members.map(([key, value]) => [key.toLowerCase(), value] as const).filter(([key]) => isWanted(key)),
  );
}
