/** The changes to a genesis file that can restart a halted chain. None of them is written here. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { type Finding, note, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { contractExitOf } from "../../consensus/contract-exit";
import type { BlockPosition } from "../../consensus/forks";
import {
  type CleanSwitch,
  cleanSwitchOf,
  firstTimeFork,
  planSwitch,
  switchObstacle,
} from "../../consensus/mode-switch";
import type { Release } from "../../consensus/rules/releases/release";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftSchedule } from "../../consensus/settings";
import { readsAsTimestamp, settingsAfter } from "../../consensus/transitions";
import { type AnyGenesis, loadAnyGenesis } from "../../genesis/load";
import type { Genesis } from "../../genesis/model";
import {
  editsToAdd,
  engineOfBlock,
  jsonOf,
  listPathOf,
  refuseTransition,
  type TransitionJson,
  type TransitionList,
} from "../../genesis/transition/list";
import {
  contractMode,
  headerMode,
  removeSwitch,
  switchingChainOf,
  writeSwitch,
} from "../../genesis/transition/switch";
import { addTransitionTo, type TransitionRequest } from "../../genesis/transition/transition";
import { formatJsonPath, type JsonObject, parseJson } from "../../input/json";
import { editJson, type JsonEdit } from "../../input/json-edit";
import type { DecodedText } from "../../input/read-text";
import { sentences } from "../words";

export interface Amendment {
  /** The whole genesis with the change. */
  readonly file: DecodedText;
  /** Where the entries are: `config.transitions.qbft`. */
  readonly path: string;
  readonly added: readonly TransitionJson[];
  readonly removed: readonly JsonObject[];
  /** The fork times that a switch of mode has raised to the genesis timestamp, each under its key. */
  readonly forkTimes?: Readonly<Record<string, number>>;
  readonly findings: readonly Finding[];
}

/** The times between which a block's timestamp lies, and its parent's does not. */
export interface TimeWindow {
  readonly earliest: number;
  readonly latest: number;
}

/** A Besu genesis file, and the block after which its chain stopped. */
export interface HaltedGenesis {
  readonly source: string;
  readonly file: DecodedText;
  readonly release: Release;
  readonly head: BlockPosition;
  /** Where the head's timestamp lies, if that is not known exactly. */
  readonly window?: TimeWindow | undefined;
  readonly genesis: Genesis;
  /** Of the engine that has to make the next block. */
  readonly list: TransitionList;
  readonly schedule: BftSchedule;
}

/** What these warn of is what a recovery sets out to do, or what its rehearsal settles. */
const EXPECTED_WARNINGS: readonly Code[] = [
  "TRANSITION_IN_PAST",
  "TRANSITION_OVERTAKEN",
  "CONTRACT_NOT_IN_GENESIS",
];

const NEEDS_RECENT_BESU: Finding = warning("NEEDS_BESU_26_3", {
  problem: "Only from 26.4.0 on does Besu choose the source of validators by time",
  fix: "Upgrade older nodes first",
});

export async function haltedGenesis(
  given: Pick<HaltedGenesis, "source" | "file" | "release" | "head" | "window">,
): Promise<HaltedGenesis> {
  const { genesis, config, engines } = await load(given.file, given.release);
  const engine =
    engineOfBlock(engines, given.head.number + 1) ??
    refuseTransition(
      {
        problem: `${given.source} has no engine of Besu's for the next block`,
        fix: "Check that it is the nodes' file",
      },
      "GENESIS_MISMATCH",
    );
  return {
    ...given,
    genesis,
    list: { config, engine },
    schedule: { forks: genesis.config.forks, bft: engine.bft },
  };
}

/** The rules that nodes will read from the amended file. */
export async function rulesIn({ file }: Amendment, release: Release): Promise<Rulebook | undefined> {
  return (await load(file, release)).rules;
}

function load({ text }: DecodedText, release: Release): Promise<AnyGenesis> {
  return loadAnyGenesis(parseJson(text, { lenient: true }) as JsonObject, undefined, {
    release,
    client: "besu",
  });
}

