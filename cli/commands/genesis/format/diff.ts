import { countOf } from "../../../../base/count";
import { printable } from "../../../../base/errors";
import { type Hex, toQuantity } from "../../../../base/hex";
import { ENGINE_NAMES, ExtraDataError } from "../../../../consensus/extra-data";
import { detectExtraData } from "../../../../consensus/extra-data-formats";
import type { GenesisDiff } from "../../../../genesis/diff/diff";
import type { SettingDifference } from "../../../../genesis/diff/rules";
import type { AccountDifference, HeaderDifference, Pair } from "../../../../genesis/diff/state";
import type { Rules } from "../../../../genesis/inspect/rules";
import { formatWei } from "../../../../input/units";
import { formatMilestone, formatRule, formatSome, isRule } from "../../../format/rules";
import type { Output } from "../../../output";

const MAX_ACCOUNTS_SHOWN = 10;
const MAX_SLOTS_SHOWN = 5;
const MAX_VALUE_LENGTH = 200;

export function formatGenesisDiff(
  diff: GenesisDiff,
  files: Pair<string>,
  colours: Output["colours"],
): string[] {
  const { hash, header, accounts, settings } = diff;
  if (diff.same) return [`${colours.green("The same chain.")} Its genesis hash is ${hash.a}.`];
  const nameOf = (side: "a" | "b"): string =>
    `${printable(files[side])}${diff.client[side] === "goquorum" ? ", for GoQuorum" : ""}`;
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ["", title, ...lines] : [];
  const listSettings = (isTiming: boolean): string[] =>
    formatSome(
      settings.filter(({ isTimingOnly }) => isTimingOnly === isTiming),
      formatSetting,
    );
  return [
    formatVerdict(diff, colours),
    "",
    `A is ${nameOf("a")}, with genesis hash ${hash.a}`,
    `B is ${nameOf("b")}, with ${hash.a === hash.b ? "the same genesis hash" : `genesis hash ${hash.b}`}`,
    ...section("Header of block 0:", formatSome(header, formatField)),
    ...section("Accounts:", formatSome(accounts, formatAccount, MAX_ACCOUNTS_SHOWN)),
    ...section("Rules:", listSettings(false)),
    ...section("Timing only:", listSettings(true)),
  ];
}

function formatVerdict({ partsAt }: GenesisDiff, colours: Output["colours"]): string {
  if (partsAt === null) {
    return `${colours.yellow("Only the timing differs.")} Nodes with either file accept each other's blocks.`;
  }
  const { block, timestamp } = partsAt;
  if (block === 0) {
    return `${colours.red("The chains part at block 0.")} Their genesis hashes differ, so their nodes will not connect.`;
  }
  const places = [...(block === null ? [] : [{ block }]), ...(timestamp === null ? [] : [{ timestamp }])];
  const where = `${places.map(formatMilestone).join(" or at ")}${places.length > 1 ? ", whichever comes first" : ""}`;
  return `${colours.red(`The chains part at ${where}.`)} From there, nodes with one file may refuse the blocks of the others.`;
}

function formatPair<Value>(title: string, { a, b }: Pair<Value>, format: (value: Value) => string): string[] {
  return [title, `  A  ${format(a)}`, `  B  ${format(b)}`];
}

function formatValue(value: SettingDifference["a"]): string {
  if (Array.isArray(value)) return value.join(", ");
  const text = String(value ?? "none");
  return printable(text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text);
}

function formatField(difference: HeaderDifference): string[] {
  if (difference.field !== "extraData") return formatPair(difference.field, difference, formatValue);
  const [a, b] = [difference.a, difference.b].map((hex) => detectExtraData(hex as Hex));
  if (!a || !b || a instanceof ExtraDataError || b instanceof ExtraDataError) {
    return formatPair("extraData", difference, formatValue);
  }
  const parts = [
    ["layout", { a: ENGINE_NAMES[a.format], b: ENGINE_NAMES[b.format] }],
    ["vanity", { a: a.vanity, b: b.vanity }],
    ["validators", { a: a.validators.join(", ") || "none", b: b.validators.join(", ") || "none" }],
  ] as const;
  const lines = parts.flatMap(([part, pair]) =>
    pair.a === pair.b ? [] : formatPair<string>(`extraData, ${part}`, pair, String),
  );
  return lines.length > 0 ? lines : formatPair("extraData, after the validators", difference, String);
}

function formatAccount({ address, onlyIn, balance, nonce, code, slots }: AccountDifference): string[] {
  if (onlyIn) {
    const contents = [
      formatWei(balance?.[onlyIn] ?? 0n),
      ...(code ? [`${countOf(code[onlyIn].sizeBytes, "byte")} of code`] : []),
      ...(slots.length > 0 ? [countOf(slots.length, "slot")] : []),
    ];
    return [`${address} is only in ${onlyIn.toUpperCase()} (${contents.join(", ")})`];
  }
  const short = (word: Hex): string => toQuantity(BigInt(word));
  const members = [
    ...(balance ? formatPair("balance", balance, formatWei) : []),
    ...(nonce ? formatPair("nonce", nonce, String) : []),
    ...(code
      ? formatPair("code", code, (it) => `${countOf(it.sizeBytes, "byte")}, with hash ${it.hash}`)
      : []),
  ];
  return [
    address,
    ...members.map((line) => `  ${line}`),
    ...formatSome(slots, (pair) => formatPair(`slot ${short(pair.slot)}`, pair, short), MAX_SLOTS_SHOWN),
  ];
}

function formatSetting(difference: SettingDifference): string[] {
  const { setting, from } = difference;
  const where = formatMilestone(from);
  if (isRule(setting)) {
    const words = (value: unknown): [string, string] => formatRule(setting, value as Rules[keyof Rules]);
    return formatPair(`${words(difference.a)[0]}, from ${where}`, difference, (value) => words(value)[1]);
  }
  const title =
    setting === "validators"
      ? `Validators imposed at ${where}`
      : `${setting === "chainId" ? "Chain id" : setting}, from ${where}`;
  return formatPair(title, difference, formatValue);
}
