import { printable } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { GenesisReport } from "../../genesis/check/check";
import type { GenesisFix } from "../../genesis/check/fix";
import { formatFields, type Output } from "../output";

type Colours = Output["colours"];

/** A slip that a generator repeats for every account must not bury the rest. */
const MOST_OF_ONE_CODE = 20;
const LONGEST_VALUE = 400;

export function formatReport(
  { client, findings, hash, validators }: GenesisReport,
  file: string,
  colours: Colours,
): string[] {
  const lines = formatFindings(
    findings,
    ({ line, column, path }) => `${file}:${line ?? 1}:${column ?? 1}  ${path}`,
    colours,
  );
  const fields: [string, string][] = [
    ...(client === "goquorum" ? [["Judged as", "GoQuorum 24.4.1"] as [string, string]] : []),
    ...(hash === undefined ? [] : [["Genesis hash", hash] as [string, string]]),
    ...(validators ?? []).map((validator, index): [string, string] => [
      index === 0 ? "Validators" : "",
      validator,
    ]),
    ["Result", formatResult(findings)],
  ];
  return [...lines, ...formatFields(fields)];
}

export function formatFindings<Item extends Finding>(
  findings: readonly Item[],
  placeOf: (finding: Item) => string,
  colours: Colours,
): string[] {
  const paint = { error: colours.red, warning: colours.yellow, note: colours.cyan };
  return abridge(findings, (finding) => [
    `${paint[finding.severity](`${finding.severity} ${finding.code}`)}  ${placeOf(finding)}`.trimEnd(),
    `  ${finding.message}`,
    "",
  ]);
}

export function formatResult(findings: readonly Finding[]): string {
  const count = (severity: string): string => {
    const total = findings.filter((finding) => finding.severity === severity).length;
    return `${total === 0 ? "no" : total} ${severity}${total === 1 ? "" : "s"}`;
  };
  return `${count("error")}, ${count("warning")}`;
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
