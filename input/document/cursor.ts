import type { Code } from "../../base/codes/all";
import { formatNumber } from "../../base/count";
import { InputError, quote } from "../../base/errors";
import { createFinding, type Finding, type Severity } from "../../base/findings";
import { withoutSecrets } from "../../base/secrets";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { closestName } from "../../base/suggest";
import { withPlace, type Words, wordsOf } from "../../base/words";
import { isJsonObject, type JsonPath, scalarText } from "../json";
import { tryParseWholeNumber, tryParseYesNo } from "../units";

/** Where a document came from, and where its faults go. */
export interface Origin {
  /** How a finding names a value's place: `plan.yaml:12`, or `validators[2].host`. */
  readonly placeOf: (at: Cursor) => string;
  /** May throw, for a reader that stops at the first error. */
  readonly report: (severity: Severity, code: Code, words: Words, at: Cursor) => void;
  /** Set if `report` names the value's whole path, so that a message need not name its key. */
  readonly showsPaths?: boolean;
  /** The codes that this kind of document has for the usual refusals. */
  readonly codes?: Readonly<Partial<Record<Code, Code>>>;
}

/** Told of what is accepted but suspect. */
export type Warn = (code: Code, words: Words) => void;

/** For a key that is more than misspelt: the name that was meant, or a sentence on what to write. */
export type WayOut = (key: string) => string | undefined;

const OTHER_SPELLINGS = new Map(
  Object.entries({
    organizations: "organisations",
    organization: "organisation",
    address: "account",
    role: "roles",
  }),
);

/**
 * The top of a document whose faults are added to `findings`.
 * @param isStrict Whether a doubt is an error too.
 */
export function cursorOver(
  value: unknown,
  placeOf: (path: JsonPath) => string,
  findings: Finding[],
  isStrict = false,
): Cursor {
  return new Cursor(value, {
    placeOf: ({ path }) => placeOf(path),
    report: (severity, code, words, at) =>
      findings.push(createFinding(isStrict ? "error" : severity, code, words, at.place)),
  });
}

/** Words that somebody has just typed. The first fault is thrown, and so is a doubt, since they can simply type again. */
export function wordsCursor(value: unknown, placeOf: Origin["placeOf"]): Cursor {
  const report: Origin["report"] = (_severity, code, words, at) => {
    throw new InputError(code, { ...wordsOf(words), place: at.place });
  };
  return new Cursor(value, { placeOf, report, showsPaths: true });
}

/**
 * One value of a document, not yet checked. A method that finds it wrong reports that and gives nothing, so that
 * reading goes on and every fault is found.
 */
export class Cursor {
  constructor(
    readonly value: unknown,
    private readonly origin: Origin,
    readonly path: JsonPath = [],
    /** The path with parameters' names in place of their positions. */
    readonly namedPath: JsonPath = path,
    /** Nothing more is said about a refused value, or about what is inside it. */
    public isRefused = false,
  ) {}

  /** Whether its key is there, if only with no value. */
  get isPresent(): boolean {
    return this.value !== undefined;
  }

