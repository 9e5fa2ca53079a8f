import { isJsonObject, type JsonPath, type JsonValue } from "../../../input/json";
import { parseData } from "../../../input/read-data";
import type { Reading } from "../reading";
import { linesOf, lineWith, type Place, type Text } from "../text";
import { interpolate, type Variables } from "./environment";

interface Source {
  readonly file: string;
  readonly lines: readonly string[];
  readonly lineOf: (path: JsonPath) => number;
  readonly variables: Variables;
}

/** A `$` that Compose cannot fill in. */
export interface Doubt {
  readonly kind: "unset" | "shell-only" | "command";
  readonly written: string;
  readonly place: Place;
}

/** Compose's own tags, which say that a value replaces an earlier file's and is not merged with it. */
const REPLACING_TAG = /(?<=:[ \t]{1,20})!(?:override|reset)\b/g;

/** One value of a Compose file. Asking a value for what it does not have gives nothing. */
export class ComposeValue {
  private constructor(
    private readonly value: JsonValue | undefined,
    private readonly path: JsonPath,
    private readonly source: Source,
  ) {}

  static async read(file: string, variables: Variables, reading: Reading): Promise<ComposeValue | undefined> {
    const text = await reading.text(file);
    if (text === undefined) return undefined;
    const data = await reading.parsed(file, (source) => parseData(text.replace(REPLACING_TAG, ""), source));
    return (
      data && new ComposeValue(data.value, [], { file, lines: linesOf(text), lineOf: data.lineOf, variables })
    );
  }

  get isGiven(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get isList(): boolean {
    return Array.isArray(this.value);
  }

  get replaces(): boolean {
    return (
      this.value !== undefined && (this.source.lines[this.place.line - 1] ?? "").search(REPLACING_TAG) >= 0
    );
  }

  get place(): Place & { line: number } {
    return { file: this.source.file, line: this.source.lineOf(this.path) };
  }

  /** The line with `word`, in a value that has several. */
  placeOf(word: string): Place {
    const { file, line } = this.place;
    const { lines } = this.source;
    const found = lineWith(lines, word, line);
    const indentOf = (text = ""): number => text.search(/\S/);
    const isInside = lines
      .slice(line, found)
      .every((text) => indentOf(text) < 0 || indentOf(text) > indentOf(lines[line - 1]));
    return { file, line: isInside ? found : line };
  }

  /** A scalar, with its variables filled in. */
  get text(): string | undefined {
    const { value } = this;
    if (typeof value === "string") return interpolate(value, this.source.variables);
    return value === undefined || value === null || isJsonObject(value) || Array.isArray(value)
      ? undefined
      : value.toString();
  }

  get placed(): Text | undefined {
    const { text } = this;
    return text === undefined ? undefined : { text, place: this.place };
  }

  get(key: string): ComposeValue {
    const value = isJsonObject(this.value) && Object.hasOwn(this.value, key) ? this.value[key] : undefined;
    return new ComposeValue(value, [...this.path, key], this.source);
  }

  get entries(): [string, ComposeValue][] {
    return isJsonObject(this.value) ? Object.keys(this.value).map((key) => [key, this.get(key)]) : [];
  }

  /** The items of a list, or the value alone. */
  get items(): ComposeValue[] {
    if (!Array.isArray(this.value)) return this.isGiven ? [this] : [];
    return this.value.map((item, index) => new ComposeValue(item, [...this.path, index], this.source));
  }

  /** Of what may be written as a list of names or as a mapping from them. */
  get names(): string[] {
    return this.isList ? this.items.flatMap(({ text }) => text ?? []) : this.entries.map(([name]) => name);
  }

  /** Those in it and in all that it holds. */
  get doubts(): Doubt[] {
    if (typeof this.value !== "string") {
      const parts = this.isList ? this.items : this.entries.map(([, part]) => part);
      return parts.flatMap(({ doubts }) => doubts);
    }
    const doubts: Doubt[] = [];
    interpolate(this.value, this.source.variables, (written, expansion) => {
      const kind = expansion === undefined ? "command" : expansion.isShellOnly ? "shell-only" : "unset";
      doubts.push({ kind, written, place: this.placeOf(written) });
    });
    return doubts;
  }
}
