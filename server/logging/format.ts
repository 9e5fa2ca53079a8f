/** One entry as one line: JSON, logfmt, or a pattern. No text in an entry can start another line. */
import { InputError, quote } from "../../base/errors";
import type { Fields } from "./redact";
import type { Level } from "./spec";
import { formatTime } from "./time-layout";

export interface LogEntry {
  readonly id: number;
  readonly timeMilliseconds: number;
  readonly level: Level;
  readonly logger: string;
  readonly message: string;
  readonly fields: Fields;
  /** It captures the stack, so a format calls it only if it shows the answer. */
  readonly caller: () => Caller;
}

export interface Caller {
  readonly functionName: string;
  /** `folder/file.js:12` */
  readonly place: string;
}

export type Format = (entry: LogEntry) => string;

const DEFAULT_PATTERN =
  "%{color}%{time:2006-01-02 15:04:05.000 MST} %{id:04x} %{level:.4s}%{color:reset} [%{module}] %{color:bold}%{shortfunc}%{color:reset} -> %{message}";
const RFC_3339 = "2006-01-02T15:04:05.000Z07:00";
const VERB = /%\{(color|id|level|message|module|shortfunc|time)(?::([^}]*))?\}/;
const COLOURS: Partial<Record<Level, number>> = { payload: 36, debug: 36, info: 34, warn: 33, error: 31 };
const MAGENTA = 35;
const RADIXES: Readonly<Record<string, number>> = { x: 16, X: 16, o: 8, b: 2 };

export function parseFormat(text: string, hasColours: boolean): Format {
  const name = text.toLowerCase();
  if (name === "json") return (entry) => toJson(Object.fromEntries(pairsOf(entry)));
  if (name === "logfmt") return (entry) => pairsOf(entry).map(formatPair).join(" ");
  const pattern = name === "" || name === "text" ? DEFAULT_PATTERN : text;
  if (!VERB.test(pattern))
    throw invalid(`${quote(text, 40)} is not text, json, logfmt or a pattern such as "%{level} %{message}"`);

  // Splitting gives the text before each verb, then the verb and its option.
  const pieces = pattern.split(VERB) as (string | undefined)[];
  const parts = pieces.flatMap((piece = "", index): Format[] => {
    if (index % 3 === 0) return [() => piece];
    return index % 3 === 1 ? [parseVerb(piece, pieces[index + 1] ?? "", hasColours)] : [];
  });
  return (entry) =>
    [parts.map((part) => part(entry)).join(""), ...Object.entries(entry.fields).map(formatPair)].join(" ");
}

function parseVerb(verb: string, option: string, hasColours: boolean): Format {
  if (verb === "time") return (entry) => formatTime(entry.timeMilliseconds, option || RFC_3339);
  if (verb === "color") {
    if (!["", "bold", "reset"].includes(option))
      throw invalid(`%{color} takes bold or reset, not ${quote(option, 40)}`);
    if (!hasColours) return () => "";
    if (option === "reset") return () => "\x1b[0m";
    return ({ level }) => `\x1b[${COLOURS[level] ?? MAGENTA}${option === "bold" ? ";1" : ""}m`;
  }
  const print = parsePrintf(verb, option);
  if (verb === "id") return (entry) => print(entry.id);
  if (verb === "level") return (entry) => print(entry.level.toUpperCase());
  if (verb === "module") return (entry) => print(entry.logger);
  if (verb === "message") return (entry) => print(entry.message);
  return (entry) => print(entry.caller().functionName);
}

function parsePrintf(verb: string, option: string): (value: string | number) => string {
  const match = /^([-0]*)(\d{0,3})(?:\.(\d{1,4}))?([sqvdxXob])$/.exec(option || "v");
  if (match === null)
    throw invalid(`%{${verb}} takes a printf style such as .4s or 04x, not ${quote(option, 40)}`);
  const [, flags = "", width, precision, style = ""] = match;
  return (value) => {
    let text =
      typeof value === "string"
        ? value.slice(0, Number(precision ?? Infinity))
        : value.toString(RADIXES[style]).padStart(Number(precision ?? 0), "0");
    if (style === "X") text = text.toUpperCase();
    text = style === "q" ? toJson(text) : escapeInvisible(text);
    if (flags.includes("-")) return text.padEnd(Number(width));
    return text.padStart(Number(width), flags.includes("0") ? "0" : " ");
  };
}

function pairsOf({
  level,
  timeMilliseconds,
  logger,
  caller,
  message,
  fields,
}: LogEntry): [string, unknown][] {
  const own = { level, ts: timeMilliseconds / 1000, name: logger, caller: caller().place, msg: message };
  // A field must not pass for the entry's level or text.
  const renamed = Object.entries(fields).map(([name, value]): [string, unknown] => [
    Object.hasOwn(own, name) ? `fields.${name}` : name,
    value,
  ]);
  return [...Object.entries(own), ...renamed];
}

function formatPair([name, value]: readonly [string, unknown]): string {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return `${name.replace(/[^\w.-]/g, "_") || "_"}=${/^[^\s"=\\\p{C}]+$/u.test(text) ? text : toJson(text)}`;
}

function toJson(value: unknown): string {
  return escapeInvisible(JSON.stringify(value));
}

/** In JSON's notation, so that it can be applied to JSON. */
function escapeInvisible(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

function invalid(fault: string): InputError {
  return new InputError("LOG_FORMAT_INVALID", { problem: `invalid logging format: ${fault}` });
}
