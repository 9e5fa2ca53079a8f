import type { Code } from "../../base/codes/all";
import { InputError, quote } from "../../base/errors";
import { withSpreadsheetDamage } from "../../base/spreadsheet";
import { closestName } from "../../base/suggest";
import type { Words } from "../../base/words";
import { isJsonObject, JsonDecimal, type JsonPath, type JsonValue } from "../json";
import type { Report } from "../list/allowlist-columns";

interface Source {
  readonly lineOf: (path: JsonPath) => number;
  readonly report: Report;
}

const OTHER_SPELLINGS = new Map(
  Object.entries({
    organizations: "organisations",
    organization: "organisation",
    address: "account",
    role: "roles",
  }),
);

/** One value of a data file, not yet checked. Its faults are reported with their line, and reading goes on. */
export class Entry {
  constructor(
    readonly value: JsonValue | undefined,
    private readonly path: JsonPath,
    private readonly source: Source,
    /** Nothing more is said about a refused value, or about what is inside it. */
    private isRefused = false,
  ) {}

  get isGiven(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get line(): number {
    return this.source.lineOf(this.path);
  }

  refuse(code: Code, words: Words): void {
    if (!this.isRefused) this.source.report("error", this.line, code, words);
    this.isRefused = true;
  }

  /** @param wanted What belongs here: "a list of members". */
  expected(wanted: string): void {
    const { value, path } = this;
    const key = path.filter((each) => typeof each === "string").at(-1);
    const subject = key === undefined ? "The file" : quote(key, 32);
    if (value === undefined || value === null) {
      this.refuse("VALUE_MISSING", { problem: `${subject} is missing or empty`, fix: `Give ${wanted}` });
    } else {
      const shown = typeof value === "string" && value.length <= 42 ? quote(value) : "this value";
      this.refuse("BAD_VALUE", { problem: `${subject} cannot have ${shown}`, fix: `Give ${wanted}` });
    }
  }

  child(key: string | number): Entry {
    const { value } = this;
    const member = Array.isArray(value) ? value[Number(key)] : isJsonObject(value) ? value[key] : undefined;
    return new Entry(member, [...this.path, key], this.source, this.isRefused);
  }

  /** The same place, holding another value, such as its key. */
  holding(value: JsonValue): Entry {
    return new Entry(value, this.path, this.source, this.isRefused);
  }

  /** Of a file's top: whether its format's `version`, if it gives one, is from 1 to `newest`. */
  checkVersion(newest = 1): boolean {
    const version = this.child("version");
    if (version.value === undefined) return true;
    const text = version.text("a number") ?? "";
    if (/^[1-9](?:\.0)?$/.test(text) && Number(text) <= newest) return true;
    const known = newest === 1 ? "version 1" : `versions 1 to ${newest}`;
    version.refuse("VERSION_UNKNOWN", {
      problem: `This release reads only ${known} of the format`,
      fix: "Upgrade quorate",
    });
    return false;
  }

  items(wanted: string): Entry[] {
    if (Array.isArray(this.value)) return this.value.map((_, index) => this.child(index));
    this.expected(wanted);
    return [];
  }

  entries(wanted: string): [key: string, entry: Entry][] {
    if (isJsonObject(this.value)) return Object.keys(this.value).map((key) => [key.trim(), this.child(key)]);
    this.expected(wanted);
    return [];
  }

  /** Entries under their names, or a list of entries that each have a `name`. */
  named(wanted: string): [name: string, entry: Entry][] {
    if (!Array.isArray(this.value)) return this.entries(wanted);
    return this.items(wanted).map((item) => {
      const name = item.entries(wanted).find(([key]) => key.toLowerCase() === "name")?.[1];
      return [(name ?? item.child("name")).text("a name") ?? "", item];
    });
  }

  /**
   * An entry for each of `names`, given or not, in any letter case. Any other key is refused.
   * @param wayOutFor For a key that is more than misspelt: the name that was meant, or a sentence.
   */
  keys<Name extends string>(
    names: readonly Name[],
    wayOutFor?: (key: string) => string | undefined,
  ): Record<Name, Entry> {
    const given = this.entries(`the keys ${names.join(", ")}`);
    const found = new Map<string, Entry>(names.map((name) => [name, this.absent(name)]));
    for (const [key, entry] of given) {
      const spelt = (spelling?: string): Name | undefined =>
        names.find((each) => each.toLowerCase() === spelling);
      const name = spelt(key.toLowerCase()) ?? spelt(OTHER_SPELLINGS.get(key.toLowerCase())) ?? key;
      if (found.get(name)?.value !== undefined) {
        entry.refuse("DUPLICATE_KEY", { problem: `${quote(key, 32)} is given twice`, fix: "Keep one" });
      } else if (found.has(name)) {
        found.set(name, entry);
      } else {
        const hint = wayOutFor?.(key);
        const meant = hint === undefined ? closestName(name, names) : names.find((each) => each === hint);
        const wayOut =
          meant === undefined ? (hint ?? `Choose from ${names.join(", ")}.`) : `Did you mean ${meant}?`;
        // A run of hex digits may be part of a private key.
        const shown = quote(key, /[0-9a-f]{12}/i.test(key) ? 20 : 40);
        entry.refuse("KEY_UNKNOWN", { problem: `There is no key ${shown} here`, fix: wayOut });
        const missed = found.get(meant ?? "");
        if (missed?.isGiven === false) missed.isRefused = true;
      }
    }
    return Object.fromEntries(found) as Record<Name, Entry>;
  }

  text(wanted: string): string | undefined {
    const { value } = this;
    const isScalar = typeof value === "string" || typeof value === "number" || typeof value === "bigint";
    const text = isScalar || value instanceof JsonDecimal ? value.toString().trim() : "";
    if (text !== "") return text;
    this.expected(wanted);
    return undefined;
  }

  /** What `parse` makes of the text. An `InputError` that it throws is reported, and so are its doubts. */
  parsed<Value>(
    wanted: string,
    parse: (text: string, doubt: (code: Code, words: Words) => void) => Value,
  ): Value | undefined {
    const text = this.text(wanted);
    if (text === undefined) return undefined;
    return this.checked(() => {
      try {
        return parse(text, (code, words) => this.source.report("doubt", this.line, code, words));
      } catch (fault) {
        throw withSpreadsheetDamage(fault, text);
      }
    });
  }

  /** What `work` gives. An `InputError` that it throws is reported here. */
  checked<Value>(work: () => Value): Value | undefined {
    try {
      return work();
    } catch (fault) {
      if (!(fault instanceof InputError)) throw fault;
      this.refuse(fault.code, { problem: fault.message });
      return undefined;
    }
  }

  private absent(key: string): Entry {
    return new Entry(undefined, [...this.path, key], this.source, this.isRefused);
  }
}
