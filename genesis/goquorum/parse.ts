import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { hexToBytes, ZERO_WORD } from "../../base/hex";
import { formatJsonPath } from "../../base/json";
import type { OnProgress } from "../../base/progress";
import { FORK_KEYS, FORKS, type ForkSchedule, includesFork } from "../../consensus/forks";
import { type GoQuorumConfig, goQuorumSettingsAt, type GoQuorumSettings } from "../../consensus/goquorum";
import { EMPTY_BLOOM, EMPTY_OMMERS_HASH, EMPTY_TRIE_ROOT } from "../../consensus/header";
import type { BftConfig, BftSettings } from "../../consensus/settings";
import { ENTRIES_PER_REPORT } from "../effort";
import type { ChainConfig, Genesis, GenesisAccount } from "../model";
import { CATALOGUE } from "../read/catalogue";
import { bytes, chainId, count, hexWord, word } from "../read/forms";
import { object, readValue, type Section, sectionOf } from "../read/section";
import * as forms from "./forms";
import { readStages } from "./stages";

interface GoQuorumGenesis {
  /** Its `config.bft` is the nearest that Besu's settings come to a chain that starts with QBFT. */
  readonly genesis: Genesis;
  /** The exact settings. Those of consensus mean nothing unless the engine is "qbft" or "ibft1". */
  readonly goQuorum: GoQuorumConfig;
}

const DEFAULT_GAS_LIMIT = 800_000_000n;
const DEFAULT_DIFFICULTY = 131_072n;

/**
 * Reads a genesis as GoQuorum does, and throws an {@link InputError} at the first value that has no meaning there.
 * @param source The name that messages give the genesis.
 */
export function parseGoQuorumGenesis(
  root: Section,
  config: Section,
  source: string,
  onProgress?: OnProgress,
): GoQuorumGenesis {
  const goQuorum = readStages(config);
  const genesis = {
    config: readConfig(config, goQuorum),
    header: readHeader(root),
    alloc: readAlloc(root, onProgress),
  };

  const fault = root.faults.find(({ code }) => CATALOGUE[code].isUnreadable);
  if (fault === undefined) return { genesis, goQuorum };
  throw new InputError(
    "GENESIS_INVALID",
    `${source}, at ${formatJsonPath(fault.path)}: ${fault.problem} in a GoQuorum genesis. ${fault.fix}.`,
  );
}

function readConfig(config: Section, goQuorum: GoQuorumConfig): ChainConfig {
  const first = goQuorumSettingsAt(goQuorum, 1);
  const isBft = ["istanbul", "ibft", "qbft"].some((name) => config.has(name));
  // Raft is chosen on the command line, and leaves no trace in the file.
  const engine = config.has("clique") ? "clique" : isBft ? first.algorithm : "none";
  return {
    chainId: config.read("chainId", chainId) ?? 0n,
    forks: readForks(config),
    engine,
    bft: engine === "qbft" ? nearestBftConfig(goQuorum) : undefined,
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

/** Periods, rewards, contracts and lists of validators, in the form that Besu's schedule has them. */
export function nearestBftConfig(goQuorum: GoQuorumConfig): BftConfig {
  const [start, ...later] = goQuorum.stages;
  const { epochLength, requestTimeoutSeconds } = goQuorumSettingsAt(goQuorum, 1);
  const shared = (settings: GoQuorumSettings): BftSettings => ({
    blockPeriodSeconds: settings.blockPeriodSeconds,
    emptyBlockPeriodSeconds: settings.emptyBlockPeriodSeconds,
    blockPeriodMilliseconds: 0,
    blockRewardWei: settings.blockRewardWei,
    miningBeneficiary: settings.miningBeneficiary,
    validatorContract: settings.validatorContract,
  });
  const overrides = new Map(
    goQuorum.stages.flatMap(({ block, validators }) =>
      validators ? [[block + 1, validators] as const] : [],
    ),
  );
  const blocks = new Set([...later.map(({ block }) => block), ...overrides.keys()]);
  return {
    engine: "qbft",
    epochLength,
    requestTimeoutSeconds,
    initial: shared(start.settings),
    transitions: [...blocks]
      .sort((a, b) => a - b)
      .map((block) => ({
        block,
        changes: shared(goQuorumSettingsAt(goQuorum, block)),
        validators: overrides.get(block)?.toSorted(),
      })),
  };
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

function readAlloc(root: Section, onProgress?: OnProgress): Genesis["alloc"] {
  const alloc = new Map<Address, GenesisAccount>();
  const accounts = Object.entries(root.read("alloc", object) ?? {});
  for (const [index, [key, value]] of accounts.entries()) {
    if ((index + 1) % ENTRIES_PER_REPORT === 0) onProgress?.(index, accounts.length);
    const path = [...root.pathOf("alloc"), key];
    const address = readValue(key, forms.address, path, root.faults, "key");
    const account = sectionOf(value, path, root.faults);
    if (address === undefined || account === undefined) continue;
    alloc.set(address, {
      balance: account.read("balance", forms.uint256) ?? 0n,
      nonce: account.read("nonce", forms.uint64) ?? 0n,
      code: hexToBytes(account.read("code", bytes) ?? "0x"),
      storage: readStorage(account),
    });
  }
  return alloc;
}

function readStorage(account: Section): GenesisAccount["storage"] {
  const storage = new Map<bigint, bigint>();
  const path = account.pathOf("storage");
  for (const [key, raw] of Object.entries(account.read("storage", object) ?? {})) {
    const slot = hexWord.parse(key) ?? readValue(key, hexWord, [...path, key], account.faults, "key");
    const value = hexWord.parse(raw) ?? readValue(raw, hexWord, [...path, key], account.faults);
    if (slot === undefined) continue;
    if (value) storage.set(slot, value);
    else storage.delete(slot);
  }
  return storage;
}
