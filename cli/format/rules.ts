/** A chain's rules in words, for `genesis inspect` and `genesis diff`. */
import { countOf } from "../../base/count";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { formatFork } from "../../consensus/forks";
import type { Milestone, Rules } from "../../genesis/inspect/rules";
import { formatWei } from "../../input/units";

/** Beyond the year 9999 a date tells nothing. */
const LAST_DATED_TIME = 253_402_300_799;

const ENGINES = { ...ENGINE_NAMES, ethash: "Ethash (proof of work)", clique: "Clique", none: "none" };

const FEES = {
  free: "none: the gas price must be 0",
  "gas-price": "a gas price, with no base fee; each node sets its minimum",
  market: "EIP-1559: the base fee follows demand, and is burned",
  zero: "the base fee is 0",
  fixed: "the base fee is the proposer's min-gas-price",
};

const seconds = (value: number | null): string => (value === null ? "none" : `${value} s`);
const bytes = (value: number | null): string => (value === null ? "none" : countOf(value, "byte"));

const WORDS: {
  readonly [Key in keyof Required<Rules>]: readonly [label: string, (value: Rules[Key]) => string];
} = {
  fork: ["Fork", formatFork],
  engine: ["Engine", (engine) => ENGINES[engine]],
  validatorContract: [
    "Validators",
    (at) => (at ? `from the contract at ${at}` : "by votes in block headers"),
  ],
  halts: [
    "Halts",
    (halts) =>
      halts ? "yes: Besu builds this block in one validator mode, and checks it in the other" : "no",
  ],
  pausesUntil: [
    "Pause",
    (time) => (time === null ? "none" : `no block before ${formatTime(time)}, for the switch of mode`),
  ],
  blockPeriodSeconds: ["Block period", seconds],
  blockTimerSeconds: ["Block timer", (value) => (value === null ? "the block period" : seconds(value))],
  emptyBlockPeriodSeconds: ["Empty-block period", seconds],
  requestTimeoutSeconds: ["Request timeout", seconds],
  maxRequestTimeoutSeconds: ["Longest round", seconds],
  epochLength: ["Epoch", (length) => (length === null ? "none" : countOf(length, "block"))],
  proposerPolicy: ["Proposers", (policy) => policy ?? "none"],
  quorumRule: ["Quorum rule", (rule) => rule ?? "none"],
  blockRewardWei: ["Block reward", (wei) => (wei ? formatWei(wei) : "none")],
  miningBeneficiary: ["Beneficiary", (address) => address ?? "the proposer"],
  fees: ["Fees", (fees) => FEES[fees]],
  contractSizeLimitBytes: ["Contract size limit", bytes],
  transactionSizeLimitBytes: ["Transaction size limit", bytes],
  evmStackSize: ["EVM stack size", String],
  ecCurve: ["Curve", String],
  perTxGasLimit: [
    "Gas of a transaction",
    (gas) =>
      gas === 0n
        ? "up to the block's limit"
        : gas
          ? `up to ${gas.toLocaleString("en-US")}`
          : "as the fork has it",
  ],
  systemContracts: ["System contracts", (addresses) => addresses ?? "none"],
};

export function isRule(name: string): name is keyof Rules {
  return Object.hasOwn(WORDS, name);
}

export function formatRule<Key extends keyof Rules>(
  name: Key,
  value: Rules[Key],
): [label: string, text: string] {
  const [label, format] = WORDS[name];
  return [label, format(value)];
}

export function formatMilestone({ block, timestamp }: Milestone): string {
  return timestamp === undefined ? `block ${block}` : `time ${formatTime(timestamp)}`;
}

export function formatTime(timestamp: number): string {
  if (timestamp > LAST_DATED_TIME) return String(timestamp);
  return `${timestamp} (${new Date(1000 * timestamp).toISOString().slice(0, 19).replace("T", " ")} UTC)`;
}

/** The lines of the first few items, indented, and a count of the rest. */
export function formatSome<Item>(
  items: readonly Item[],
  format: (item: Item) => string | string[],
  limit = 24,
): string[] {
  const hidden = items.length - limit;
  const rest = hidden > 0 ? [`and ${hidden.toLocaleString("en-US")} more; --json lists them all`] : [];
  return [...items.slice(0, limit).flatMap(format), ...rest].map((line) => `  ${line}`);
}
