import pc from "picocolors";

import { type Finding, formatFinding } from "../base/findings";
import { namedCell, namedNodes, nameOf } from "../base/names";
import type { OnProgress } from "../base/progress";

const SEVERITY_COLOURS = { error: "red", warning: "yellow", note: "cyan" } as const;
const QUIET_MILLISECONDS = 500;
const LONGEST_PAUSE_SECONDS = 30;
const BAR_WIDTH = 24;

/** Where a command speaks. Its result goes to standard output; everything else goes to standard error. */
export class Output {
  /** Colours for the result. They do nothing unless a terminal shows it. */
  readonly colours = coloursFor(process.stdout);
  readonly isJson: boolean;
  /** Under `--json`, no second value may follow the first. */
  hasResult = false;

  constructor(isJson: boolean) {
    this.isJson = isJson;
  }

  /** Prints `value` under `--json`, with any bigint as a decimal string, and otherwise the lines for people. */
  result(value: unknown, lines: () => readonly string[]): void {
    const text = this.isJson ? formatJson(value) : lines().join("\n");
    this.hasResult = true;
    process.stdout.write(`${text}\n`);
  }

  /** Prints findings that accompany a result, such as warnings about the input. */
  report(findings: readonly Finding[]): void {
    const colours = coloursFor(process.stderr);
    for (const finding of findings) {
      const label = colours[SEVERITY_COLOURS[finding.severity]](`${finding.severity}:`);
      process.stderr.write(`${label} ${formatFinding(finding)}\n`);
    }
  }

  /** A bar that shows once the work has proved slow. A log file gets no bar, but a plain line at growing intervals. */
  progress(label: string | (() => string), secondsBetweenLines = 2): OnProgress {
    const { isTTY } = process.stderr;
    let due = performance.now() + QUIET_MILLISECONDS;
    let isShown = false;
    let pauseSeconds = secondsBetweenLines;
    return (done, total) => {
      const isFinished = done >= total;
      if (isFinished ? !isShown : performance.now() < due) return;
      due = performance.now() + (isTTY ? 100 : pauseSeconds * 1000);
      pauseSeconds = Math.min(2 * pauseSeconds, LONGEST_PAUSE_SECONDS);
      isShown = !isFinished;
      const share = isFinished ? 1 : done / total;
      const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
      const [work, percent] = [typeof label === "string" ? label : label(), `${Math.floor(share * 100)}%`];
      if (isTTY) process.stderr.write(`\r\x1b[K${isFinished ? "" : `${work} [${bar}] ${percent}`}`);
      else process.stderr.write(`${work}: ${percent} done\n`);
    };
  }
}

/** Label and value pairs as aligned lines. An empty label continues the one above. */
export function formatFields(fields: readonly (readonly [label: string, value: string])[]): string[] {
  const width = fields.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return fields.map(([label, value]) => `${label.padEnd(width)}  ${namedCell(value)}`.trimEnd());
}

function coloursFor(stream: NodeJS.WriteStream): ReturnType<typeof pc.createColors> {
  return pc.createColors(stream.isTTY && stream.hasColors());
}

/** A result gains `names` for the addresses in it that a network's folder names. */
function formatJson(value: unknown): string {
  const text = JSON.stringify(value, spellBigInt, 2);
  if (namedNodes().length === 0 || !text.startsWith("{")) return text;
  const names = [...text.matchAll(/"(0x[\da-f]{40})"/g)].flatMap(([, address]) => {
    const name = nameOf(address)?.name;
    return name === undefined ? [] : [[address, name]];
  });
  if (names.length === 0) return text;
  return JSON.stringify({ ...(value as object), names: Object.fromEntries(names) as object }, spellBigInt, 2);
}

function spellBigInt(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? value.toString() : value;
}

/** For work that comes up again and again. Each time, the bar shows only once that has proved slow. */
export function barForEach(label: string, output: Output): OnProgress {
  let bar: OnProgress | undefined;
  return (done, total) => {
    (bar ??= output.progress(label))(done, total);
    if (done >= total) bar = undefined;
  };
}
