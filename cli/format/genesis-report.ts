import { printable } from "../../base/errors";
import type { GenesisReport } from "../../genesis/check/check";
import type { GenesisFix } from "../../genesis/check/fix";
import { formatFields, type Output } from "../output";

type Colours = Output["colours"];

/** A slip that a generator repeats for every account must not bury the rest. */
const MOST_OF_ONE_CODE = 20;
const LONGEST_VALUE = 400;

export function formatReport(
  { findings, hash, validators }: GenesisReport,
  file: string,
  colours: Colours,
): string[] {
  const paint = { error: colours.red, warning: colours.yellow, note: colours.cyan };
  const lines = abridge(findings, ({ severity, code, path, message, line, column }) => [
    `${paint[severity](`${severity} ${code}`)}  ${file}:${line ?? 1}:${column ?? 1}  ${path}`.trimEnd(),
    `  ${message}`,
    "",
  ]);
  const count = (severity: string): string => {
    const total = findings.filter((finding) => finding.severity === severity).length;
    return `${total === 0 ? "no" : total} ${severity}${total === 1 ? "" : "s"}`;
  };
  const fields: [string, string][] = [
    ...(hash === undefined ? [] : [["Genesis hash", hash] as [string, string]]),
    ...(validators ?? []).map((validator, index): [string, string] => [
      index === 0 ? "Validators" : "",
      validator,
    ]),
    ["Result", `${count("error")}, ${count("warning")}`],
  ];
  return [...lines, ...formatFields(fields)];
}

export function formatFixes(
  fixes: readonly GenesisFix[],
  written: string | undefined,
  colours: Colours,
): string[] {
  if (fixes.length === 0) return ["Nothing here can be mended automatically.", ""];
  const show = (sign: string, text: string, paint: Colours["red"]): string[] =>
    text === ""
      ? []
      : [
          paint(
            `  ${sign} ${printable(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text)}`,
          ),
        ];
  const lines = abridge(fixes, ({ code, path, before, after }) => [
    `fixed ${code}  ${path}`.trimEnd(),
    ...show("-", before, colours.red),
    ...show("+", after, colours.green),
  ]);
  return [
    ...lines,
    written === undefined ? "This was a dry run: nothing was written." : `Wrote ${written}.`,
    "",
  ];
}

function abridge<Item extends { readonly code: string }>(
  items: readonly Item[],
  format: (item: Item) => string[],
): string[] {
  const counts = new Map<string, number>();
  const lines = items.flatMap((item) => {
    const count = (counts.get(item.code) ?? 0) + 1;
    counts.set(item.code, count);
    return count > MOST_OF_ONE_CODE ? [] : format(item);
  });
  const omitted = [...counts].filter(([, count]) => count > MOST_OF_ONE_CODE);
  return [
    ...lines,
    ...omitted.flatMap(([code, count]) => [
      `… and ${count - MOST_OF_ONE_CODE} more ${code}, which --json lists.`,
      "",
    ]),
  ];
}
