/** Finds each of the shared settings: a flag beats a variable, which beats the file. */
import path from "node:path";

import { Option } from "commander";

import { InputError, quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import { isJsonObject, JsonDecimal, type JsonValue } from "../../input/json";
import { readData } from "../../input/read-data";
import { type OperationsFlags, type SettingName, SETTINGS } from "../flags/operations";

export interface GivenSetting {
  /** More than one only for a list in the file. */
  readonly values: readonly string[];
  /** The flag, the variable, or the file and line, to begin a message with. */
  readonly place: string;
  /** What a relative path starts from. */
  readonly folder: string;
}

const NAMES = Object.keys(SETTINGS) as SettingName[];
const LIST: SettingName = "operations.tls.clientRootCAs.files";

export function flagOf(name: SettingName): string {
  return SETTINGS[name][0].split(" ")[0] ?? "";
}

export async function gatherSettings(
  flags: OperationsFlags,
  environment: NodeJS.ProcessEnv,
): Promise<Map<SettingName, GivenSetting>> {
  const file = flags.config ?? (environment.QUORATE_CONFIG || undefined);
  const settings = file === undefined ? new Map<SettingName, GivenSetting>() : await readSettings(file);
  for (const name of NAMES) {
    const variable = `QUORATE_${name.replaceAll(".", "_").toUpperCase()}`;
    const flag = (flags as Record<string, string | true | undefined>)[
      new Option(SETTINGS[name][0]).attributeName()
    ];
    // Compose files and charts set a variable to nothing when they mean to leave it out.
    const text = flag === undefined ? environment[variable] || undefined : String(flag);
    if (text === undefined) continue;
    const place = flag === undefined ? variable : flagOf(name);
    settings.set(name, { values: name === LIST ? text.split(",") : [text], place, folder: "." });
  }
  return settings;
}

async function readSettings(file: string): Promise<Map<SettingName, GivenSetting>> {
  const { value: root, lineOf } = await readData(file);
  const settings = new Map<SettingName, GivenSetting>();

  function visit(value: JsonValue, keys: readonly string[]): void {
    const dotted = keys.join(".");
    const line = `${file}, line ${lineOf(keys)}`;
    const fail = (problem: string, fix?: string): never => {
      throw new InputError("SETTING_INVALID", { place: line, problem, fix });
    };
    const name = NAMES.find((known) => known.toLowerCase() === dotted.toLowerCase());
    if (name !== undefined) {
      if (value === null) return;
      if (settings.has(name)) fail(`${name} is set twice`, "Keep one of the two");
      const values = (name === LIST && Array.isArray(value) ? value : [value]).map((item) => {
        if (item instanceof JsonDecimal) return item.text;
        return typeof item === "object" ? fail(`${name} takes plain text`, "Put it in quotes") : String(item);
      });
      settings.set(name, { values, place: `${line}, ${name}`, folder: path.dirname(file) });
      return;
    }
    const prefix = keys.length === 0 ? "" : `${dotted.toLowerCase()}.`;
    const below = NAMES.find((known) => known.toLowerCase().startsWith(prefix));
    if (below === undefined) {
      const meant = closestName(
        dotted,
        NAMES.map((known) => known.split(".", keys.length).join(".")),
      );
      fail(`there is no setting ${quote(dotted, 60)}`, meant ? `Write ${meant}` : "Remove it");
    } else if (isJsonObject(value)) {
      for (const [key, member] of Object.entries(value)) visit(member, [...keys, key]);
    } else if (value !== null) fail(`${dotted || "the file"} must hold settings, such as ${below}`);
  }
  visit(root, []);
  return settings;
}
