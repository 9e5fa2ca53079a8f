import { formatNumber } from "../../base/count";
import { packageVersion } from "../../base/package";
import type { Rehearsal, StepOutcome } from "../result";
import { formatDuration } from "../words";
import { chartOf } from "./chart";
import { type Markup, markup } from "./markup";
import { STYLE } from "./style";

const BANDS = {
  online: "in the set",
  offline: "offline",
  "cut-off": "cut off",
  slow: "slow",
  halt: "chain halted",
};

/** A rehearsal as one HTML page, to attach to a change request. It loads nothing and runs no script. */
export function rehearsalPage(rehearsal: Rehearsal): string {
  return pageWith(rehearsal, { verdict: rehearsal.verdict });
}

/** What a second engine's run adds to the page. */
export interface Additions {
  /** For the page's title. */
  readonly verdict: string;
  /** Before and after the simulator's verdict, and at the foot. */
  readonly before?: Markup | false;
  readonly after?: Markup;
  readonly last?: Markup;
}

export function pageWith(rehearsal: Rehearsal, additions: Additions): string {
  const { verdict, reason, title = "Rehearsal", start, end } = rehearsal;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: ${additions.verdict}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
${additions.before}<section class="verdict ${verdict}"><strong>${verdict}</strong><p>${reason}</p></section>${additions.after}
${figuresOf(rehearsal)}
${timelineOf(rehearsal)}
${findingsOf(rehearsal)}
${table("Steps", ["Step", "Action", "Blocks", "Time", "Set", "Quorum", "Margin"], rehearsal.steps.map(stepRow), 2)}
${table("Validators", ["Name", "Address", "At the end", "Proposed", "Missed turns"], validatorRows(rehearsal), 3)}${additions.last}
<footer>Simulated by quorate ${packageVersion()}, from block ${formatNumber(start.number)} (<code>${start.hash}</code>)
to block ${formatNumber(end.number)}. Nothing was sent to any chain.</footer>
</body>
</html>
`.source;
}

export function timelineOf(rehearsal: Rehearsal): Markup {
  return markup`<h2>Timeline</h2>
${legend()}
<div class="scroll">${chartOf(rehearsal)}</div>
<small>The time axis is uneven: it gives every change room, however long the quiet between. A mark can stand for many blocks.</small>`;
}

function figuresOf({ history, start, end, validators, quorum, margin }: Rehearsal): Markup {
  const lowestMargin = history.periods.reduce((lowest, period) => Math.min(lowest, period.margin), margin);
  const figures = {
    "Blocks made": formatNumber(history.blockCount),
    "Chain time": formatDuration(end.time - start.time),
    "Missed turns": formatNumber(history.missedTurns.blocks.length),
    "Quorum at the end": `${quorum} of ${validators.length}`,
    "Margin at the end": String(margin),
    "Lowest margin": String(lowestMargin),
  };
  return markup`<dl>${Object.entries(figures).map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function legend(): Markup {
  const entry = (shape: Markup, name: string): Markup =>
    markup`<li><svg width="16" height="13">${shape}</svg>${name}</li>`;
  return markup`<ul class="legend">
    ${entry(markup`<path class="proposed" d="M6 1h5v11h-5z"/>`, "proposed")}
    ${entry(markup`<path class="missed" d="M5 3l6 7m0-7l-6 7"/>`, "missed its turn")}
    ${Object.entries(BANDS).map(([kind, name]) => entry(markup`<rect class="${kind}" width="16" height="13"/>`, name))}
  </ul>`;
}

function findingsOf({ findings, reason }: Rehearsal): Markup | undefined {
  const rows = findings
    .filter(({ message }) => message !== reason)
    .map(
      ({ severity, code, message }) =>
        markup`<td class="whole ${severity}">${severity}</td><td>${message}</td><td class="whole"><code>${code}</code></td>`,
    );
  return rows.length === 0 ? undefined : table("Findings", ["Severity", "Finding", "Code"], rows, 3);
}

function stepRow(step: StepOutcome): Markup {
  const { number, action, note, status, detail, firstBlock, blockCount } = step;
  const lastBlock = firstBlock + blockCount - 1;
  const blocks =
    blockCount > 1
      ? `${formatNumber(firstBlock)}–${formatNumber(lastBlock)}`
      : blockCount === 1
        ? formatNumber(firstBlock)
        : "";
  const seconds = step.endedAt - step.startedAt;
  return markup`<td>${number}</td>
    <td>${action}${status !== "done" && markup` <strong class="${status}">${status}</strong>`}
      ${[note, detail].map((text) => text !== undefined && markup`<br><small>${text}</small>`)}</td>
    ${numberCells([blocks, seconds > 0 ? formatDuration(seconds) : "", step.validatorCount, step.quorum, step.margin])}`;
}

function validatorRows({ history, labels, validators }: Rehearsal): Markup[] {
  const countsOf = (indexes: Uint32Array): Uint32Array => {
    const counts = new Uint32Array(history.validators.length);
    for (const index of indexes) counts[index] = (counts[index] ?? 0) + 1;
    return counts;
  };
  const [proposed, missed] = [countsOf(history.proposers), countsOf(history.missedTurns.validators)];
  const { offline = [], cutOff = [], slow = [] } = history.periods.at(-1) ?? {};
  const states = Object.entries({ offline, "cut off": cutOff, slow, online: validators });
  return history.validators.map((validator, index) => {
    const state = states.find(([, members]) => members.includes(validator))?.[0] ?? "not in the set";
    const counts = [proposed, missed].map((column) => formatNumber(column[index] ?? 0));
    return markup`<td>${labels[validator]}</td><td class="whole"><code>${validator}</code></td><td class="whole">${state}</td>${numberCells(counts)}`;
  });
}

function numberCells(values: readonly (string | number)[]): Markup[] {
  return values.map((value) => markup`<td class="number">${value}</td>`);
}

/** @param firstNumber The first of the columns that hold numbers. */
export function table(
  title: string,
  headings: readonly string[],
  rows: readonly Markup[],
  firstNumber: number,
): Markup {
  const cells = headings.map(
    (heading, index) => markup`<th class="${index < firstNumber ? "whole" : "number"}">${heading}</th>`,
  );
  return markup`<h2>${title}</h2>
    <div class="scroll"><table id="${title.toLowerCase()}"><tr>${cells}</tr>${rows.map((row) => markup`<tr>${row}</tr>\n`)}</table></div>`;
}