  get isGiven(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get place(): string {
    return this.origin.placeOf(this);
  }

  /** The text of a string, a number or a truth value. */
  get scalar(): string | undefined {
    return scalarText(this.value)?.trim();
  }

  /** The value as a message shows it. */
  get shown(): string {
    const { value, scalar } = this;
    if (scalar === undefined)
      return Array.isArray(value) ? "a list" : isJsonObject(value) ? "a mapping" : "empty";
    return typeof value === "string" ? quote(withoutSecrets(scalar)) : withoutSecrets(scalar).slice(0, 40);
  }

  report(severity: Severity, code: Code, words: Words): void {
    if (!this.isRefused) this.origin.report(severity, code, words, this);
  }

  warn(code: Code, words: Words): void {
    this.report("warning", code, words);
  }

  refuse(code: Code, words: Words): void {
    this.report("error", this.origin.codes?.[code] ?? code, words);
    this.isRefused = true;
  }

  /** @param wanted What belongs here: "a list of members". */
  expected(wanted: string): void {
    const { value, path } = this;
    const key = path.findLast((each) => typeof each === "string");
    const subject = key === undefined ? "The file" : quote(key, 32);
    const shown = typeof value === "string" && value.length <= 42 ? quote(value) : "this value";
    const [isThere, wrong, missing] = this.origin.showsPaths
      ? [this.isPresent, `This is ${this.shown}`, "This is missing"]
      : [this.isGiven, `${subject} cannot have ${shown}`, `${subject} is missing or empty`];
    this.refuse(isThere ? "BAD_VALUE" : "VALUE_MISSING", {
      problem: isThere ? wrong : missing,
      fix: `Give ${wanted}`,
    });
  }

  child(key: string | number, name = key): Cursor {
    const parent = (isJsonObject(this.value) || Array.isArray(this.value) ? this.value : {}) as Record<
      string,
      unknown
    >;
    const value = Object.hasOwn(parent, key) ? parent[key] : undefined;
    return new Cursor(value, this.origin, [...this.path, key], [...this.namedPath, name], this.isRefused);
  }

  /** The child under `name`, in any letter case. */
  member(name: string): Cursor {
    const keys = isJsonObject(this.value) ? Object.keys(this.value) : [];
    return this.child(spellingOf(name, keys) ?? name);
  }

  /** The same place, holding another value, such as its key. */
  holding(value: unknown): Cursor {
    return new Cursor(value, this.origin, this.path, this.namedPath, this.isRefused);
  }

  /** Of a file's top: whether its format's `version`, if it gives one, is from 1 to `newest`. */
  checkVersion(newest = 1): boolean {
    const version = this.member("version");
    const text = version.isPresent ? (version.scalar ?? "") : "1";
    if (/^[1-9](?:\.0)?$/.test(text) && Number(text) <= newest) return true;
    version.refuse("VERSION_UNKNOWN", {
      problem: `This release reads only ${newest === 1 ? "version 1" : `versions 1 to ${newest}`} of the format`,
      fix: "Upgrade quorate, or correct the version",
    });
    return false;
  }

  items(wanted: string): Cursor[] {
    if (Array.isArray(this.value)) return Array.from(this.value, (_, index) => this.child(index));
    this.expected(wanted);
    return [];
  }

  /** The items of a list that may be left out. */
  itemsIfGiven(wanted: string): Cursor[] {
    return this.isGiven ? this.items(wanted) : [];
  }

  /** The items of a list, or the value alone if it is no list. */
  oneOrMore(wanted: string): Cursor[] {
    if (!Array.isArray(this.value)) return [this];
    if (this.value.length === 0)
      this.refuse("BAD_VALUE", { problem: "The list is empty", fix: `Give ${wanted}` });
    return this.items(wanted);
  }

  entries(wanted: string): [key: string, value: Cursor][] {
    if (isJsonObject(this.value)) return Object.keys(this.value).map((key) => [key.trim(), this.child(key)]);
    this.expected(wanted);
    return [];
  }

  /** Entries under their names, or a list of entries that each have a `name`. */
  named(wanted: string): [name: string, value: Cursor][] {
    if (!Array.isArray(this.value)) return this.entries(wanted);
    return this.items(wanted).map((item) => {
      if (!isJsonObject(item.value)) item.expected(wanted);
      return [item.member("name").text("a name") ?? "", item];
    });
  }

  /** A cursor for each of `names`, present or not, in any letter case. Any other key is refused. */
  keys<Name extends string>(names: readonly Name[], wayOutFor?: WayOut): Record<Name, Cursor> {
    const given = this.entries(`a mapping with the keys ${names.join(", ")}`);
    const nothing = this.holding(undefined);
    const found = new Map<string, Cursor>(names.map((name) => [name, nothing.child(name)]));
    for (const [key, child] of given) {
      const name = spellingOf(key, names) ?? spellingOf(OTHER_SPELLINGS.get(key.toLowerCase()) ?? key, names);
      if (name === undefined) {
        const hint = wayOutFor?.(key);
        const meant = hint === undefined ? closestName(key, names) : names.find((each) => each === hint);
        child.refuse("KEY_UNKNOWN", {
          // A run of hex digits may be part of a private key.
          problem: `There is no key ${quote(key, /[0-9a-f]{12}/i.test(key) ? 20 : 40)} here`,
          fix:
            meant === undefined
              ? (hint ?? `The keys here are ${names.join(", ")}`)
              : `Did you mean ${meant}?`,
        });
        const missed = found.get(meant ?? "");
        if (missed?.isPresent === false) missed.isRefused = true;
      } else if (found.get(name)?.isPresent) {
        child.refuse("DUPLICATE_KEY", { problem: `${quote(key, 32)} is given twice`, fix: "Keep one" });
      } else {
        found.set(name, child);
      }
    }
    return Object.fromEntries(found) as Record<Name, Cursor>;
  }

  text(wanted: string): string | undefined {
    return this.fitting(wanted, (text) => text);
  }

  flag(): boolean | undefined {
    return this.fitting("true or false", tryParseYesNo);
  }

  /** One of `words`, in any letter case. */
  choice<Word extends string>(words: readonly Word[]): Word | undefined {
    return this.fitting(`one of ${words.join(", ")}`, (text) => spellingOf(text, words));
  }

  count(least: number, most = Number.MAX_SAFE_INTEGER): number | undefined {
    const limit = most === Number.MAX_SAFE_INTEGER ? "" : ` to ${formatNumber(most)}`;
    return this.fitting(`a whole number from ${least}${limit}`, (text) => {
      const count = Number(tryParseWholeNumber(text));
      return count >= least && count <= most ? count : undefined;
    });
  }

  /** What `tryParse` makes of the text. If that is nothing, the value is refused. */
  fitting<Value>(wanted: string, tryParse: (text: string) => Value | undefined): Value | undefined {
    const { scalar } = this;
    const value = scalar ? tryParse(scalar) : undefined;
    if (value === undefined) this.expected(wanted);
    return value;
  }

  /** What `parse` makes of the text. An `InputError` that it throws is reported, and so are its doubts. */
  parsed<Value>(wanted: string, parse: (text: string, warn: Warn) => Value): Value | undefined {
    const text = this.text(wanted);
    if (text === undefined) return undefined;
    try {
      return parse(text, (code, words) => this.warn(code, words));
    } catch (fault) {
      if (!(fault instanceof InputError)) throw fault;
      // A number that people type, such as 1e30, is not a spreadsheet's work. An address's reader names that itself.
      const isDamaged = /E\+|^#/.test(text) && fault.code !== "BAD_ADDRESS";
      const fix = isDamaged ? spreadsheetDamage(text, "value") : undefined;
      this.refuse(fault.code, fix ? { problem: `${quote(text)} does not fit here`, fix } : withPlace(fault));
      return undefined;
    }
  }
}

/** The one of `words` that `text` spells. Letter case counts only if it is all that tells two of them apart. */
function spellingOf<Word extends string>(text: string, words: readonly Word[]): Word | undefined {
  const plain = text.toLowerCase();
  return words.find((word) => word === text) ?? words.find((word) => word.trim().toLowerCase() === plain);
}
