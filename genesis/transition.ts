/** Adds a transition to a genesis file, and proves with the checker that it brings no error. */
import { type Address, addressAdvice, parseAddress, ZERO_ADDRESS } from "../base/address";
import { quote } from "../base/errors";
import type { Finding } from "../base/findings";
import { formatJsonPath, type JsonObject, parseJson } from "../base/json";
import { editJson } from "../base/json-edit";
import { type OnProgress, splitProgress } from "../base/progress";
import { type DecodedText, readText } from "../base/read-text";
import { repeatsIn } from "../base/repeats";
import { earliestTimeOf } from "../consensus/block-times";
import { ENGINE_NAMES } from "../consensus/extra-data";
import { cleanSwitchOf, planSwitch } from "../consensus/mode-switch";
import { emptyBlockPeriodKey } from "../consensus/rules/releases/table";
import { blockOfTransition, settingsAfter, stagesOf } from "../consensus/transitions";
import { GET_VALIDATORS } from "../evm/validator-contract";
import { bootGenesis, type GenesisBlock } from "./boot";
import { validatorModeOf } from "./build-checks";
import { hasAllowlistInterface } from "./check/allowlist";
import { scanCode } from "./check/bytecode";
import { findingOf } from "./check/check";
import { contractExitOf } from "./check/contract-exit";
import { ContractChecker } from "./check/contracts";
import { type CheckOptions, examine, subjectOf } from "./check/examine";
import { startTime, type Subject } from "./check/subject";
import { HASHING, LOADING, PARSING, READING } from "./effort";
import { describeAllowlist } from "./inspect/allowlist";
import { genesisOf } from "./parse";
import type { BftReading } from "./read/bft";
import type { Fault } from "./read/faults";
import {
  entriesFor,
  type TransitionContent,
  type TransitionMoment,
  valueOfMoment,
} from "./transition-entries";
import {
  editsToAdd,
  engineOfBlock,
  listPathOf,
  refuseTransition,
  type TransitionJson,
  type TransitionList,
} from "./transition-list";
import { switchMomentOf } from "./transition-moment";
import { removeSwitch, switchingChainOf, writeSwitch, type WrittenEntries } from "./transition-switch";

export interface TransitionRequest extends TransitionMoment {
  /** Follows from `contractAddress` or `validators` if it is left out. */
  readonly mode?: "contract" | "header" | undefined;
  readonly contractAddress?: string | undefined;
  readonly validators?: readonly string[] | undefined;
  readonly blockPeriodSeconds?: number | undefined;
  readonly emptyBlockPeriodSeconds?: number | undefined;
  readonly blockRewardWei?: bigint | undefined;
  /** An address, or "proposer". */
  readonly beneficiary?: string | undefined;
  /** Whether it may change what an entry at the same block already says. */
  readonly replace?: boolean | undefined;
}

export interface AddedTransition {
  /** The whole file with the change. Nothing has been written. */
  readonly file: DecodedText;
  /** Where the entries are: `config.transitions.qbft`. */
  readonly path: string;
  /** Two if a list of validators and settings by time had to part, and three for a switch of mode under a time fork. */
  readonly transitions: readonly TransitionJson[];
  /** The fork times that such a switch has raised to the genesis timestamp, each under its key. */
  readonly forkTimes?: Readonly<Record<string, number>>;
  /** What was filled in, and the warnings that the change brings. */
  readonly findings: readonly Finding[];
}

/**
 * Throws an `InputError` for a transition that Besu would refuse, misread or halt on.
 * @example await addTransition("genesis.json", { block: 5000, blockPeriodSeconds: 5 })
 */
