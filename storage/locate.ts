import { InputError, printable, quote } from "../base/errors";
import { type Finding, warning } from "../base/findings";
import { bytesToHex, toWord } from "../base/hex";
import { suggestName } from "../base/suggest";
import { withPlace } from "../base/words";
import { Misfit } from "../input/abi/scalars";
import type { Warn } from "../input/document/cursor";
import type { StorageLayout } from "./layout";
import { elementPlace, elementsPerSlot, memberPlace } from "./places";
import { formatKey, parseInteger, toKey } from "./scalars";
import { dataSlot, mappingSlot, readField } from "./slots";
import { type ArrayType, isValueType, type MappingType, type Place, type StorageType } from "./types";
import { findVariable } from "./variables";

export interface StorageStep extends Place {
  /** The path up to here. */
  readonly path: string;
  /** How the slot follows from `p`, the slot of the step before. */
  readonly derivation: string;
  /** For an entry of a mapping, its key as it was written. */
  readonly key?: string;
}

export interface StorageLocation extends Place {
  /** In bytes, without what lies behind a hash. */
  readonly size: bigint;
  /** From the variable down. */
  readonly steps: readonly StorageStep[];
  readonly warnings: readonly Finding[];
}

const LENGTH: StorageType = { kind: "uint", label: "uint256", size: 32, slotCount: 1n };
const ACCESSOR =
  /^\s*(?:\.\s*(?<member>[\w$]+)|\[\s*(?:(?<json>"(?:[^"\\]|\\.)*")\s*|'(?<single>[^']*)'\s*|(?<bare>[^\]"'\s][^\]]*))\])/;

/**
 * Where the value at a path is stored, and why there.
 * @example locateStorage(layout, "deposits[0x5b38…][2].amount")
 */
export function locateStorage({ variables }: StorageLayout, path: string): StorageLocation {
  const text = path.trim();
  const variable = findVariable(variables, leadingName(variables, text));
  if ("problem" in variable) throw new InputError("STORAGE_NAME_UNKNOWN", variable);

  const { slot, offset, type, name } = variable;
  let step: StorageStep = { slot, offset, type, path: name, derivation: "from the layout" };
  const steps = [step];
  const warnings: Finding[] = [];
  const warn: Warn = (code, words) => warnings.push(warning(code, words, step.path));
  for (let rest = text.slice(leadingName(variables, text).length); rest !== ""; steps.push(step)) {
    const match = ACCESSOR.exec(rest);
    if (match?.groups === undefined)
      throw invalid(step, `${quote(rest, 24)} cannot follow it`, 'Write .member, [key] or ["text"]');
    const { member, json, single, bare } = match.groups;
    step =
      member === undefined
        ? enter(step, json === undefined ? (single ?? bare?.trim() ?? "") : unquote(step, json), warn)
        : select(step, member);
    rest = rest.slice(match[0].length);
  }
  const size = isValueType(step.type) ? BigInt(step.type.size) : 32n * step.type.slotCount;
  return { slot: step.slot, offset: step.offset, type: step.type, size, steps, warnings };
}

/** The name of a variable in a namespace has dots in it, so the longest that fits is the one meant. */
function leadingName(variables: StorageLayout["variables"], path: string): string {
  const [longest] = variables
    .flatMap(({ spellings }) => spellings)
    .filter((name) => path.startsWith(name) && /^\s*($|[.[])/.test(path.slice(name.length)))
    .sort((a, b) => b.length - a.length);
  return longest ?? (path.includes(":") ? /^[^[]*/ : /^[^.[]*/).exec(path)?.[0] ?? "";
}

function select(from: StorageStep, name: string): StorageStep {
  const { slot, type } = from;
  const path = `${from.path}.${name}`;
  if (type.kind === "array" && type.length === undefined && name === "length") {
    return { slot, offset: 0, type: LENGTH, path, derivation: "p" };
  }
  if (type.kind !== "struct")
    throw invalid(from, `${type.label} stores no member ${quote(name, 40)}`, nextStepFor(type));
  const member = type.members.find((candidate) => candidate.name === name);
  if (member === undefined) {
    const wayOut = suggestName(
      name,
      type.members.map((candidate) => candidate.name),
    );
    throw new InputError("STORAGE_NAME_UNKNOWN", {
      place: from.path,
      problem: `${type.label} has no member ${quote(name, 40)}`,
      fix: wayOut,
    });
  }
  return { ...memberPlace(slot, member), path, derivation: `p + ${member.slot.toString()}` };
}

function enter(from: StorageStep, key: string, warn: Warn): StorageStep {
  if (from.type.kind === "mapping") return enterMapping(from, from.type, key, warn);
  if (from.type.kind === "array") return enterArray(from, from.type, key);
  throw invalid(from, `${from.type.label} is not a mapping or an array`, nextStepFor(from.type));
}

function enterMapping(from: StorageStep, type: MappingType, key: string, warn: Warn): StorageStep {
  const hashed = toKey(type.key, key, warn);
  if (hashed instanceof Misfit)
    throw new InputError("STORAGE_KEY_INVALID", {
      place: from.path,
      ...withPlace({ place: "The key is wrong", ...hashed.explain() }),
    });
  return {
    slot: mappingSlot(from.slot, hashed),
    offset: 0,
    type: type.value,
    path: `${from.path}[${printable(formatKey(type.key, key))}]`,
    derivation: `keccak256(${typeof hashed === "bigint" ? toWord(hashed) : bytesToHex(hashed)} . p)`,
    key,
  };
}

function enterArray(from: StorageStep, { element, length, label }: ArrayType, key: string): StorageStep {
  const index = parseInteger(key);
  if (index === undefined || index < 0n || index >= (length ?? 2n ** 256n)) {
    const range = length === undefined ? "from 0 up" : `from 0 to ${String(length - 1n)}`;
    throw invalid(from, `${quote(key, 24)} is not an index of ${label}`, `Give a number ${range}`);
  }
  const perSlot = elementsPerSlot(element);
  const scaling =
    perSlot > 1n ? ` / ${String(perSlot)}` : element.slotCount > 1n ? ` * ${String(element.slotCount)}` : "";
  return {
    ...elementPlace(length === undefined ? dataSlot(from.slot) : from.slot, element, index),
    path: `${from.path}[${String(index)}]`,
    derivation: `${length === undefined ? "keccak256(p)" : "p"} + ${String(index)}${scaling}`,
  };
}

function nextStepFor({ kind }: StorageType): string {
  if (kind === "struct") return "Go on with .member.";
  return kind === "mapping"
    ? "Go on with [key]."
    : kind === "array"
      ? "Go on with [index]."
      : "End the path there.";
}

function unquote(from: StorageStep, json: string): string {
  try {
    return JSON.parse(json) as string;
  } catch {
    throw invalid(from, "The key has a bad escape", "Write it as a JSON string");
  }
}

function invalid({ path }: StorageStep, problem: string, fix: string): InputError {
  return new InputError("STORAGE_PATH_INVALID", { place: path, problem, fix });
}

/** Gives the number at a path such as `_roster.owners[3]`. */
export type PathReader = (path: string) => bigint;

export function pathReader(layout: StorageLayout, slots: ReadonlyMap<bigint, bigint>): PathReader {
  return (path) => {
    const { slot, offset, size } = locateStorage(layout, path);
    return readField(slots.get(slot) ?? 0n, offset, Number(size));
  };
}
