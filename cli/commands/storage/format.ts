import { toWord } from "../../../base/hex";
import type { DecodedStorage } from "../../../storage/decode";
import type { StorageLocation } from "../../../storage/locate";
import type { StorageValue } from "../../../storage/reader";
import type { Place } from "../../../storage/types";
import { formatFields } from "../../output";

const MAX_ITEMS_ON_A_LINE = 64;

/** YAML that `storage encode` reads back, with the unexplained slots as comments. */
export function formatDecodedStorage({ values, unexplained, isSearchCutShort }: DecodedStorage): string[] {
  const lines = hasParts(values) ? formatParts(values) : ["{}"];
  if (unexplained.size === 0) return lines;
  return lines.concat(
    "",
    `# ${unexplained.size} unexplained ${unexplained.size === 1 ? "slot" : "slots"}. Add the missing mapping keys with --key, or check that this is the right layout.`,
    isSearchCutShort
      ? "# There were too many combinations of keys to try them all: give --key whole paths."
      : [],
    [...unexplained].map(([slot, word]) => `#   ${toWord(slot)}: ${toWord(word)}`),
  );
}

function hasParts(value: StorageValue): value is Extract<StorageValue, object> {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

function formatParts(container: Extract<StorageValue, object>): string[] {
  return Object.entries(container).flatMap(([key, value]) => {
    const lead = Array.isArray(container) ? "-" : formatKey(key);
    if (!hasParts(value)) return `${lead} ${formatLeaf(value)}`;
    if (isShortList(value)) return `${lead} [${value.map(formatLeaf).join(", ")}]`;
    const lines = formatParts(value).map((line) => `  ${line}`);
    return lead === "-"
      ? lines.map((line, index) => (index === 0 ? `-${line.slice(1)}` : line))
      : [lead, ...lines];
  });
}

/** Such as the fifty zeros of a storage gap, which would otherwise fill a screen. */
function isShortList(value: StorageValue): value is StorageValue[] {
  const isSmall = (item: StorageValue): boolean =>
    typeof item !== "object" && typeof item !== "string" && String(item).length <= 6;
  return Array.isArray(value) && value.length <= MAX_ITEMS_ON_A_LINE && value.every(isSmall);
}

function formatKey(key: string): string {
  return `${/^-?[\w$][\w$.:#()]*(?<!:)$/.test(key) ? key : quoteText(key)}:`;
}

function formatLeaf(value: StorageValue): string {
  if (typeof value === "string") return /^0x[\da-f]*$/.test(value) ? value : quoteText(value);
  return typeof value === "bigint" ? String(value) : JSON.stringify(value);
}

/** Storage can hold any text, so what could drive a terminal is escaped. */
function quoteText(text: string): string {
  return JSON.stringify(text).replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (character) => `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, "0")}`,
  );
}

export function locationToJson(location: StorageLocation): object {
  const placeToJson = ({ slot, offset, type }: Place): object => ({
    slot: toWord(slot),
    offset,
    type: type.label,
  });
  return {
    ...placeToJson(location),
    size: location.size <= Number.MAX_SAFE_INTEGER ? Number(location.size) : location.size,
    steps: location.steps.map((step) => ({
      path: step.path,
      ...placeToJson(step),
      derivation: step.derivation,
    })),
  };
}

export function formatLocation({ slot, offset, size, type, steps }: StorageLocation): string[] {
  return [
    ...formatFields([
      ["Slot", toWord(slot)],
      ["Offset", `${offset} ${offset === 1 ? "byte" : "bytes"} from the right`],
      ["Size", `${String(size)} ${size === 1n ? "byte" : "bytes"}`],
      ["Type", type.label],
    ]),
    "",
    'Derivation, where p is the slot of the step before and "." joins bytes:',
    ...steps.flatMap((step) => [
      `  ${step.path}`,
      `    ${step.derivation}`,
      `    = ${step.slot < 2n ** 32n ? String(step.slot) : toWord(step.slot)}${step.offset === 0 ? "" : `, offset ${step.offset}`}`,
    ]),
  ];
}
