/** Adds a transition to a genesis file, and proves with the checker that it brings no error. */
import { type Finding, note, warning } from "../../base/findings";
import { type OnProgress, splitProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { earliestTimeOf } from "../../consensus/block-times";
import { contractExitOf } from "../../consensus/contract-exit";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { cleanSwitchOf, planSwitch } from "../../consensus/mode-switch";
import { blockOfTransition, settingsAfter, stagesOf } from "../../consensus/transitions";
import { formatJsonPath, type JsonObject, parseJson } from "../../input/json";
import { editJson, type JsonEdit } from "../../input/json-edit";
import type { DecodedText } from "../../input/read-text";
import { bootGenesis, type GenesisBlock } from "../boot";
import { findingOf } from "../check/check";
import { type CheckOptions, examine, subjectOf } from "../check/examine";
import { startTime, type Subject } from "../check/subject";
import { HASHING, LOADING, PARSING, READING } from "../effort";
import {
  assertBft,
  contractsBefore,
  doubtRestart,
  goQuorumEditsToAdd,
  goQuorumEntriesFor,
} from "../goquorum/transition";
import { genesisOf } from "../parse";
import type { BftReading } from "../read/bft";
import type { Fault } from "../read/faults";
import { type GenesisSource, nameOfGenesis, textOfGenesis } from "../source";
import { entriesFor, type TransitionContent, valueOfMoment } from "./entries";
import {
  editsToAdd,
  engineOfBlock,
  listPathOf,
  refuseTransition,
  type TransitionJson,
  type TransitionList,
} from "./list";
import { switchMomentOf } from "./moment";
import { contentFor, modeOf, type TransitionRequest } from "./request";
import { removeSwitch, switchingChainOf, writeSwitch, type WrittenEntries } from "./switch";

export type { TransitionRequest };

export interface AddedTransition {
  /** The whole file with the change. Nothing has been written. */
  readonly file: DecodedText;
  /** Where the entries are: `config.transitions.qbft`. */
  readonly path: string;
  /** Two if a list of validators and settings by time had to part, and three for a switch of mode under a time fork. */
  readonly transitions: readonly TransitionJson[];
  /** The fork times that such a switch has raised to the genesis timestamp, each under its key. */
  readonly forkTimes?: Readonly<Record<string, number>>;
  /** Present if the entries are in GoQuorum's form. */
  readonly client?: "goquorum";
  /** What was filled in, and the warnings that the change brings. */
  readonly findings: readonly Finding[];
}

/**
 * Throws an `InputError` for a transition that the genesis's client would refuse, misread or halt on.
 * @example await addTransition("genesis.json", { block: 5000, blockPeriodSeconds: 5 })
 */
export async function addTransition(
  genesis: GenesisSource,
  request: TransitionRequest,
  options: CheckOptions = {},
): Promise<AddedTransition> {
  return addTransitionTo(await textOfGenesis(genesis), nameOfGenesis(genesis), request, options);
}

/**
 * The same for a file that has been read.
 * @param carried Further settings, in Besu's spelling, that the request may overrule.
 */
export async function addTransitionTo(
  file: DecodedText,
  path: string,
  request: TransitionRequest,
  options: CheckOptions,
  carried: JsonObject = {},
): Promise<AddedTransition> {
  const read = (text: string, onProgress: OnProgress): Subject => {
    const [onParsing, onReading] = splitProgress(onProgress, PARSING, READING);
    return subjectOf(
      parseJson(text, { source: path, lenient: true, onProgress: onParsing }),
      options,
      onReading,
    );
  };
  const [onLoading, onHashing, onReloading] = splitProgress(options.onProgress, LOADING, HASHING, LOADING);
  const subject = read(file.text, onLoading);
  const findings: Finding[] = [];
  const proven = async (block: GenesisBlock, edits: readonly JsonEdit[]): Promise<DecodedText> => {
    const text = editJson(file.text, edits);
    findings.push(...(await broughtBy(subject, read(text, onReloading), block, request)));
    return { ...file, text };
  };
  if (subject.goQuorum) {
    const { goQuorum, config } = subject;
    assertBft(subject, path);
    const block = await bootGenesis(subject.genesis, onHashing);
    const content = await contentFor(subject, block, request, contractsBefore(goQuorum, request), findings);
    const transitions = goQuorumEntriesFor(goQuorum, request, content, findings);
    findings.push(...doubtRestart(goQuorum, request));
    const changed = await proven(block, goQuorumEditsToAdd(config, transitions, request.replace === true));
    return {
      file: changed,
      path: formatJsonPath(config.pathOf("transitions")),
      transitions,
      findings,
      client: "goquorum",
    };
  }

  const { forks } = genesisOf(subject, path).config;
  if (subject.engines.length === 0)
    refuseTransition({
      problem: `${path} has no "qbft" or "ibft2" section. Transitions belong to those engines`,
    });
  if (Array.isArray(subject.config.raw("transitions"))) {
    refuseTransition({
      problem: `${path} lists its transitions in GoQuorum's form`,
      fix: 'If it is for Besu, convert them with "quorate genesis check --client besu --fix"',
    });
  }

  const list = { config: subject.config, engine: engineFor(subject, request, findings) };
  const clean = cleanSwitchOf({ forks, bft: list.engine.bft });
  if (clean && clean.block === request.block && modeOf(request) !== undefined) {
    assertMayRewrite(subject, clean.time, request);
    const { edits, rest } = removeSwitch(list, clean, true);
    return addTransitionTo({ ...file, text: editJson(file.text, edits) }, path, request, options, rest);
  }

  // Neither transitions nor raised fork times are part of block 0, so this serves before and after the change.
  const block = await bootGenesis(subject.genesis, onHashing);
  const asked = await contentOf(subject, block, list.engine, request, findings);
  const content = { ...asked, settings: { ...carried, ...asked.settings } };
  const { edits, added, forkTimes, ...written } = write(subject, list, request, content, findings);
  findings.push(...written.findings);
  return {
    file: await proven(block, edits),
    path: formatJsonPath(listPathOf(list)),
    transitions: added,
    ...(forkTimes && { forkTimes }),
    findings,
  };
}

/** The warnings that a change brings. Throws if it brings an error. */
async function broughtBy(
  subject: Subject,
  changed: Subject,
  block: GenesisBlock,
  request: TransitionRequest,
): Promise<Finding[]> {
  const identify = ({ code, path: place, problem }: Fault): string =>
    `${code} ${formatJsonPath(place)} ${problem}`;
  const { faults: earlier } = await examine(subject, block);
  const known = new Set(earlier.map(identify));
  const { faults } = await examine(changed, block);
  const brought = faults.filter((fault) => !known.has(identify(fault))).map((fault) => findingOf(fault));
  const error = brought.find(
    ({ severity, code }) => severity === "error" || (subject.goQuorum && code === "TRANSITION_IGNORED"),
  );
  if (error)
    refuseTransition(
      { problem: `The transition was not added. At ${error.path}: ${error.problem}`, fix: error.fix },
      error.code,
    );

  const findings: Finding[] = [];
  if (request.time !== undefined && request.time <= subject.now) {
    findings.push(
      warning("TRANSITION_IN_PAST", {
        problem: "That time has passed. Nodes of a running chain may reject the blocks that were made since",
      }),
    );
  }
  if (faults.some((fault) => findingOf(fault).severity === "error")) {
    findings.push(
      warning("GENESIS_HAS_ERRORS", {
        problem: "The file has errors of its own",
        fix: 'Run "quorate genesis check" on it',
      }),
    );
  }
  return [...findings, ...brought];
}

function write(
  subject: Subject,
  list: TransitionList,
  request: TransitionRequest,
  content: TransitionContent,
  findings: Finding[],
): WrittenEntries {
  const chain = switchingChainOf(subject.genesis, list);
  const moment = content.switchesMode ? switchMomentOf(chain, request, subject.now, findings) : undefined;
  if (moment) return writeSwitch(subject.genesis, list, planSwitch(chain, moment), content, request.replace);

  const added = entriesFor(chain, request, content, startTime(subject), findings);
  if (list.engine !== subject.engines.at(-1) && added.some(({ block }) => block !== request.block)) {
    refuseTransition({
      problem:
        "Under a time fork this change has to go by time, and before a migration Besu follows no such entry",
      fix: "Schedule it for after the migration",
    });
  }
  return { edits: editsToAdd(list, added, () => request.replace === true), added, findings: [] };
}

/** Each engine of a migration has its own list, and reads no other. */
function engineFor(
  { engines, genesis }: Subject,
  { block, time, head }: TransitionRequest,
  findings: Finding[],
): BftReading {
  const { startBlock = 0 } = engines.at(-1) ?? {};
  const number = blockOfTransition(valueOfMoment({ block, time, head }), startBlock);
  const engine =
    engineOfBlock(engines, block === undefined ? startBlock : number) ??
    refuseTransition({
      problem: `Block ${number} is one of IBFT 1, which Besu only imports`,
      fix: `Choose block ${startBlock} or later`,
    });
  if (genesis.config.engine !== "migration") return engine;

  const [{ bft } = engine] = engines;
  if (
    head &&
    time !== undefined &&
    earliestTimeOf({ forks: genesis.config.forks, bft }, head, startBlock - 1) >= time
  )
    refuseTransition({
      problem: `${time} comes before the migration at block ${startBlock}`,
      fix: `Choose a later time, or use ${option("block")}`,
    });
  const words =
    engine.bft.engine === "qbft"
      ? { problem: `The entry is for QBFT, which makes the blocks from ${startBlock} on` }
      : {
          problem: `IBFT 2.0 makes block ${number}, so the entry is in its list. From block ${startBlock} QBFT goes by its own settings`,
        };
  findings.push(note("TRANSITION_FILLED_IN", words));
  return engine;
}

/** A switch that is still to come can be given another time, or other validators. */
function assertMayRewrite({ now }: Subject, time: number, { block, head, replace }: TransitionRequest): void {
  if (!replace)
    refuseTransition(
      {
        problem: `The genesis already switches mode at block ${block}`,
        fix: `Add ${option("replace", true)} to write that anew`,
      },
      "TRANSITION_EXISTS",
    );
  if (head === undefined && time <= now)
    refuseTransition({
      problem: `The time of the switch at block ${block} has passed`,
      fix: `Give ${option("head")} to show that the block has not`,
    });
}

async function contentOf(
  subject: Subject,
  block: GenesisBlock,
  { bft }: BftReading,
  request: TransitionRequest,
  findings: Finding[],
): Promise<TransitionContent> {
  const value = valueOfMoment(request);
  const schedule = { forks: subject.genesis.config.forks, bft };
  const exit = contractExitOf(schedule);
  if (exit && request.block !== undefined && value <= exit.block) {
    refuseTransition({
      problem: `The chain was restarted at block ${exit.block}, and a transition at ${value} would change its past`,
      fix: "Choose a later block",
    });
  }
  // Where the validators come from just before the change.
  const { validatorContract: current } = settingsAfter(
    schedule,
    request.block === undefined
      ? { number: Infinity, timestamp: value - 1 }
      : { number: value - 2, timestamp: request.head?.timestamp ?? startTime(subject) },
  );
  if (
    bft.engine !== "qbft" &&
    (modeOf(request) === "contract" || request.emptyBlockPeriodSeconds !== undefined)
  ) {
    refuseTransition({
      problem: `${ENGINE_NAMES[bft.engine]} has neither validator contracts nor an empty-block period. Only QBFT does`,
    });
  }
  const earlier = stagesOf(bft).filter(({ from }) => from < value);
  const history = [bft.initial, ...earlier.map((stage) => stage.settings)];
  const former = current ?? history.findLast(({ validatorContract }) => validatorContract)?.validatorContract;
  return contentFor(subject, block, request, { current, former }, findings);
}
