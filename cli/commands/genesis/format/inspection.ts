import { countOf } from "../../../../base/count";
import { formatFork } from "../../../../consensus/forks";
import type { GenesisInspection } from "../../../../genesis/inspect/inspect";
import type { Range } from "../../../../genesis/inspect/ranges";
import type { Rules } from "../../../../genesis/inspect/rules";
import { formatWei } from "../../../../input/units";
import { formatMilestone, formatRule, formatSome, formatTime } from "../../../format/rules";
import { formatFields, type Output } from "../../../output";
import { formatKnownContract } from "./known-contract";

const MAX_CONTRACTS_SHOWN = 8;

const SOURCES = {
  contract: "as getValidators() returns them",
  extraData: "as extraData lists them",
  config: "as a list in config sets them, in place of extraData's",
};

/** Values that go without saying at the start of a chain. */
const USUAL: Partial<Rules> = {
  halts: false,
  proposerPolicy: "round-robin",
  quorumRule: "ceil(2N/3)",
  evmStackSize: 1024,
  ecCurve: "secp256k1",
};

export function formatInspection(inspection: GenesisInspection, colours: Output["colours"]): string[] {
  const { contracts, ranges, validatorOverrides } = inspection;
  const hidden = contracts.length - MAX_CONTRACTS_SHOWN;
  const paragraphs = [
    formatSummary(inspection),
    formatValidators(inspection, colours),
    ...contracts.slice(0, MAX_CONTRACTS_SHOWN).map(formatKnownContract),
    ...(hidden > 0 ? [[`${countOf(hidden, "more such contract")}; --json has them all.`]] : []),
    ...ranges.map((range, index) => formatRange(range, ranges[index - 1], ranges[index + 1])),
    ...validatorOverrides
      .filter(({ block }) => block > 1)
      .map(({ block, validators }) => [
        `At block ${block} the validators become:`,
        ...formatSome(validators, String),
      ]),
    ...formatListDifferences(inspection, colours),
  ];
  return paragraphs.flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}

function formatSummary(inspection: GenesisInspection): string[] {
  const { client, chainId, engine, timestamp, gasLimit, baseFeePerGas, alloc } = inspection;
  const baseFee = baseFeePerGas === null ? "" : `, base fee ${formatWei(baseFeePerGas)}`;
  const contents = `${alloc.contracts.toLocaleString("en-US")} with code, ${countOf(alloc.slots, "storage slot")}`;
  return formatFields([
    ["Genesis hash", inspection.hash],
    ["State root", inspection.stateRoot],
    [
      "Chain",
      `id ${chainId}, for ${client === "besu" ? "Besu" : "GoQuorum"}, engine ${formatRule("engine", engine)[1]}`,
    ],
    ["Forks", describeForks(inspection)],
    ["Block 0", `time ${formatTime(timestamp)}, gas limit ${gasLimit.toLocaleString("en-US")}${baseFee}`],
    [
      "Accounts",
      `${alloc.accounts.toLocaleString("en-US")} (${contents}), holding ${formatWei(alloc.balanceWei)}`,
    ],
  ]);
}

function describeForks({ forks, timestamp: start }: GenesisInspection): string {
  const last = forks.findLastIndex(({ block, timestamp }) => block === 0 || (timestamp ?? Infinity) <= start);
  const later = forks.slice(last + 1).map((each) => `${formatFork(each.fork)} from ${formatMilestone(each)}`);
  return [`${formatFork(forks[last]?.fork ?? "frontier")} from the start`, ...later].join(", ");
}

function formatValidators(inspection: GenesisInspection, colours: Output["colours"]): string[] {
  const { validators, validatorSource, validatorProblem, quorum, offlineTolerance, byzantineTolerance } =
    inspection;
  if (validatorSource === null) return [`No validators. ${validatorProblem ?? ""}`];
  if (validatorProblem !== null) {
    return [`${colours.red("No validators, so no block can be made.")} ${validatorProblem}`];
  }
  const lines = [`Validators, ${SOURCES[validatorSource]}:`, ...formatSome(validators, String)];
  if (quorum === null || offlineTolerance === null) return lines;
  const margin =
    offlineTolerance < 0
      ? colours.red("repeats and the zero address leave too few to do so")
      : `${offlineTolerance || "none"} may be offline, ${byzantineTolerance || "none"} may misbehave`;
  return [...lines, `Quorum: ${quorum} of ${validators.length} must sign each block; ${margin}`];
}

/** The first range in full, and of each later one what changes. */
function formatRange({ from, rules }: Range, previous: Range | undefined, next: Range | undefined): string[] {
  const isBft = rules.epochLength !== null;
  const names = (Object.keys({ ...rules, ...previous?.rules }) as (keyof Rules)[]).filter((name) => {
    const isWorthSaying = rules[name] !== null || (isBft && name === "validatorContract");
    if (previous === undefined) return isWorthSaying && rules[name] !== USUAL[name];
    return rules[name] !== previous.rules[name];
  });
  const last = next?.from.block === undefined ? undefined : next.from.block - 1;
  const span =
    last === from.block ? `Block ${String(last)}` : `Blocks ${String(from.block)} to ${String(last)}`;
  return [
    `${last === undefined ? `From ${formatMilestone(from)}` : span}${previous ? ", what changes" : ""}:`,
    ...formatFields(names.map((name) => formatRule(name, rules[name]))).map((line) => `  ${line}`),
  ];
}

function formatListDifferences(
  { listDifferences }: GenesisInspection,
  colours: Output["colours"],
): string[][] {
  if (listDifferences === null) return [];
  if (listDifferences.length === 0) return [[colours.green("The genesis agrees with the list.")]];
  return [
    [
      colours.red("The genesis differs from the list:"),
      ...formatSome(listDifferences, ({ message }) => message),
    ],
  ];
}