export async function addTransition(
  path: string,
  request: TransitionRequest,
  options: CheckOptions = {},
): Promise<AddedTransition> {
  return addTransitionTo(await readText(path), path, request, options);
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
  const { forks } = genesisOf(subject, path).config;
  if (subject.engines.length === 0)
    refuseTransition(`${path} has no "qbft" or "ibft2" section. Transitions belong to those engines.`);
  if (Array.isArray(subject.config.raw("transitions"))) {
    refuseTransition(
      `${path} lists its transitions in GoQuorum's form. Convert them with "quorate genesis check --fix".`,
    );
  }

  const findings: Finding[] = [];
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
  const text = editJson(file.text, edits);

  const identify = ({ code, path: place, problem }: Fault): string =>
    `${code} ${formatJsonPath(place)} ${problem}`;
  const { faults: earlier } = await examine(subject, block);
  const known = new Set(earlier.map(identify));
  const { faults } = await examine(read(text, onReloading), block);
  const brought = faults.filter((fault) => !known.has(identify(fault))).map((fault) => findingOf(fault));
  const error = brought.find(({ severity }) => severity === "error");
  if (error) refuseTransition(`The transition was not added. At ${error.path}: ${error.message}`, error.code);

  if (request.time !== undefined && request.time <= subject.now) {
    findings.push(
      warning(
        "TRANSITION_IN_PAST",
        "That time has passed. Nodes of a running chain may reject the blocks that were made since.",
      ),
    );
  }
  if (faults.some((fault) => findingOf(fault).severity === "error")) {
    findings.push(
      warning("GENESIS_HAS_ERRORS", 'The file has errors of its own. Run "quorate genesis check" on it.'),
    );
  }
  return {
    file: { ...file, text },
    path: formatJsonPath(listPathOf(list)),
    transitions: added,
    ...(forkTimes && { forkTimes }),
    findings: [...findings, ...brought],
  };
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
    refuseTransition(
      `Under a time fork this change has to go by time, and before a migration Besu follows no such entry. Schedule it for after the migration.`,
    );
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
    refuseTransition(
      `Block ${number} is one of IBFT 1, which Besu only imports. Choose block ${startBlock} or later.`,
    );
  if (genesis.config.engine !== "migration") return engine;

  const [{ bft } = engine] = engines;
  if (
    head &&
    time !== undefined &&
    earliestTimeOf({ forks: genesis.config.forks, bft }, head, startBlock - 1) >= time
  )
    refuseTransition(
      `${time} comes before the migration at block ${startBlock}. Choose a later time, or use --block.`,
    );
  const message =
    engine.bft.engine === "qbft"
      ? `The entry is for QBFT, which makes the blocks from ${startBlock} on.`
      : `IBFT 2.0 makes block ${number}, so the entry is in its list. From block ${startBlock} QBFT goes by its own settings.`;
  findings.push({ severity: "note", code: "TRANSITION_FILLED_IN", path: "", message });
  return engine;
}

/** A switch that is still to come can be given another time, or other validators. */
function assertMayRewrite({ now }: Subject, time: number, { block, head, replace }: TransitionRequest): void {
  if (!replace)
    refuseTransition(
      `The genesis already switches mode at block ${block}. Add --replace to write that anew.`,
      "TRANSITION_EXISTS",
    );
  if (head === undefined && time <= now)
    refuseTransition(
      `The time of the switch at block ${block} has passed. Give --head to show that the block has not.`,
    );
}

async function contentOf(
  subject: Subject,
  block: GenesisBlock,
  { bft }: BftReading,
  request: TransitionRequest,
  findings: Finding[],
): Promise<TransitionContent> {
  const { blockPeriodSeconds, emptyBlockPeriodSeconds, blockRewardWei, beneficiary } = request;
  const value = valueOfMoment(request);
  const schedule = { forks: subject.genesis.config.forks, bft };
  const exit = contractExitOf(schedule);
  if (exit && request.block !== undefined && value <= exit.block) {
    refuseTransition(
      `The chain was restarted at block ${exit.block}, and a transition at ${value} would change its past. Choose a later block.`,
    );
  }
  // Where the validators come from just before the change.
  const { validatorContract: current } = settingsAfter(
    schedule,
    request.block === undefined
      ? { number: Infinity, timestamp: value - 1 }
      : { number: value - 2, timestamp: request.head?.timestamp ?? startTime(subject) },
  );
  const mode = modeOf(request);
  if (bft.engine !== "qbft" && (mode === "contract" || emptyBlockPeriodSeconds !== undefined)) {
    refuseTransition(
      `${ENGINE_NAMES[bft.engine]} has neither validator contracts nor an empty-block period. Only QBFT does.`,
    );
  }

  const settings: JsonObject = {};
  let validators = request.validators?.map((text) => addressOf("validator", text));
  if (mode === "contract") {
    const earlier = stagesOf(bft).filter(({ from }) => from < value);
    const history = [bft.initial, ...earlier.map((stage) => stage.settings)];
    const former =
      current ?? history.findLast(({ validatorContract }) => validatorContract)?.validatorContract;
    settings.validatorselectionmode = "contract";
    settings.validatorcontractaddress =
      request.contractAddress === undefined
        ? inferContract(subject, former, findings)
        : addressOf("contract address", request.contractAddress);
  } else if (mode === "header" && current !== undefined) {
    settings.validatorselectionmode = "blockheader";
    validators ??= await inferValidators(subject, block, current, findings);
  }
  if (blockPeriodSeconds !== undefined) settings.blockperiodseconds = blockPeriodSeconds;
  if (emptyBlockPeriodSeconds !== undefined)
    settings[emptyBlockPeriodKey(subject.release)] = emptyBlockPeriodSeconds;
  if (blockRewardWei !== undefined) settings.blockreward = blockRewardWei.toString();
  if (beneficiary !== undefined)
    settings.miningbeneficiary = ["proposer", ""].includes(beneficiary)
      ? ""
      : addressOf("beneficiary", beneficiary);

  if (validators === undefined && Object.keys(settings).length === 0) {
    refuseTransition(
      mode === "header"
        ? "The chain is already in header mode there. To replace its validators, give --validators."
        : "The transition changes nothing. Give --block-period, --block-reward, --validators, --contract-address or another setting.",
    );
  }
  const [repeated] = repeatsIn(validators ?? []);
  if (repeated !== undefined) refuseTransition(`The validator ${repeated} is listed twice. Check the list.`);
  if (validators) findings.push(...doubtAccounts(subject, validators));
  return { settings, validators, switchesMode: mode === (current === undefined ? "contract" : "header") };
}

