/** Adds a transition to a genesis file, and proves with the checker that it brings no error. */
import { isDeepStrictEqual } from "node:util";

import { type Address, addressAdvice, parseAddress, ZERO_ADDRESS } from "../base/address";
import { quote } from "../base/errors";
import type { Finding } from "../base/findings";
import { formatJsonPath, type JsonObject, parseJson } from "../base/json";
import { editJson, type JsonEdit } from "../base/json-edit";
import { type OnProgress, splitProgress } from "../base/progress";
import { type DecodedText, readText } from "../base/read-text";
import { repeatsIn } from "../base/repeats";
import { ENGINE_NAMES } from "../consensus/extra-data";
import { emptyBlockPeriodKey } from "../consensus/rules/releases/table";
import { stagesOf } from "../consensus/transitions";
import { GET_VALIDATORS } from "../evm/validator-contract";
import { bootGenesis, type GenesisBlock } from "./boot";
import { validatorModeOf } from "./build-checks";
import { hasAllowlistInterface } from "./check/allowlist";
import { scanCode } from "./check/bytecode";
import { findingOf } from "./check/check";
import { contractExitOf, followsExit } from "./check/contract-exit";
import { ContractChecker } from "./check/contracts";
import { type CheckOptions, examine, subjectOf } from "./check/examine";
import type { Subject } from "./check/subject";
import { HASHING, LOADING, PARSING, READING } from "./effort";
import { describeAllowlist } from "./inspect/allowlist";
import { genesisOf } from "./parse";
import type { BftReading } from "./read/bft";
import type { Fault } from "./read/faults";
import {
  entriesFor,
  refuseTransition,
  type TransitionContent,
  type TransitionJson,
  type TransitionMoment,
  valueOfMoment,
} from "./transition-entries";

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
  /** Two if a list of validators and settings by time had to part. */
  readonly transitions: readonly TransitionJson[];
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
  const file = await readText(path);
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
  const engine =
    subject.engines.at(-1) ??
    refuseTransition(`${path} has no "qbft" or "ibft2" section. Transitions belong to those engines.`);
  if (Array.isArray(subject.config.raw("transitions"))) {
    refuseTransition(
      `${path} lists its transitions in GoQuorum's form. Convert them with "quorate genesis check --fix".`,
    );
  }

  // Transitions are no part of block 0, so this serves for the file before and after the change.
  const block = await bootGenesis(subject.genesis, onHashing);
  const findings: Finding[] = [];
  const content = await contentOf(subject, block, engine, request, findings);
  const transitions = entriesFor({ forks, bft: engine.bft }, request, content, findings);
  const listPath = subject.config.child("transitions")?.pathOf(engine.bft.engine) ?? [
    ...subject.config.pathOf("transitions"),
    engine.bft.engine,
  ];
  let length = engine.entries.length;
  const edits = transitions.flatMap(
    (entry) => mergeInto(engine, entry, request.replace) ?? [{ path: [...listPath, length++], value: entry }],
  );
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
    path: formatJsonPath(listPath),
    transitions,
    findings: [...findings, ...brought],
  };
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
  const history = [
    bft.initial,
    ...stagesOf(bft)
      .filter(({ from }) => from < value)
      .map((stage) => stage.settings),
  ];
  const exit = contractExitOf({ forks: subject.genesis.config.forks, bft });
  if (exit && request.block !== undefined && value <= exit.block) {
    refuseTransition(
      `The chain was restarted at block ${exit.block}, and a transition at ${value} would change its past. Choose a later block.`,
    );
  }
  const hasLeftContract = request.block !== undefined && followsExit(exit, value);
  const current = hasLeftContract ? undefined : history.at(-1)?.validatorContract;
  const mode = modeOf(request);
  if (bft.engine !== "qbft" && (mode === "contract" || emptyBlockPeriodSeconds !== undefined)) {
    refuseTransition(
      `${ENGINE_NAMES[bft.engine]} has neither validator contracts nor an empty-block period. Only QBFT does.`,
    );
  }

  const settings: JsonObject = {};
  let validators = request.validators?.map((text) => addressOf("validator", text));
  if (mode === "contract") {
    const former = history.findLast(({ validatorContract }) => validatorContract)?.validatorContract;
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

/** Besu allows one entry for each block, so a second change there joins the first. */
function mergeInto({ entries }: BftReading, entry: TransitionJson, replace = false): JsonEdit[] | undefined {
  const section = entries.find(({ transition }) => transition.block === entry.block)?.section;
  if (section === undefined) return undefined;
  const changed = Object.entries(entry).filter(([key, value]) => !isDeepStrictEqual(section.raw(key), value));
  const [clash] = changed.find(([key]) => section.has(key)) ?? [];
  if (clash !== undefined && !replace) {
    refuseTransition(
      `${formatJsonPath(section.pathOf(clash))} already has another value at ${entry.block}. Add --replace, or choose another block.`,
      "TRANSITION_EXISTS",
    );
  }
  return changed.map(([key, value]) => ({ path: section.pathOf(key), value }));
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
