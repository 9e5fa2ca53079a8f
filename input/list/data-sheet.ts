import { isJsonObject, JsonDecimal, type JsonObject, type JsonPath, type JsonValue } from "../json";
import type { ParsedData } from "../parsed-data";
import type { Report } from "../report";
import type { Cell, Sheet } from "./sheet";

const LIST_KEY = /^(?:initial)?(?:validators?|validatorset|members|committee|nodes|list)$/i;

/** Takes a list of records, alone or under "validators" beside some settings. The records may be keyed by name. */
export function sheetFromData({ value, lineOf }: ParsedData, report: Report): Sheet {
  const cellsOf = (object: JsonObject, path: JsonPath, prefix = ""): Cell[] =>
    Object.entries(object).flatMap(([key, member]) => {
      const heading = `${prefix}${key}`;
      return isJsonObject(member) && !isSplitValue(member)
        ? cellsOf(member, [...path, key], `${heading}.`)
        : { heading, text: textOf(member).trim(), line: () => lineOf([...path, key]) };
    });

  const top = isJsonObject(value) ? value : {};
  const listKey = Object.keys(top).find((key) => LIST_KEY.test(key.replace(/[\s_-]/g, "")));
  const list = listKey === undefined ? value : top[listKey];
  if (!Array.isArray(list) && (listKey === undefined || !isJsonObject(list))) {
    const words = {
      problem: "There is no list of validators",
      fix: 'Give one, alone or under the key "validators"',
    };
    report("error", lineOf(listKey === undefined ? [] : [listKey]), "NO_VALIDATORS", words);
    return { records: [], settings: [] };
  }

  const entries: [string | number, JsonValue][] = Array.isArray(list)
    ? [...list.entries()]
    : Object.entries(list);
  const records = entries.flatMap(([key, record]) => {
    const path = listKey === undefined ? [key] : [listKey, key];
    const line = (): number => lineOf(path);
    if (isJsonObject(record)) {
      const cells = cellsOf(record, path);
      const isNamed = cells.some(({ heading }) => /^name$/i.test(heading));
      const label = typeof key === "number" ? [] : [{ heading: isNamed ? "label" : "name", text: key, line }];
      return { cells: [...label, ...cells], line };
    }
    report("error", lineOf(path), "BAD_RECORD", {
      problem: "This entry has no named values",
      fix: "Write each as key: value",
    });
    return [];
  });
  const settings = Object.fromEntries(Object.entries(top).filter(([key]) => key !== listKey));
  return { records, settings: cellsOf(settings, []) };
}

/** The registry's ABI cuts a key into `{ a, b, c }`, and a proof into `{ a, b }`. */
function isSplitValue(object: JsonObject): boolean {
  return /^a,b(?:,c)?$/.test(Object.keys(object).sort().join());
}

function textOf(value: JsonValue | undefined): string {
  if (value === null || value === undefined) return "";
  if (typeof value !== "object" || value instanceof JsonDecimal) return value.toString();
  const parts = (
    Array.isArray(value) || !isSplitValue(value) ? Object.values(value) : [value.a, value.b, value.c]
  )
    .map(textOf)
    .filter(Boolean);
  const isHex = parts.every((part) => part.startsWith("0x"));
  return isHex ? parts.map((part, at) => (at === 0 ? part : part.slice(2))).join("") : parts.join(", ");
}
