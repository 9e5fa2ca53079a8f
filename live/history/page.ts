/** A history as one HTML page for an auditor. It loads nothing and runs no script. */
import { named } from "../../base/names";
import { packageVersion } from "../../base/package";
import { type Markup, markup } from "../../rehearsal/report/markup";
import { STYLE } from "../../rehearsal/report/style";
import { plotOf } from "./plot";
import type { ChainHistory, RecordedChange } from "./report";
import { COUNTS, countsOf, factsOf, stretchOf, summaryOf } from "./words";

type Cell = Markup | string;

const STRETCH = ["From", "To", "Length"];

export function historyPage(history: ChainHistory): string {
  const { from, to, changes, members, validators, halts, findings } = history;
  const outages = validators.flatMap(({ address, outages: own }) =>
    own.map((one) => [named(address), ...stretchOf(one).map(whole)]),
  );
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>History of blocks ${from.block} to ${to.block}</title>
<style>${STYLE}.gap { fill: var(--missed); }</style>
</head>
<body>
<h1>History of the validator set</h1>
<dl>${summaryOf(history).map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
${findings.map(({ severity, path, message }) => markup`<p class="${severity}">${path && `${path}: `}${message}</p>`)}
<h2>Turns and margin</h2>
<div class="scroll">${plotOf(history)}</div>
<small>Each bar is the same number of blocks. Blue is the share of a validator's turns that it took, and orange the share that it missed. A red band holds a halt, and a numbered dot is a change.</small>
${table(
  "Members",
  ["Member", ...COUNTS],
  members.map((one) => [one.name, ...countsOf(one).map(whole)]),
)}
${table(
  "Validators",
  ["Validator", ...COUNTS],
  validators.map((one) => [named(one.address), ...countsOf(one).map(whole)]),
)}
${table("Changes", ["", "Block", "Time", "What happened"], changes.map(rowOf))}
${table("Halts", STRETCH, halts.map(stretchOf))}
${table("Outages", ["Validator", ...STRETCH], outages)}
<footer>Made by quorate ${packageVersion()} from one node's headers and events. Nobody is blamed for the turns that were lost in a halt.</footer>
</body>
</html>
`.source;
}

function table(
  title: string,
  heading: readonly string[],
  rows: readonly (readonly Cell[])[],
): Markup | false {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  const head = heading.map((cell) => markup`<th>${whole(cell)}</th>`);
  return (
    rows.length > 0 &&
    markup`<h2>${title}</h2><div class="scroll"><table><tr>${head}</tr>\n${body}</table></div>`
  );
}

function rowOf(change: RecordedChange, index: number): Cell[] {
  const facts = factsOf(change).map(([label, value]) => markup`<br><small>${label}</small> ${value}`);
  return [
    ...[String(index + 1), String(change.block), change.time].map(whole),
    markup`<strong>${change.source}</strong>: ${change.action}${facts}`,
  ];
}

function whole(text: string): Markup {
  return markup`<span class="whole">${text}</span>`;
}