/**
 * Whether one entry by number cannot change the source of validators. It would be read as a time long past, or would
 * apply to every block since the fork.
 */
export function goesByTime({ forks }: BftSchedule, head: BlockPosition): boolean {
  return (firstTimeFork(forks)?.at ?? Infinity) <= head.timestamp;
}

/** Takes out the changes of validators that no block has yet been made under, and that the next one would be. */
export function withdrawal(halted: HaltedGenesis, nowSeconds: number): Amendment | undefined {
  const { schedule, head, list } = halted;
  const period = settingsAfter(schedule, head).blockPeriodSeconds;
  const nextTime = Math.max(nowSeconds, head.timestamp + period);
  const pending = pendingSwitchOf(halted);
  if (pending && (pending.block === head.number + 1 || pending.time <= nextTime))
    return withoutSwitch(halted, pending);

  const clean = cleanSwitchOf(schedule);
  const due = list.engine.entries.filter(({ transition: { block, changes, validators } }) => {
    if (block === clean?.time) return false;
    if (!("validatorContract" in changes)) return validators !== undefined && block === head.number + 1;
    if (!readsAsTimestamp(schedule.forks, block)) return block === head.number + 1;
    return block > head.timestamp - period && block <= nextTime;
  });
  if (due.length === 0) return undefined;
  const edits = due.map(({ section }): JsonEdit => ({ path: section.path, remove: true }));
  return { ...amended(halted, edits), removed: due.map(({ section }) => jsonOf(section)) };
}

/** Makes an amendment after withdrawing any switch of mode that is still to come: the halt has upset its timing. */
export async function afterPendingSwitch(
  halted: HaltedGenesis,
  amend: (halted: HaltedGenesis) => Promise<Amendment>,
): Promise<Amendment> {
  const pending = pendingSwitchOf(halted);
  if (pending === undefined) return amend(halted);
  const { file, removed } = withoutSwitch(halted, pending);
  return { ...(await amend(await haltedGenesis({ ...halted, file }))), removed };
}

/** Imposes `validators` on the next block, in header mode. */
export async function override(halted: HaltedGenesis, validators: readonly Address[]): Promise<Amendment> {
  const { schedule, head } = halted;
  const block = head.number + 1;
  // If such a recovery made no block, both of its entries take the new list.
  if (contractExitOf(schedule)?.block === block) return leaveContractByTime(halted, validators);
  if (settingsAfter(schedule, head).validatorContract === undefined || !goesByTime(schedule, head))
    return added(halted, { block, head, validators });
  const clean = switchCleanly(halted, headerMode(validators));
  return typeof clean === "string" ? leaveContractByTime(halted, validators, clean) : clean;
}

export async function contractSwitch(halted: HaltedGenesis, contractAddress: Address): Promise<Amendment> {
  const { schedule, head } = halted;
  if (!goesByTime(schedule, head) || schedule.bft.engine !== "qbft")
    return added(halted, { block: head.number + 1, head, contractAddress });
  if (settingsAfter(schedule, head).validatorContract === undefined) {
    const clean = switchCleanly(halted, contractMode(contractAddress));
    if (typeof clean !== "string") return clean;
    const words = {
      problem: `The chain cannot switch cleanly to contract mode: ${clean}`,
      fix: `Name the validators with ${option("newValidators")} instead`,
    };
    refuseTransition(words, "TRANSITION_SWITCH_BY_TIME");
  }
  // The contract is chosen by the parent's time, so the head's own time moves the next block and no earlier one.
  const amendment = await added(halted, { time: timeOfHead(halted), contractAddress });
  const findings = amendment.findings.filter(({ code }) => code !== "TRANSITION_TIMER_UNCHANGED");
  return { ...amendment, findings: [NEEDS_RECENT_BESU, ...findings] };
}

