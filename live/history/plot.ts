/** A lane for each validator's turns, and one for the margin, over the blocks of the range. */
import { nameOf } from "../../base/names";
import { type Markup, markup } from "../../rehearsal/report/markup";
import type { ChainHistory } from "./report";

const [WIDTH, LEFT, TOP] = [1100, 170, 26];
const [LANE, BAR, MARGIN_LANE] = [24, 18, 60];
const LONGEST_CAPTION = 26;
const TICKS = 4;

export function plotOf({ periods, validators, changes }: ChainHistory): Markup {
  const width = (WIDTH - LEFT - 10) / Math.max(1, periods.length);
  const xOf = (index: number): number => LEFT + index * width;
  const marginTop = TOP + validators.length * LANE + 14;
  const bottom = marginTop + MARGIN_LANE;
  const box = (kind: string, index: number, y: number, height: number): Markup | false =>
    height > 0 &&
    markup`<rect class="${kind}" x="${xOf(index)}" y="${y}" width="${width - 0.6}" height="${height}"/>`;

  const lanes = validators.map(({ address }, lane) => {
    const y = TOP + lane * LANE;
    const name = nameOf(address)?.name ?? `${address.slice(0, 10)}…${address.slice(-4)}`;
    const bars = periods.map(({ turns }, index) => {
      const { taken = 0, missed = 0 } = turns[address] ?? {};
      // One missed turn among thousands must still show.
      const gap = missed === 0 ? 0 : Math.max(2, (BAR * missed) / (taken + missed));
      return [box("gap", index, y, gap), taken > 0 && box("proposed", index, y + gap, BAR - gap)];
    });
    const caption = name.length > LONGEST_CAPTION ? `${name.slice(0, LONGEST_CAPTION)}…` : name;
    return markup`<text class="caption name" x="${LEFT - 8}" y="${y + 13}">${caption}</text>${bars}\n`;
  });

  const most = Math.max(1, ...periods.map(({ lowestMargin }) => lowestMargin ?? 0));
  const yOf = (margin: number): number => bottom - 10 - ((MARGIN_LANE - 20) * margin) / most;
  const margins = periods.map(
    ({ lowestMargin: margin }, index) =>
      margin !== null &&
      markup`<g class="margin ${margin === 0 ? "degraded" : "safe"}"><line x1="${xOf(index)}" x2="${xOf(index + 1)}" y1="${yOf(margin)}" y2="${yOf(margin)}"/></g>`,
  );
  const scale = [0, most].map(
    (margin) =>
      markup`<line class="zero" x1="${LEFT}" x2="${WIDTH - 10}" y1="${yOf(margin)}" y2="${yOf(margin)}"/><text class="caption" x="${LEFT - 8}" y="${yOf(margin) + 4}">margin ${margin}</text>`,
  );
  const halts = periods.map(
    ({ haltedSeconds }, index) => haltedSeconds > 0 && box("halt", index, TOP - 4, bottom - TOP + 4),
  );
  const dots = changes.map(({ block }, number) => {
    const x = xOf(periods.findLastIndex(({ from }) => from.block <= block) + 1);
    return markup`<g class="step"><circle cx="${x}" cy="10" r="9"/><text x="${x}" y="13.5">${number + 1}</text></g>`;
  });
  const ticks = periods.map(
    ({ from }, index) =>
      index % Math.ceil(periods.length / TICKS) === 0 &&
      markup`<text x="${xOf(index)}" y="${bottom + 14}">block ${from.block}</text><text x="${xOf(index)}" y="${bottom + 28}">${from.time}</text>`,
  );
  return markup`<svg role="img" aria-label="Turns and margin" viewBox="0 0 ${WIDTH} ${bottom + 34}">${halts}${lanes}${scale}${margins}${dots}${ticks}</svg>`;
}
