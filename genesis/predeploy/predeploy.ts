import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { bytesToHex, type Hex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { type OnProgress, splitProgress } from "../../base/progress";
import { option } from "../../base/terms";
import type { WorldState } from "../../evm/world-state";
import { encodeText } from "../../input/encode-text";
import { formatJsonPath, isJsonObject, type JsonObject, type JsonPath, parseJson } from "../../input/json";
import { editJson, type JsonEdit } from "../../input/json-edit";
import type { DecodedText } from "../../input/read-text";
import { bootGenesis, genesisContext } from "../boot";
import type { ClientOptions } from "../client";
import { HASHING, LOADING, PARSING, READING } from "../effort";
import { readAnyGenesis } from "../load";
import type { Genesis } from "../model";
import { invalidGenesis } from "../read/faults";
import { type GenesisSource, nameOfGenesis, textOfGenesis } from "../source";
import {
  type AccountChange,
  applyChanges,
  changesBetween,
  changesCode,
  changesContract,
  editsFor,
  isRemoval,
} from "./changes";
import type { PredeployOptions, Request } from "./request";
import { reviewCode, reviewRun, reviewValidators } from "./review";
import { isTaken, runRequest } from "./run";

export interface PredeployedAccount {
  readonly address: Address;
  readonly change: "created" | "replaced" | "changed" | "removed";
  readonly codeSizeBytes: number;
  readonly slotCount: number;
  readonly nonce: number;
  readonly balanceWei: bigint;
}

export interface Predeployment {
  /** The whole new genesis file, in the encoding of the old one. */
  readonly content: Buffer;
  readonly contract: string;
  readonly address: Address;
  /** The version and settings, if a `.sol` file was compiled. */
  readonly compiler: string | undefined;
  /** None if the file already held this deployment. */
  readonly accounts: readonly PredeployedAccount[];
  readonly previousHash: Hex;
  readonly hash: Hex;
  readonly stateRoot: Hex;
  readonly findings: readonly Finding[];
}

interface GenesisText {
  readonly genesis: Genesis;
  readonly entries: JsonObject;
  readonly keyOf: (address: Address) => string;
}

/** Clients ignore this key of an account. It is how a second run knows that it has nothing to do. */
const STAMP_KEY = "_predeploy";

/**
 * Runs a constructor and set-up calls at an address of a genesis, and gives the file with what they left. It writes
 * nothing itself.
 * @example
 * const { content } = await predeployContract("genesis.json", { source: "Token.sol", address, args: ["1ether"] });
 */
export async function predeployContract(
  genesis: GenesisSource,
  options: PredeployOptions,
): Promise<Predeployment> {
  return predeployInText(await textOfGenesis(genesis), nameOfGenesis(genesis), options);
}

/** @param file The name that messages give the text. */
export async function predeployInText(
  saved: DecodedText,
  file: string,
  options: PredeployOptions & ClientOptions,
): Promise<Predeployment> {
  // It loads ethers, which nobody who only imports the package should wait for.
  const { readRequest } = await import("./request");
  const [onLoading, onHashing, onReloading, onRehashing] = splitProgress(
    options.onProgress,
    LOADING,
    HASHING,
    LOADING,
    HASHING,
  );
  const { genesis, entries, keyOf } = readGenesisText(saved.text, file, options, onLoading);
  const findings: Finding[] = [];
  const request = await readRequest(options, genesisContext(genesis).fork, findings);
  const { address, contract } = request;
  const before = await bootGenesis(genesis, onHashing);

  const entry = entries[keyOf(address)];
  const isRepeat = isJsonObject(entry) && entry[STAMP_KEY] === stampOf(genesis, request, before.state);
  const replace = options.replace ?? false;
  if (isTaken(before.state.account(address)) && !isRepeat && !replace) {
    const held = before.state.account(address).code.bytes.length > 0 ? "code" : "a nonce or storage";
    const words = {
      problem: `${file} already has ${held} at ${address}`,
      fix: `Choose another address, or add ${option("replace", true)} to replace it; its balance is kept`,
    };
    throw new InputError("ADDRESS_TAKEN", words);
  }

  let changes: AccountChange[] = [];
  if (!isRepeat || replace) {
    const run = await runRequest(genesis, before.state, request, replace);
    changes = changesBetween(before.state, run.state);
    // The ether that the first run brought is already there.
    if (isRepeat && !changes.some(changesContract)) changes = [];
    findings.push(...reviewCode(genesis, changes), ...reviewRun(genesis, request, run));
  }

  const state = applyChanges(before.state, changes);
  const pathOf = (account: Address): JsonPath => ["alloc", keyOf(account)];
  const stamp: JsonEdit = { path: [...pathOf(address), STAMP_KEY], value: stampOf(genesis, request, state) };
  const edits = changes.flatMap((change) =>
    editsFor(change, pathOf(change.address), entries[keyOf(change.address)]),
  );
  const text = changes.length === 0 && isRepeat ? saved.text : editJson(saved.text, [stamp, ...edits]);

  const after =
    text === saved.text
      ? before
      : await bootGenesis(readGenesisText(text, file, options, onReloading).genesis, onRehashing);
  onRehashing(1, 1);
  if (after.header.stateRoot !== state.root()) {
    const words = {
      problem: `The edited ${file} does not give the state that was run, so nothing was written`,
      fix: "Please report this",
    };
    throw new QuorateError("PROOF_FAILED", words);
  }
  findings.push(...(await reviewValidators(genesis, before.state, after.state)));
  return {
    content: await encodeText({ ...saved, text }),
    contract: contract.name,
    address,
    compiler: contract.compiler,
    accounts: changes.map(summarize),
    previousHash: before.hash,
    hash: after.hash,
    stateRoot: after.header.stateRoot,
    findings,
  };
}

function readGenesisText(
  text: string,
  file: string,
  { client }: ClientOptions,
  onProgress: OnProgress,
): GenesisText {
  const [onParsing, onReading] = splitProgress(onProgress, PARSING, READING);
  const json = parseJson(text, { source: file, lenient: true, onProgress: onParsing });
  const reading = readAnyGenesis(json, file, { client }, onReading);
  const { genesis } = reading;
  // With an account listed twice, or an "Alloc" that Besu passes over, there is no one right place to write.
  const doubt = reading.faults.find(
    ({ code, path }) =>
      code === "ACCOUNT_REPEATED" || (code === "KEY_UNKNOWN" && /^alloc$/i.test(formatJsonPath(path))),
  );
  if (doubt) throw invalidGenesis(file, doubt);
  return {
    genesis,
    entries: isJsonObject(json) && isJsonObject(json.alloc) ? json.alloc : {},
    keyOf: (address) => reading.accountKeys.get(address) ?? address,
  };
}

/** The contract's name, and a digest of all that was asked for and of the code that came of it. */
function stampOf(genesis: Genesis, { address, contract, steps }: Request, state: WorldState): string {
  const { fork, timestamp } = genesisContext(genesis);
  const messages = steps.flatMap(({ message: { from, to, value, data } }) => [from, to, value, data]);
  const facts = [
    genesis.config.chainId,
    fork,
    timestamp,
    bytesToHex(state.account(address).code.hash),
    ...messages,
  ];
  return `${contract.name} ${keccak256Hex(Buffer.from(facts.join(" "))).slice(2, 18)}`;
}

function summarize(change: AccountChange): PredeployedAccount {
  const { address, before, after } = change;
  const ofCode = before.code.bytes.length === 0 ? "created" : "replaced";
  return {
    address,
    change: isRemoval(change) ? "removed" : changesCode(change) ? ofCode : "changed",
    codeSizeBytes: after.code.bytes.length,
    slotCount: [...after.storage.entries()].length,
    nonce: Number(after.nonce),
    balanceWei: after.balance,
  };
}
