import type { Code } from "../../base/codes/all";
import { formatNumber } from "../../base/count";
import { quote } from "../../base/errors";
import type { Severity } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import { closestName } from "../../base/suggest";
import type { Words } from "../../base/words";
import { formatJsonPath, isJsonObject, JsonDecimal, type JsonPath } from "../../input/json";
import { parseInteger } from "../../storage/scalars";

export interface PlanFault {
  readonly severity: Severity;
  readonly code: Code;
  readonly path: JsonPath;
  readonly words: Words;
}

/**
 * One value of a plan, not yet checked. A reader that finds it wrong notes the fault and returns a stand-in, so that
 * reading goes on and every fault is found. Nothing more is said about a refused value, or about what is inside it.
 */
export class Field {
  constructor(
    readonly value: unknown,
    readonly path: JsonPath,
    private readonly faults: PlanFault[],
    public isRefused = false,
  ) {}

  get isGiven(): boolean {
    return this.value !== undefined;
  }

  /** The value as a message shows it. */
  get shown(): string {
    const { value, scalar } = this;
    if (scalar === undefined)
      return Array.isArray(value) ? "a list" : isJsonObject(value) ? "a mapping" : "empty";
    return typeof value === "string" ? quote(withoutSecrets(scalar)) : withoutSecrets(scalar).slice(0, 40);
  }

  /** The text of a string, a number or a truth value. */
  get scalar(): string | undefined {
    const { value } = this;
    if (typeof value === "string") return value.trim();
    const isPlain = typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
    return isPlain || value instanceof JsonDecimal ? String(value) : undefined;
  }

  refuse(code: Code, words: Words): void {
    this.note("error", code, words);
    this.isRefused = true;
  }

  warn(code: Code, words: Words): void {
    this.note("warning", code, words);
  }

  /** @param wanted What belongs here: "a list of validators". */
  expected(wanted: string): void {
    if (this.isGiven)
      this.refuse("PLAN_VALUE_INVALID", { problem: `This is ${this.shown}`, fix: `Give ${wanted}` });
    else this.refuse("PLAN_VALUE_MISSING", { problem: "This is missing", fix: `Give ${wanted}` });
  }

  /** Another value in the same place, such as a key read as a name. */
  with(value: unknown): Field {
    return new Field(value, this.path, this.faults, this.isRefused);
  }

  child(key: string | number, value: unknown): Field {
    return new Field(value, [...this.path, key], this.faults, this.isRefused);
  }

  entries(wanted: string): [key: string, field: Field][] {
    if (isJsonObject(this.value)) {
      return Object.entries(this.value).map(([key, value]) => [key, this.child(key, value)]);
    }
    this.expected(wanted);
    return [];
  }

  /** A field for each of `keys`, given or not. Any other key is refused. */
  members<Key extends string>(keys: readonly Key[]): Record<Key, Field> {
    const given = new Map(this.entries(`a mapping with ${keys.join(", ")}, indented below this key`));
    const members = new Map<string, Field>(
      keys.map((key) => [key, given.get(key) ?? this.child(key, undefined)]),
    );
    for (const [key, field] of given) {
      if (members.has(key)) continue;
      const meant = closestName(key, keys);
      const wayOut = meant === undefined ? `The keys here are ${keys.join(", ")}.` : `Did you mean ${meant}?`;
      field.refuse("PLAN_KEY_UNKNOWN", { problem: "There is no such key", fix: wayOut });
      const missed = members.get(meant ?? "");
      if (missed?.isGiven === false) missed.isRefused = true;
    }
    return Object.fromEntries(members) as Record<Key, Field>;
  }

  items(wanted: string): Field[] {
    if (Array.isArray(this.value)) return Array.from(this.value, (item, index) => this.child(index, item));
    this.expected(wanted);
    return [];
  }

  /** The items of a list, or the value alone if it is no list. */
  oneOrMore(wanted: string): Field[] {
    if (!Array.isArray(this.value)) return [this];
    if (this.value.length === 0)
      this.refuse("PLAN_VALUE_INVALID", { problem: "The list is empty", fix: `Give ${wanted}` });
    return this.items(wanted);
  }

  text(wanted = "text"): string {
    if (!this.scalar) this.expected(wanted);
    return this.scalar ?? "";
  }

  /** Words for people, which may be left out or left empty. */
  remark(): string | undefined {
    return (this.value ?? "") === "" ? undefined : this.text();
  }

  flag(): boolean {
    if (typeof this.value !== "boolean") this.expected("true or false");
    return this.value === true;
  }

  choice<Choice extends string>(choices: readonly [Choice, ...Choice[]]): Choice {
    const choice = choices.find((each) => each === this.scalar?.toLowerCase());
    if (choice === undefined) this.expected(`one of ${choices.join(", ")}`);
    return choice ?? choices[0];
  }

  count(least: number, most: number): number {
    const count = parseInteger(this.value);
    if (count !== undefined && count >= least && count <= most) return Number(count);
    const limit = most === Number.MAX_SAFE_INTEGER ? "" : ` to ${formatNumber(most)}`;
    this.expected(`a whole number from ${least}${limit}`);
    return least;
  }

  /** What `parse` makes of the text. If it throws or finds nothing, the value is refused. */
  parsed<Value>(parse: (text: string) => Value | undefined, wanted: string): Value | undefined {
    let value: Value | undefined;
    try {
      value = this.scalar === undefined ? undefined : parse(this.scalar);
    } catch {
      // Its message is written for a flag.
    }
    if (value === undefined) this.expected(wanted);
    return value;
  }

  private note(severity: Severity, code: Code, words: Words): void {
    if (!this.isRefused) this.faults.push({ severity, code, path: this.path, words });
  }
}

/** A place in a plan as people count: `Step 2, call.args[0]`. */
export function describePlace(path: JsonPath): string {
  const inSteps = path[0] === "steps" && path.length > 1 ? path.slice(1) : path;
  const [index, ...rest] = inSteps;
  const spell = (keys: JsonPath): string =>
    formatJsonPath(keys.map((key) => (typeof key === "string" ? withoutSecrets(key).slice(0, 80) : key)));
  if (typeof index !== "number") return path.length === 0 ? "The plan" : spell(path);
  return rest.length === 0 ? `Step ${index + 1}` : `Step ${index + 1}, ${spell(rest)}`;
}
