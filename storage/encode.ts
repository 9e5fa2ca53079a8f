import type { Code } from "../base/codes/all";
import { InputError, quote } from "../base/errors";
import { type Finding, warning } from "../base/findings";
import { type Hex, toWord } from "../base/hex";
import { INPUT_LIMITS } from "../base/limits";
import type { OnProgress } from "../base/progress";
import { withoutSecrets } from "../base/secrets";
import { suggestName } from "../base/suggest";
import { withPlace, type Words } from "../base/words";
import { Misfit, mismatch, toBytes } from "../input/abi/scalars";
import type { Warn } from "../input/document/cursor";
import { isJsonObject, type JsonPath } from "../input/json";
import type { StorageLayout } from "./layout";
import { elementPlace, memberPlace } from "./places";
import { formatKey, parseInteger, toKey, toStored } from "./scalars";
import { addSlots, bytesToWords, dataSlot, mappingSlot, readField, writeField } from "./slots";
import {
  type ArrayType,
  type BytesType,
  isValueType,
  type MappingType,
  type Place,
  type StructType,
} from "./types";
import { findVariable, type StorageVariable } from "./variables";

export interface EncodeOptions {
  /** Says where in a file a value stands, such as `values.yaml:12`, to start an error's message. */
  readonly locate?: (path: JsonPath) => string;
  /** Told of values that are stored but doubtful, such as an address with a wrong checksum. */
  readonly onWarning?: (finding: Finding) => void;
  /** Counts the entries and elements of the variables themselves, not those nested deeper. */
  readonly onProgress?: OnProgress;
}

/**
 * The non-zero slots of a contract whose variables hold `values`, by name. Variables come in the layout's order, an
 * array's length before its elements, and a mapping's entries (an object or a `Map`) in the order given.
 * @example encodeStorage(layout, { owner: "0x5b38…", balances: { "0xab84…": 10n ** 18n } })
 */
export function encodeStorage(
  layout: StorageLayout,
  values: unknown,
  options: EncodeOptions = {},
): Map<bigint, bigint> {
  return new Encoder(options).encode(layout.variables, values);
}

/** Slots as a genesis file holds them: `0x`, lower case and full width. */
export function storageToJson(slots: ReadonlyMap<bigint, bigint>): Record<Hex, Hex> {
  const json: Record<Hex, Hex> = {};
  for (const [slot, word] of slots) json[toWord(slot)] = toWord(word);
  return json;
}

/** One step into the values: its key in the data, and how Solidity would write it. */
type TrailStep = readonly [key: string | number, spelling: string];

class Encoder {
  private readonly slots = new Map<bigint, bigint>();
  private readonly trail: TrailStep[] = [];
  private readonly warned = new Set<string>();
  private readonly progress = { done: 0, total: 0, depth: 0 };

  constructor(private readonly options: EncodeOptions) {}

  encode(variables: readonly StorageVariable[], values: unknown): Map<bigint, bigint> {
    const given = new Map<StorageVariable, { value: unknown; steps: TrailStep[] }>();
    const collect = (scope: string, members: unknown): void => {
      for (const [key, value] of this.entries(
        members,
        { label: "set of variables" },
        "an object with values by name",
      )) {
        const name = scope + String(key);
        const variable = findVariable(variables, name);
        const isScope =
          scope === "" &&
          variables.some(({ spellings }) => spellings.some((text) => text.startsWith(`${name}.`)));
        if ("problem" in variable && !isScope)
          throw this.refuse("STORAGE_NAME_UNKNOWN", variable, [String(key), ""]);
        this.within([String(key), scope === "" ? name : `.${String(key)}`], () => {
          if ("problem" in variable) {
            collect(`${name}.`, value);
            return;
          }
          if (given.has(variable))
            throw this.refuse("STORAGE_KEY_REPEATED", {
              problem: `${variable.name} is given twice`,
              fix: "Keep one",
            });
          given.set(variable, { value, steps: [...this.trail] });
          this.progress.total += sizeOf(value);
        });
      }
    };
    collect("", values);

    for (const variable of variables) {
      const entry = given.get(variable);
      if (entry === undefined) continue;
      this.trail.splice(0, Infinity, ...entry.steps);
      this.progress.depth = entry.steps.length + 1;
      this.write(variable, entry.value);
    }
    this.options.onProgress?.(1, 1);
    return this.slots;
  }

  private write({ slot, offset, type }: Place, value: unknown): void {
    if (this.trail.length === this.progress.depth)
      this.options.onProgress?.(this.progress.done++, this.progress.total);
    if (this.trail.length > INPUT_LIMITS.jsonDepth)
      throw new InputError("STORAGE_VALUE_INVALID", {
        problem: "The values contain themselves",
        fix: "Give a finite tree",
      });
    if (isValueType(type)) this.store(slot, this.accept(toStored(type, value, this.warn)), offset, type.size);
    else if (type.kind === "struct") this.writeStruct(slot, type, value);
    else if (type.kind === "mapping") this.writeMapping(slot, type, value);
    else if (type.kind === "array") this.writeArray(slot, type, value);
    else this.writeBytes(slot, type, value);
  }

  private writeBytes(slot: bigint, type: BytesType, value: unknown): void {
    const { head, data } = bytesToWords(this.accept(toBytes(type, value, this.warn)));
    this.store(slot, head);
    const start = data.length > 0 ? dataSlot(slot) : 0n;
    data.forEach((word, index) => this.store(addSlots(start, index), word));
  }