/** A member's account in place of its node would be a validator that never signs. */
function doubtAccounts({ genesis }: Subject, validators: readonly Address[]): Finding[] {
  return [...genesis.alloc.values()]
    .filter(({ code }) => hasAllowlistInterface(scanCode(code)))
    .map(({ storage }) => describeAllowlist(storage, validators, []))
    .flatMap((list) => list.members.filter(({ account }) => !list.validators.includes(account)))
    .filter(({ account }) => validators.includes(account))
    .map(({ account, validator }) => {
      const wayOut = validator ? `Its validator is ${validator}.` : "Check that a node has this address.";
      return warning("NOT_A_VALIDATOR", `${account} is a member's account in the allowlist. ${wayOut}`);
    });
}

function modeOf({ mode: given, contractAddress, validators }: TransitionRequest): TransitionRequest["mode"] {
  const mode = given === undefined ? undefined : validatorModeOf(given);
  const wantsContract = mode === "contract" || contractAddress !== undefined;
  const wantsHeader = mode === "header" || validators !== undefined;
  if (wantsContract && wantsHeader)
    refuseTransition("Validators come from a contract or from a list in header mode, not both. Choose one.");
  if (wantsContract) return "contract";
  return wantsHeader ? "header" : undefined;
}

function inferContract({ genesis }: Subject, former: Address | undefined, findings: Finding[]): Address {
  const candidates = former
    ? [former]
    : [...genesis.alloc]
        .filter(([, { code }]) => scanCode(code).constants.has(Number(GET_VALIDATORS)))
        .map(([address]) => address);
  const [address] = candidates;
  if (address === undefined || candidates.length > 1)
    refuseTransition("Contract mode needs the contract's address. Give --contract-address.");
  const origin = former ? "the one that the chain used last" : "the only one in alloc with getValidators()";
  findings.push({
    severity: "note",
    code: "TRANSITION_FILLED_IN",
    path: "",
    message: `The contract is ${address}, ${origin}.`,
  });
  return address;
}

async function inferValidators(
  subject: Subject,
  { state, header }: GenesisBlock,
  contract: Address,
  findings: Finding[],
): Promise<Address[]> {
  const answer = await new ContractChecker(subject, state).ask(contract, header);
  const listed = "validators" in answer ? (answer.validators ?? []) : [];
  const validators = [...new Set(listed)].filter((validator) => validator !== ZERO_ADDRESS).sort();
  if (validators.length === 0)
    refuseTransition(
      `Header mode needs a list, and ${contract} names no validator in the genesis. Give --validators.`,
    );
  findings.push(
    warning(
      "TRANSITION_FILLED_IN",
      "The validators are those that the contract names at block 0. If the set has changed since, give --validators.",
    ),
  );
  return validators;
}

function addressOf(role: string, text: string): Address {
  const address =
    parseAddress(text.trim()) ??
    refuseTransition(`The ${role} ${quote(text, 44)} is not an address. ${addressAdvice(text)}`);
  return address === ZERO_ADDRESS && role !== "beneficiary"
    ? refuseTransition(`The ${role} cannot be the zero address. Check it.`)
    : address;
}

function warning(code: string, message: string): Finding {
  return { severity: "warning", code, path: "", message };
}
