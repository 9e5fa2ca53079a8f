/** The changes to a genesis file that can restart a halted chain. None of them is written here. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import { formatJsonPath, type JsonObject, type JsonPath, parseJson } from "../../base/json";
import { editJson, type JsonEdit } from "../../base/json-edit";
import { type DecodedText, readText } from "../../base/read-text";
import { type BlockPosition, isTimeFork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftSchedule, Transition } from "../../consensus/settings";
import { readsAsTimestamp, settingsAfter } from "../../consensus/transitions";
import { contractExitOf } from "../../genesis/check/contract-exit";
import { type AnyGenesis, loadAnyGenesis } from "../../genesis/goquorum/load";
import type { TransitionEntry } from "../../genesis/read/transitions";
import { addTransition, type TransitionRequest } from "../../genesis/transition";
import type { TransitionJson } from "../../genesis/transition-entries";

export interface Amendment {
  /** The whole genesis with the change. */
  readonly file: DecodedText;
  /** Where the entries are: `config.transitions.qbft`. */
  readonly path: string;
  readonly added: readonly TransitionJson[];
  readonly removed: readonly JsonObject[];
  readonly findings: readonly Finding[];
}

/** A Besu genesis file, and the block after which its chain stopped. */
export interface HaltedGenesis {
  readonly source: string;
  readonly loaded: AnyGenesis;
  readonly schedule: BftSchedule;
  readonly head: BlockPosition;
}

/** What these warn of is what a recovery sets out to do, or what its rehearsal settles. */
const BESIDE_THE_POINT = ["TRANSITION_IN_PAST", "TRANSITION_OVERTAKEN", "CONTRACT_NOT_IN_GENESIS"];

const NEEDS_RECENT_BESU: Finding = {
  severity: "warning",
  code: "NEEDS_BESU_26_3",
  path: "",
  message:
    "Only from 26.3.0 on does Besu choose the source of validators by time. Upgrade older nodes first.",
};

/** The rules that nodes will read from the amended file. */
export async function rulesIn({ file }: Amendment, release: Release): Promise<Rulebook | undefined> {
  const json = parseJson(file.text, { lenient: true }) as JsonObject;
  return (await loadAnyGenesis(json, undefined, { release })).rules;
}

/**
 * Whether the source of validators can be changed only by time. A block number would be read as a time long past,
 * or would apply to every block since the fork.
 */
export function goesByTime({ forks }: BftSchedule, head: BlockPosition): boolean {
  return forks.some(({ fork, at }) => isTimeFork(fork) && at <= head.timestamp);
}

/** Takes out the changes of validators that no block has yet been made under, and that the next one would be. */
export async function withdrawal(halted: HaltedGenesis, nowSeconds: number): Promise<Amendment | undefined> {
  const { source, schedule, head } = halted;
  const period = settingsAfter(schedule, head).blockPeriodSeconds;
  const due = entriesOf(halted).filter(({ transition: { block, changes, validators } }) => {
    if (!("validatorContract" in changes)) return validators !== undefined && block === head.number + 1;
    if (!readsAsTimestamp(schedule.forks, block)) return block === head.number + 1;
    return block > head.timestamp - period && block <= Math.max(nowSeconds, head.timestamp + period);
  });
  if (due.length === 0) return undefined;

  const file = await readText(source);
  const text = editJson(
    file.text,
    due.map(({ section }) => ({ path: section.path, remove: true })),
  );
  const removed = due.map(({ section }) =>
    Object.fromEntries(section.keys.map((key) => [key, section.raw(key) ?? null])),
  );
  return {
    file: { ...file, text },
    path: formatJsonPath(listPath(halted)),
    added: [],
    removed,
    findings: [],
  };
}