  private writeStruct(slot: bigint, type: StructType, value: unknown): void {
    const names = type.members.map(({ name }) => name);
    const given = new Map(this.entries(value, type, "an object with its members by name"));
    for (const name of [...given.keys()].map(String).filter((key) => !names.includes(key))) {
      const step = [name, /^[\w$]{1,40}$/.test(name) ? `.${name}` : ""] as const;
      throw this.refuse(
        "STORAGE_NAME_UNKNOWN",
        {
          problem: `${type.label} has no member ${quote(withoutSecrets(name))}`,
          fix: suggestName(name, names),
        },
        step,
      );
    }
    for (const member of type.members.filter(({ name }) => given.has(name))) {
      this.within([member.name, `.${member.name}`], () =>
        this.write(memberPlace(slot, member), given.get(member.name)),
      );
    }
  }

  private writeMapping(slot: bigint, type: MappingType, value: unknown): void {
    const spellings = new Map<bigint, string>();
    for (const [key, entry] of this.entries(value, type, "an object with values by key")) {
      const hashed = toKey(type.key, key, this.warn);
      if (hashed instanceof Misfit)
        throw this.refuse(
          "STORAGE_KEY_INVALID",
          withPlace({ place: "The key is wrong", ...hashed.explain() }),
          [String(key), ""],
        );
      const entrySlot = mappingSlot(slot, hashed);
      const spelling = formatKey(type.key, key);
      this.within([String(key), `[${spelling}]`], () => {
        const earlier = spellings.get(entrySlot);
        if (earlier !== undefined)
          throw this.refuse("STORAGE_KEY_REPEATED", {
            problem: `This is the same key as ${earlier}`,
            fix: "Keep one of the two",
          });
        spellings.set(entrySlot, spelling);
        this.write({ slot: entrySlot, offset: 0, type: type.value }, entry);
      });
    }
  }

  private writeArray(slot: bigint, type: ArrayType, value: unknown): void {
    const isSparse = isJsonObject(value) && Object.keys(value).sort().join() === "items,length";
    const length = isSparse
      ? parseInteger(value.length)
      : Array.isArray(value)
        ? BigInt(value.length)
        : undefined;
    if (length === undefined || length < 0n || length >= 2n ** 256n)
      return this.accept<never>(mismatch(type, value, "a list"));
    if (length > (type.length ?? length)) {
      throw this.refuse("STORAGE_VALUE_INVALID", {
        problem: `${length.toString()} elements do not fit in ${type.label}`,
        fix: `Give at most ${String(type.length)}`,
      });
    }
    if (type.length === undefined) this.store(slot, length);
    const start = type.length === undefined ? dataSlot(slot) : slot;
    if (!isSparse) {
      for (const [index, item] of (value as unknown[]).entries()) {
        this.within([index, `[${index}]`], () =>
          this.write(elementPlace(start, type.element, BigInt(index)), item),
        );
      }
      return;
    }
    this.within(["items", ""], () => {
      for (const [key, item] of this.entries(
        value.items,
        type,
        "items as an object with elements by index",
      )) {
        const text = String(key);
        if (!/^(0|[1-9]\d{0,77})$/.test(text) || BigInt(text) >= length) {
          throw this.refuse(
            "STORAGE_KEY_INVALID",
            {
              problem: `${quote(text, 40)} is not an index`,
              fix: `Give a decimal number below ${length.toString()}`,
            },
            [text, ""],
          );
        }
        this.within([text, `[${text}]`], () =>
          this.write(elementPlace(start, type.element, BigInt(text)), item),
        );
      }
    });
  }

  private store(slot: bigint, value: bigint, offset = 0, size = 32): void {
    if (value === 0n) return;
    const word = this.slots.get(slot) ?? 0n;
    if (readField(word, offset, size) !== 0n) {
      throw this.refuse("STORAGE_COLLISION", {
        problem: `Another value is already in slot ${toWord(slot)}`,
        fix: "Check the base slot and the namespaces",
      });
    }
    this.slots.set(slot, writeField(word, offset, size, value));
  }

  private entries(value: unknown, type: { readonly label: string }, expected: string): [unknown, unknown][] {
    if (value instanceof Map) return [...(value as Map<unknown, unknown>)];
    return isJsonObject(value) ? Object.entries(value) : this.accept<never>(mismatch(type, value, expected));
  }

  private within(step: TrailStep, action: () => void): void {
    this.trail.push(step);
    action();
    this.trail.pop();
  }

  private accept<Value>(result: Value | Misfit): Value {
    if (result instanceof Misfit) throw this.refuse("STORAGE_VALUE_INVALID", result.explain());
    return result;
  }

  private readonly warn: Warn = (code, words) => {
    if (this.options.onWarning === undefined || this.warned.has(words.problem)) return;
    this.warned.add(words.problem);
    this.options.onWarning(warning(code, words, spell(this.trail)));
  };

  private refuse(code: Code, words: Words, ...further: TrailStep[]): InputError {
    const trail = [...this.trail, ...further];
    const parts = [this.options.locate?.(trail.map(([key]) => key)), spell(trail)];
    return new InputError(code, { ...words, place: parts.filter(Boolean).join(": ") });
  }
}

function spell(trail: readonly TrailStep[]): string {
  return trail.map(([, spelling]) => spelling).join("");
}

function sizeOf(value: unknown): number {
  if (value instanceof Map) return value.size;
  return typeof value === "object" && value !== null ? Object.keys(value).length : 0;
}
