import { quote } from "../../base/errors";
import type { Release } from "../../consensus/rules/releases/release";
import { readsGenesisKey } from "../../consensus/rules/releases/table";
import { isJsonObject, JsonDecimal, type JsonObject, type JsonPath, type JsonValue } from "../../input/json";
import type { FindingKind } from "./catalogue";
import { type Fault, kindOf } from "./faults";
import type { Form } from "./forms";

/** One object of a genesis as Besu sees it: keys in any letter case, and `null` as good as absent. */
export class Section {
  readonly path: JsonPath;
  readonly faults: Fault[];
  /** If there is one, the keys that this release does not read count as absent. */
  readonly release: Release | undefined;
  readonly #object: JsonObject;
  /** From lower case to the file's spelling. */
  readonly #spellings = new Map<string, string>();
  #unread: Set<string> | undefined;

  constructor(object: JsonObject, path: JsonPath, faults: Fault[], release?: Release) {
    this.path = path;
    this.faults = faults;
    this.release = release;
    this.#object = object;
    for (const key of Object.keys(object)) {
      const earlier = this.#spellings.get(key.toLowerCase());
      // The top-level alloc is the one key whose case matters.
      if (earlier !== undefined && !(path.length === 0 && key.toLowerCase() === "alloc")) {
        faults.push(repeatedKey([...path, key], earlier));
      }
      this.#spellings.set(key.toLowerCase(), key);
    }
  }

  /** As the file spells them. */
  get keys(): string[] {
    return Object.keys(this.#object);
  }

  /** What stands at a key, even `null`. */
  raw(name: string): JsonValue | undefined {
    return this.release && !readsGenesisKey(this.release, name) ? undefined : this.written(name);
  }

  /** Likewise, whether or not the release reads it. */
  written(name: string): JsonValue | undefined {
    const key = this.#spellings.get(name.toLowerCase());
    return key === undefined ? undefined : this.#object[key];
  }

  has(name: string): boolean {
    return (this.raw(name) ?? undefined) !== undefined;
  }

  pathOf(name: string): JsonPath {
    return [...this.path, this.#spellings.get(name.toLowerCase()) ?? name];
  }

  report(name: string, fault: Omit<Fault, "path">): void {
    this.faults.push({ ...fault, path: this.pathOf(name) });
  }

  /** @param kind What follows from a malformed value, where Besu does not refuse it at the start. */
  read<T>(name: string, form: Form<T>, kind?: FindingKind): T | undefined {
    const value = this.raw(name) ?? undefined;
    if (value === undefined) return undefined;
    const parsed = this.withConsequence(kind, () => readValue(value, form, this.pathOf(name), this.faults));
    if (parsed === undefined) (this.#unread ??= new Set()).add(name);
    return parsed;
  }

  /** Runs `read`, and gives `kind` to every fault that it finds and that Besu would otherwise refuse. */
  withConsequence<T>(kind: FindingKind | undefined, read: () => T): T {
    const start = this.faults.length;
    const result = read();
    for (const fault of kind ? this.faults.splice(start) : [])
      this.faults.push(kindOf(fault).isRefused ? { ...fault, kind } : fault);
    return result;
  }

  /** Whether `read` made no sense of a key. To judge the default that took its place would only mislead. */
  isUnread(name: string): boolean {
    return this.#unread?.has(name) ?? false;
  }

  child(name: string): Section | undefined {
    const value = this.raw(name) ?? undefined;
    return value === undefined ? undefined : sectionOf(value, this.pathOf(name), this.faults, this.release);
  }

  list(name: string): JsonValue[] | undefined {
    return this.read(name, {
      expected: "a list in square brackets",
      parse: (value) => (Array.isArray(value) ? value : undefined),
    });
  }
}

export const object: Form<JsonObject> = {
  expected: "an object in curly brackets",
  parse: (value) => (isJsonObject(value) ? value : undefined),
};

export function sectionOf(
  value: JsonValue,
  path: JsonPath,
  faults: Fault[],
  release?: Release,
): Section | undefined {
  const members = readValue(value, object, path, faults);
  return members && new Section(members, path, faults, release);
}

/**
 * Reads a value, noting any fault. A refused value whose meaning is plain is still returned, so that one slip
 * does not hide the next.
 * @param role Whether `value` is the key at the end of `path`, or what stands there.
 */
export function readValue<T>(
  value: JsonValue,
  form: Form<T>,
  path: JsonPath,
  faults: Fault[],
  role: "key" | "value" = "value",
): T | undefined {
  const parsed = form.parse(value);
  if (parsed !== undefined) {
    const doubt = form.doubt?.(value, parsed);
    if (doubt) faults.push({ ...doubt, path });
    return parsed;
  }
  const respelt = form.respell?.(value);
  const meant = respelt === undefined ? undefined : form.parse(respelt);
  const problem = `The ${role} cannot be ${describeValue(value)}`;
  const fault: Fault = {
    code: "VALUE_INVALID",
    path,
    problem,
    fix: form.explain?.(value) ?? `Write ${form.expected}`,
  };
  if (respelt === undefined || meant === undefined) faults.push(fault);
  else faults.push({ ...fault, repair: role === "key" ? { key: respelt as string } : { value: respelt } });
  return meant;
}

export function repeatedKey(path: JsonPath, earlier: string): Fault {
  const problem = `The same object already has the key ${quote(earlier)}`;
  return { code: "KEY_REPEATED", path, problem, fix: "Remove one of them" };
}

function describeValue(value: JsonValue): string {
  if (typeof value === "string") {
    // Only the start of a long value, which might be a misplaced secret.
    if (value.length <= 48) return quote(value);
    const digits = value.replace(/^0x/, "");
    const stray = /[^0-9a-f]/i.exec(digits)?.[0];
    const detail = stray === undefined ? `${digits.length} digits` : `it holds ${quote(stray)}`;
    return `${quote(value, 10)} (${detail})`;
  }
  if (typeof value === "number" || typeof value === "bigint" || value instanceof JsonDecimal) {
    return `the bare number ${quote(value.toString(), 40).slice(1, -1)}`;
  }
  if (Array.isArray(value)) return "a list";
  return isJsonObject(value) ? "an object" : String(value);
}