/** Imposes `validators` on the next block, in header mode. */
export async function override(halted: HaltedGenesis, validators: readonly Address[]): Promise<Amendment> {
  const { schedule, head } = halted;
  const leavesContract = settingsAfter(schedule, head).validatorContract !== undefined;
  const block = head.number + 1;
  // If such a recovery made no block, both of its entries take the new list.
  if ((leavesContract && goesByTime(schedule, head)) || contractExitOf(schedule)?.block === block)
    return leaveContractByTime(halted, validators);
  return added(halted, { block, validators });
}

export async function contractSwitch(halted: HaltedGenesis, contractAddress: Address): Promise<Amendment> {
  const { schedule, head } = halted;
  if (!goesByTime(schedule, head)) return added(halted, { block: head.number + 1, contractAddress });
  // The contract is chosen by the parent's time, so the head's own time moves the next block and no earlier one.
  const amendment = await added(halted, { time: head.timestamp, contractAddress });
  const findings = amendment.findings.filter(({ code }) => code !== "TRANSITION_TIMER_UNCHANGED");
  return { ...amendment, findings: [NEEDS_RECENT_BESU, ...findings] };
}

async function added({ source }: HaltedGenesis, request: TransitionRequest): Promise<Amendment> {
  const { file, path, transitions, findings } = await addTransition(source, { ...request, replace: true });
  const relevant = findings.filter(({ code }) => !BESIDE_THE_POINT.includes(code));
  return { file, path, added: transitions, removed: [], findings: relevant };
}

/**
 * Besu builds a block in the mode of its parent's time and judges it in the mode of its own, so a switch by time
 * always spoils one block. `addTransition` refuses it for that reason. Dated to the head, it spoils only a block that
 * the nodes already hold and do not judge again. The list needs an entry of its own, since it goes by number.
 */
async function leaveContractByTime(halted: HaltedGenesis, set: readonly Address[]): Promise<Amendment> {
  const { number, timestamp } = halted.head;
  const validators = [...set];
  const entries: TransitionJson[] = [
    ...(timestamp === number + 1 ? [] : [{ block: number + 1, validators }]),
    { block: timestamp, validatorselectionmode: "blockheader", validators },
  ];
  const history: Finding = {
    severity: "warning",
    code: "SYNC_NEEDS_OLD_GENESIS",
    path: "",
    message:
      `Under the new file block ${number} is invalid, so a node that lacks it, or syncs from block 0, stops before it. ` +
      `Keep the old file for good: such a node syncs to block ${number} with it, and then restarts with the new one.`,
  };
  const alternative: Finding = {
    severity: "note",
    code: "CONTRACT_LEFT",
    path: "",
    message:
      "The chain stays in header mode. If another validator contract is already deployed, --new-contract keeps contract mode, and needs no old file.",
  };
  return { ...(await addedUnchecked(halted, entries)), findings: [history, NEEDS_RECENT_BESU, alternative] };
}

/** For entries that `addTransition`, which knows of no halt, would refuse. The rehearsal judges them in its place. */
async function addedUnchecked(halted: HaltedGenesis, entries: readonly TransitionJson[]): Promise<Amendment> {
  const existing = entriesOf(halted);
  const edits = entries.flatMap((entry, index): JsonEdit[] => {
    const section = existing.find(({ transition }) => transition.block === entry.block)?.section;
    if (section === undefined)
      return [{ path: [...listPath(halted), existing.length + index], value: entry }];
    return Object.entries(entry).map(([key, value]) => ({ path: section.pathOf(key), value }));
  });

  const file = await readText(halted.source);
  return {
    file: { ...file, text: editJson(file.text, edits) },
    path: formatJsonPath(listPath(halted)),
    added: entries,
    removed: [],
    findings: [],
  };
}

function entriesOf({ loaded }: HaltedGenesis): readonly TransitionEntry[] {
  return loaded.engines.at(-1)?.entries ?? [];
}

function listPath({ loaded: { config }, schedule: { bft } }: HaltedGenesis): JsonPath {
  return config.child("transitions")?.pathOf(bft.engine) ?? [...config.pathOf("transitions"), bft.engine];
}