async function added(
  { source, file, release }: HaltedGenesis,
  request: TransitionRequest,
): Promise<Amendment> {
  const options = { besuVersion: release, client: "besu" } as const;
  const { transitions, findings, ...rest } = await addTransitionTo(
    file,
    source,
    { ...request, replace: true },
    options,
  );
  const relevant = findings.filter(({ code }) => !EXPECTED_WARNINGS.includes(code));
  return { ...rest, added: transitions, removed: [], findings: relevant };
}

/** The three entries, dated just after the head so that the chain need not pause; or else what stands in their way. */
function switchCleanly(halted: HaltedGenesis, settings: JsonObject): Amendment | string {
  const { genesis, list, head } = halted;
  const chain = switchingChainOf(genesis, list);
  const moment = { block: head.number + 1, time: (halted.window?.latest ?? head.timestamp) + 1 };
  const obstacle = switchObstacle(chain, moment);
  if (obstacle) return obstacle;
  const { edits, ...written } = writeSwitch(
    genesis,
    list,
    planSwitch(chain, moment),
    { settings, validators: undefined },
    true,
  );
  const words = {
    problem:
      "The three entries keep every block valid, so a new node syncs from block 0 with the new file alone",
    fix: "Keep all three. A chain can switch mode in this way only once",
  };
  const explanation: Finding = note("TRANSITION_CLEAN_SWITCH", words);
  return { ...amended(halted, edits), ...written, findings: [explanation, ...written.findings] };
}

/**
 * Besu builds a block in the mode of its parent's time and judges it in the mode of its own, so a switch by time
 * always spoils one block. `addTransition` refuses it for that reason. Dated to the head, it spoils only a block that
 * the nodes already hold and do not judge again. The list needs an entry of its own, since it goes by number.
 */
function leaveContractByTime(
  halted: HaltedGenesis,
  validators: readonly Address[],
  obstacle?: string,
): Amendment {
  const [{ number }, timestamp] = [halted.head, timeOfHead(halted)];
  const entries: TransitionJson[] = [
    ...(timestamp === number + 1 ? [] : [{ block: number + 1, validators: [...validators] }]),
    { block: timestamp, ...headerMode(validators) },
  ];
  const history: Finding = warning("SYNC_NEEDS_OLD_GENESIS", {
    problem: sentences(
      obstacle && `The chain cannot switch mode cleanly: ${obstacle}.`,
      `Under the new file block ${number} is invalid, so a node that lacks it, or syncs from block 0, stops before it.`,
      `Keep the old file for good: such a node syncs to block ${number} with it, and then restarts with the new one.`,
    ),
  });
  const alternative: Finding = note("CONTRACT_LEFT", {
    problem: "The chain stays in header mode",
    fix: `If another validator contract is already deployed, ${option("newContract")} keeps contract mode, and needs no old file`,
  });
  const edits = editsToAdd(halted.list, entries, () => true);
  return { ...amended(halted, edits), added: entries, findings: [history, NEEDS_RECENT_BESU, alternative] };
}

/** A time that the head has reached and its parent has not. An entry must also follow those that the head has reached. */
function timeOfHead({ head, window, schedule }: HaltedGenesis): number {
  const reached = schedule.bft.transitions.map(({ block }) => block).filter((time) => time <= head.timestamp);
  return Math.max(window?.earliest ?? head.timestamp, ...reached);
}

function pendingSwitchOf({ schedule, head }: HaltedGenesis): CleanSwitch | undefined {
  const clean = cleanSwitchOf(schedule);
  return clean && clean.block > head.number ? clean : undefined;
}

function withoutSwitch(halted: HaltedGenesis, clean: CleanSwitch): Amendment {
  const { edits, removed } = removeSwitch(halted.list, clean);
  return { ...amended(halted, edits), removed };
}

/** Without the checker, which knows of no halt. The rehearsal judges these edits in its place. */
function amended({ file, list }: HaltedGenesis, edits: readonly JsonEdit[]): Amendment {
  const path = formatJsonPath(listPathOf(list));
  return { file: { ...file, text: editJson(file.text, edits) }, path, added: [], removed: [], findings: [] };
}
