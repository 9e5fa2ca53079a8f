/** From a line of Besu's log, in whichever format and behind whichever prefix, to the lines of its plain format. */
import { stripVTControlCharacters } from "node:util";

/** "time | thread | level | class | message" */
export const LOG_LINE = /^(\d{4}-\S+ \S+) \| [^|]* \| (\w+) *\| [^|]* \| ?(.*)$/;

export interface PlainLines {
  /** The container, pod or host that the prefix names. Empty if it names none. */
  readonly source: string;
  readonly lines: readonly string[];
}

const ISO_TIME = String.raw`\d{4}-\d\d-\d\dT[\d:.,]+(?:Z|[+-][\d:]+)`;
const SYSLOG_TIME = String.raw`(?:\p{L}{3,5}\.? [ \d]\d [\d:.]+|\w{3} \d{4}-\d\d-\d\d [\d:]+ \w+|${ISO_TIME})`;
/** They can follow one another, as with `docker compose logs --timestamps`. */
const PREFIXES = [
  // journalctl and syslog
  new RegExp(String.raw`^${SYSLOG_TIME} (?!Caused by:)(\S+ [\w@./-]+)(?:\[\d+\])?: `, "u"),
  // kubectl logs --prefix
  /^\[(pod\/[^\]]+)\] /,
  // docker compose logs
  /^([\w.-]+) +\| /,
  // --timestamps, and the files of containerd and CRI-O
  new RegExp(`^${ISO_TIME} (?:std(?:out|err) [FP] )?`),
];
/** How rsyslog spells a colour and a tab. */
const SYSLOG_ESCAPES = /#033\[[\d;]*m|#011/g;
/** GELF has syslog's numbers. */
const GELF_LEVELS = ["ERROR", "ERROR", "ERROR", "ERROR", "WARN", "INFO", "INFO", "DEBUG"];

export function plainLinesOf(raw: string, source = ""): PlainLines {
  let line = (raw.includes("\u001b") ? stripVTControlCharacters(raw) : raw).trimEnd();
  if (line.includes("#0")) line = line.replace(SYSLOG_ESCAPES, (escape) => (escape === "#011" ? "\t" : ""));
  if (LOG_LINE.test(line)) return { source, lines: [line] };
  for (const prefix of PREFIXES) {
    const [found, name = ""] = prefix.exec(line) ?? [];
    if (found) [line, source] = [line.slice(found.length), source || name];
  }
  const record = line.startsWith("{") ? tryParse(line) : undefined;
  return record ? fromJson(record, source) : { source, lines: [line] };
}

/** When a plain line was logged, in seconds since 1970. */
export function timeOf(stamp: string): number {
  const iso = stamp.replace(" ", "T").replace(",", ".");
  return Date.parse(iso.replace(/([+-]\d\d)(\d\d)$/, "$1:$2")) / 1000;
}

type JsonRecord = Readonly<Record<string, unknown>>;

function tryParse(line: string): JsonRecord | undefined {
  try {
    return JSON.parse(line) as JsonRecord;
  } catch {
    // A copy can begin or end in the middle of a line.
    return undefined;
  }
}

function fromJson(record: JsonRecord, source: string): PlainLines {
  // Docker's own files, and journalctl -o json, which gives a line with colours as bytes.
  const { log, MESSAGE } = record;
  const wrapped = textIn(log, Array.isArray(MESSAGE) ? Buffer.from(MESSAGE).toString() : MESSAGE);
  if (wrapped !== undefined)
    return plainLinesOf(wrapped.trimEnd(), source || textIn(record.CONTAINER_NAME, record._HOSTNAME));

  // The formats of `--logging-format`: ECS, GCP, LOGSTASH and GELF.
  const message = textIn(record.message, record.short_message);
  const seconds =
    Number(record.timestampSeconds ?? record.timestamp) + Number(record.timestampNanos ?? 0) / 1e9;
  const time = new Date(1000 * (timeOf(textIn(record["@timestamp"], record.timestamp) ?? "") || seconds));
  if (message === undefined || Number.isNaN(time.getTime())) return { source, lines: [] };
  const level = textIn(record["log.level"], record.severity, record.level, GELF_LEVELS[Number(record.level)]);
  const { stacktrace } = Object(record.exception) as JsonRecord;
  const trace = textIn(record["error.stack_trace"], record.exception, stacktrace, record.full_message);
  const stamp = time.toISOString().replace("T", " ");
  const entry = `${stamp} | - | ${level?.replace("WARNING", "WARN") ?? "INFO"} | - | ${message}\n${trace ?? ""}`;
  return { source, lines: stripVTControlCharacters(entry).split(/\r?\n/).filter(Boolean) };
}

function textIn(...values: readonly unknown[]): string | undefined {
  return values.find((value) => typeof value === "string");
}
