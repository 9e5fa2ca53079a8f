import { type Address, ZERO_ADDRESS } from "../../base/address";
import { quote } from "../../base/errors";
import { hexToBytes, ZERO_WORD } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { FORK_KEYS, FORKS, type ForkSchedule, includesFork } from "../../consensus/forks";
import { type GoQuorumConfig, goQuorumSettingsAt } from "../../consensus/goquorum";
import { EMPTY_BLOOM, EMPTY_OMMERS_HASH, EMPTY_TRIE_ROOT } from "../../consensus/header";
import type { JsonObject } from "../../input/json";
import { ENTRIES_PER_REPORT } from "../effort";
import type { ChainConfig, Genesis, GenesisAccount } from "../model";
import type { AllocReading } from "../read/alloc";
import { CATALOGUE } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { bytes, chainId, count, hexWord, word } from "../read/forms";
import { object, readValue, Section, sectionOf } from "../read/section";
import * as forms from "./forms";
import { engineSection, readStages } from "./stages";

interface ParsedGenesis extends Pick<AllocReading, "accountKeys"> {
  readonly genesis: Genesis;
  readonly goQuorum: GoQuorumConfig;
  readonly unreadable: Fault | undefined;
  /** Accounts and slots that are listed under two spellings. */
  readonly repeats: readonly Fault[];
}

const DEFAULT_GAS_LIMIT = 800_000_000n;
const DEFAULT_DIFFICULTY = 131_072n;

/** What a genesis means to GoQuorum. A spelling that GoQuorum refuses is taken too, if it can mean only one thing. */
export function parseGoQuorumGenesis(members: JsonObject, onProgress?: OnProgress): ParsedGenesis {
  const root = new Section(members, [], []);
  const config = root.child("config") ?? new Section({}, ["config"], root.faults);
  const goQuorum = readStages(config);
  const chain = { config: readConfig(config, goQuorum), header: readHeader(root) };
  const repeats: Fault[] = [];
  const { alloc, accountKeys } = readAlloc(root, repeats, onProgress);
  const unreadable = root.faults.find(({ code }) => CATALOGUE[code].isUnreadable);
  return { genesis: { ...chain, alloc }, goQuorum, accountKeys, unreadable, repeats };
}

function readConfig(config: Section, goQuorum: GoQuorumConfig): ChainConfig {
  const first = goQuorumSettingsAt(goQuorum, 1);
  const isBft = engineSection(config) !== undefined;
  // Raft is chosen on the command line, and leaves no trace in the file.
  const engine = config.has("clique") ? "clique" : isBft ? first.algorithm : "none";
  return {
    chainId: config.read("chainId", chainId) ?? 0n,
    forks: readForks(config),
    engine,
    bft: undefined,
    baseFee: "market",
    initialBaseFeeWei: 0n,
    contractSizeLimitBytes: first.contractSizeLimitBytes,
    evmStackSize: 1024,
    ecCurve: "secp256k1",
  };
}

function readForks(config: Section): ForkSchedule {
  let previous = 0;
  return FORKS.filter((fork) => includesFork("berlin", fork)).flatMap((fork) => {
    // Unless it is put off, Petersburg comes with Constantinople.
    const usesConstantinople = fork === "petersburg" && !config.has("petersburgBlock");
    const key = FORK_KEYS[usesConstantinople ? "constantinople" : fork];
    const at = key && config.read(key, count);
    if (key === undefined || at === undefined) return [];
    if (at < previous) {
      const problem = `A fork cannot start at ${at}, before an earlier one at ${previous},`;
      config.report(key, { code: "FORK_ORDER", problem, fix: `Raise it to at least ${previous}` });
    }
    previous = at;
    return { fork, at };
  });
}

/** Always the 15 fields of Berlin. */
function readHeader(root: Section): Genesis["header"] {
  if (root.read("number", forms.uint64)) {
    root.report("number", { code: "VALUE_INVALID", problem: "The number must be 0", fix: "Remove it" });
  }
  return {
    parentHash: root.read("parentHash", word) ?? ZERO_WORD,
    ommersHash: EMPTY_OMMERS_HASH,
    coinbase: root.read("coinbase", forms.address) ?? ZERO_ADDRESS,
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: EMPTY_BLOOM,
    difficulty: root.read("difficulty", forms.uint256) ?? DEFAULT_DIFFICULTY,
    number: 0,
    gasLimit: root.read("gasLimit", forms.uint64) || DEFAULT_GAS_LIMIT,
    // Unlike Besu, geth hashes this key.
    gasUsed: root.read("gasUsed", forms.uint64) ?? 0n,
    timestamp: Number(root.read("timestamp", forms.uint64) ?? 0),
    extraData: root.read("extraData", bytes) ?? "0x",
    mixHash: root.read("mixHash", word) ?? ZERO_WORD,
    nonce: `0x${(root.read("nonce", forms.uint64) ?? 0n).toString(16).padStart(16, "0")}`,
  };
}

function readAlloc(root: Section, repeats: Fault[], onProgress?: OnProgress): AllocReading {
  const alloc = new Map<Address, GenesisAccount>();
  const accountKeys = new Map<Address, string>();
  const accounts = Object.entries(root.read("alloc", object) ?? {});
  for (const [index, [key, value]] of accounts.entries()) {
    if ((index + 1) % ENTRIES_PER_REPORT === 0) onProgress?.(index, accounts.length);
    const path = [...root.pathOf("alloc"), key];
    const address = readValue(key, forms.address, path, root.faults, "key");
    const account = sectionOf(value, path, root.faults);
    if (address === undefined || account === undefined) continue;
    const earlier = accountKeys.get(address);
    if (earlier !== undefined) {
      const problem = `This account is also listed as ${quote(earlier)}`;
      repeats.push({ code: "ACCOUNT_REPEATED", path, problem, fix: "Merge the two entries" });
    }
    accountKeys.set(address, key);
    alloc.set(address, {
      balance: account.read("balance", forms.uint256) ?? 0n,
      nonce: account.read("nonce", forms.uint64) ?? 0n,
      code: hexToBytes(account.read("code", bytes) ?? "0x"),
      storage: readStorage(account, repeats),
    });
  }
  return { alloc, accountKeys };
}

function readStorage(account: Section, repeats: Fault[]): GenesisAccount["storage"] {
  const storage = new Map<bigint, bigint>();
  const path = account.pathOf("storage");
  for (const [key, raw] of Object.entries(account.read("storage", object) ?? {})) {
    const slot = hexWord.parse(key) ?? readValue(key, hexWord, [...path, key], account.faults, "key");
    const value = hexWord.parse(raw) ?? readValue(raw, hexWord, [...path, key], account.faults);
    if (slot === undefined) continue;
    if (storage.has(slot)) {
      const problem = "This slot is also listed under another spelling";
      repeats.push({ code: "SLOT_REPEATED", path: [...path, key], problem, fix: "Remove one of them" });
    }
    storage.set(slot, value ?? 0n);
  }
  for (const [slot, value] of storage) if (value === 0n) storage.delete(slot);
  return storage;
}
