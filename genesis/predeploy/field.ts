import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError, quote } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import { suggestName } from "../../base/suggest";
import type { Words } from "../../base/words";
import { formatJsonPath, isJsonObject, type JsonPath } from "../../input/json";
import { Misfit, toStored } from "../../storage/scalars";
import type { ValueType } from "../../storage/types";

const ADDRESS: ValueType = { kind: "address", label: "address", size: 20, slotCount: 1n };
const UINT256: ValueType = { kind: "uint", label: "uint256", size: 32, slotCount: 1n };

/** The file that values came from, if any, and where doubts about them go. */
export interface Origin {
  readonly findings: Finding[];
  readonly locate?: (path: JsonPath) => string;
}

/** A value that the user gave, unchecked, with its place for messages. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly origin: Origin,
    private readonly path: JsonPath = [],
    /** The path with parameters' names in place of their positions. */
    private readonly namedPath: JsonPath = path,
  ) {}

  get isGiven(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get place(): string {
    const path = withoutSecrets(formatJsonPath(this.namedPath));
    return [this.origin.locate?.(this.path), path].filter(Boolean).join(", at ");
  }

  /** The same place, holding what its text was read as. */
  holding(value: unknown): Field {
    return new Field(value, this.origin, this.path, this.namedPath);
  }

  child(step: string | number, name: string | number = step): Field {
    const parent = Object(this.value) as Record<string | number, unknown>;
    const value = Object.hasOwn(parent, step) ? parent[step] : undefined;
    return new Field(value, this.origin, [...this.path, step], [...this.namedPath, name]);
  }

  refuse(reason: string, code: Code = "ARGUMENT_INVALID"): InputError {
    return new InputError(code, { place: this.place, problem: reason });
  }

  warn(code: Code, words: Words): void {
    this.origin.findings.push(warning(code, words, this.place));
  }

  /** Checks that it is an object with no other keys than these. */
  assertKeys(known: readonly string[]): void {
    if (!isJsonObject(this.value)) throw this.refuse(`Give an object with some of ${known.join(", ")}.`);
    const stray = Object.keys(this.value).find((key) => !known.includes(key));
    if (stray === undefined) return;
    throw this.child(stray).refuse(
      `${quote(withoutSecrets(stray))} is not known here. ${suggestName(stray, known)}`,
    );
  }

  /** The elements of a list. One that was left out has none. */
  elements(): Field[] {
    if (!this.isGiven) return [];
    if (!Array.isArray(this.value)) throw this.refuse("This is not a list. Put it in square brackets.");
    return this.value.map((_, index) => this.child(index));
  }

  /** The integer that stands for it. A number may have a unit of ether. */
  scalar(type: ValueType): bigint {
    return this.fitted(toStored(type, this.value, (code, words) => this.warn(code, words)));
  }

  address(): Address {
    return `0x${this.scalar(ADDRESS).toString(16).padStart(40, "0")}`;
  }

  amount(): bigint {
    return this.scalar(UINT256);
  }

  fitted<Value>(value: Value | Misfit): Value {
    if (value instanceof Misfit) throw this.refuse(value.explain());
    return value;
  }
}
