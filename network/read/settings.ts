/** A node's options, from all the places where Besu takes them. */
import { OPTIONS } from "../../consensus/rules/releases/options";
import { parseToml } from "../../input/read-toml";
import { DEFAULTS, ENTERPRISE_DEFAULTS, NAMES_BY_VARIABLE } from "./options";
import type { Reading } from "./reading";
import type { Environment } from "./shell";
import { isKnown, isShellOperator, known, linesOf, lineWith, type Text, UNKNOWN } from "./text";

export interface Setting extends Text {
  /** Without dashes. For a word that belongs to no flag, it is empty. */
  readonly name: string;
  /** As messages call it: `--p2p-port`, `BESU_P2P_PORT` or `p2p-port`. */
  readonly written: string;
  /** "image" is a variable that Besu's own image sets. */
  readonly source: "flag" | "variable" | "image" | "file";
  /** The value, split as a list. */
  readonly items: readonly Text[];
  /** A file's value as TOML typed it. */
  readonly toml?: unknown;
}

const firstName = (name: string): string => OPTIONS.get(name)?.name ?? name;

export class Settings {
  private readonly byName: ReadonlyMap<string, Setting>;

  /**
   * @param all In order of precedence: flags, variables, the file.
   * @param isComplete False if there may be more, so that nothing follows from an option's absence.
   */
  constructor(
    readonly all: readonly Setting[],
    readonly isComplete: boolean,
  ) {
    this.byName = new Map(all.toReversed().map((setting) => [firstName(setting.name), setting]));
  }

  /** The one that Besu goes by. */
  get(name: string): Setting | undefined {
    return this.byName.get(name);
  }

  /** Those that it overrides. */
  overridden(name: string): Setting[] {
    return this.all.filter((setting) => firstName(setting.name) === name).slice(1);
  }

  /** Its value or its default, if that can be told. */
  text(name: string): string | undefined {
    const setting = this.get(name);
    if (setting || !this.isComplete) return known(setting?.text);
    const profile = this.get("profile")?.text;
    if (profile !== undefined && ENTERPRISE_DEFAULTS.has(name)) {
      if (/^(enterprise|private)$/i.test(profile)) return ENTERPRISE_DEFAULTS.get(name);
      // Any other may be a file of the user's own.
      if (!/^((minimalist_)?staker|performance(_rpc)?)$/i.test(profile)) return undefined;
    }
    return DEFAULTS.get(name);
  }

  number(name: string): bigint | undefined {
    const text = this.text(name);
    return text !== undefined && /^(\d{1,80}|0x[0-9a-f]{1,64})$/i.test(text) ? BigInt(text) : undefined;
  }

  isOn(name: string): boolean {
    return this.text(name)?.toLowerCase() === "true";
  }

  /** A list flag may be repeated, and its values then add up. */
  items(name: string): Text[] {
    const first = this.get(name);
    const given = this.all.filter(
      (setting) => setting === first || (setting.source === "flag" && firstName(setting.name) === name),
    );
    return given.flatMap(({ items }) => items);
  }
}

function itemsOf({ text, place }: Text): Text[] {
  return text.split(",").flatMap((item) => (item.trim() === "" ? [] : { text: item.trim(), place }));
}

/** `--name=value`, `--name value` and bare switches. */
export function flagSettings(words: readonly Text[]): Setting[] {
  const settings: Setting[] = [];
  for (let at = 0; at < words.length; at++) {
    const { text: word, place } = words[at] as Text;
    const [, written, inline] = /^(--?[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (written === undefined || !isKnown(written)) {
      if (word !== "")
        settings.push({ name: "", written: word, source: "flag", text: word, items: [], place });
      // What follows was meant for another program.
      if (isShellOperator(word)) break;
      continue;
    }
    const name = written === "-l" ? "logging" : written.replace(/^--/, "");
    const type = OPTIONS.get(name)?.type;
    const values: Text[] = inline === undefined ? [] : [{ text: inline, place }];
    for (let next = words[at + 1]; next && !next.text.startsWith("-"); next = words[++at + 1]) {
      if ((values.length > 0 && type !== "list") || isShellOperator(next.text)) break;
      if (type === "boolean" && !/^(true|false)$/i.test(next.text)) break;
      // An unknown word after a list may as well be more flags.
      if (values.length > 0 && next.text === UNKNOWN) break;
      values.push(next);
    }
    const isBareSwitch = values.length === 0 && type === "boolean";
    const text = isBareSwitch ? "true" : values.map((value) => value.text).join(",");
    settings.push({ name, written, source: "flag", text, items: values.flatMap(itemsOf), place });
  }
  return settings;
}

export function variableSettings(
  environment: Environment,
  source: "variable" | "image" = "variable",
): Setting[] {
  return [...environment].flatMap(([written, value]) => {
    if (!written.startsWith("BESU_")) return [];
    const name = NAMES_BY_VARIABLE.get(written) ?? written;
    return { ...value, name, written, source, items: itemsOf(value) };
  });
}

/** The keys of a TOML file, whatever tables they are under, unless it cannot be read. */
export async function fileSettings(file: string, reading: Reading): Promise<Setting[] | undefined> {
  const text = await reading.besuText(file);
  const table =
    text === undefined ? undefined : await reading.parsed(file, (source) => parseToml(text, source));
  if (text === undefined || table === undefined) return undefined;
  const lines = linesOf(text);
  const keyLines = new Map(
    lines
      .map(
        (line, index) => [/^\s*(?:[\w-]+\.)*["']?([^\s"'=#]+)["']?\s*=/.exec(line)?.[1], index + 1] as const,
      )
      .reverse(),
  );
  return leavesOf(table).map(([name, toml]) => {
    const place = { file, line: keyLines.get(name) };
    const values = [toml].flat().map((value) => (isTable(value) ? "" : String(value)));
    let { line } = place;
    const items = values.flatMap((value) =>
      itemsOf({ text: value, place: { file, line: (line = lineWith(lines, value, line)) } }),
    );
    return { name, written: name, source: "file", text: values.join(","), items, toml, place };
  });
}

function leavesOf(table: object): [string, unknown][] {
  return Object.entries(table).flatMap(([key, value]: [string, unknown]) =>
    isTable(value) ? leavesOf(value) : [[key, value]],
  );
}

function isTable(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}
