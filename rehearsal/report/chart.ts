/** The timeline as SVG: the margin, block times and rounds above, and a lane for each validator below. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import type { Period } from "../history";
import type { Rehearsal } from "../result";
import { formatDuration } from "../words";
import { PLOT_WIDTH, positionOfStep, type Stretch, stretchesOf } from "./axis";
import { type Column, columnsOf } from "./columns";
import { type Markup, markup } from "./markup";

type Span = Pick<Column, "left" | "width">;

const GUTTER = 190;
const RIGHT_EDGE = 20;
const HEADING_HEIGHT = 66;
const PANEL_HEIGHT = 48;
const PANEL_PITCH = 66;
const LANES_TOP = HEADING_HEIGHT + 3 * PANEL_PITCH;
const ROOMY_LANE_COUNT = 25;
const MAX_NAME_LENGTH = 22;
const TICK_SPACING = 100;
const STEP_SPACING = 20;

export function chartOf(rehearsal: Rehearsal): Markup {
  const { history, start } = rehearsal;
  const stretches = stretchesOf(rehearsal);
  const columns = columnsOf(history, stretches, start.time);
  const laneHeight = history.validators.length > ROOMY_LANE_COUNT ? 14 : 24;
  const height = LANES_TOP + laneHeight * history.validators.length + 6;
  const width = GUTTER + PLOT_WIDTH + RIGHT_EDGE;

  const panels = [
    marginPanel(stretches),
    barPanel("Block time", columns, (column) => column.longestBlockSeconds, formatDuration),
    barPanel("Round", columns, (column) => column.highestRound, formatNumber),
  ];
  const lanes = history.validators.map((validator, index) => {
    const lane = laneOf(validator, index, {
      stretches,
      columns,
      height: laneHeight,
      label: rehearsal.labels[validator],
    });
    return markup`<g class="lane" transform="translate(0 ${LANES_TOP + index * laneHeight})">${lane}</g>`;
  });
  const halts = stretches
    .filter(({ period }) => period.isHalted)
    .map(
      ({ left, width: span }) =>
        markup`<rect class="halt" x="${left}" y="${HEADING_HEIGHT - 8}" width="${span}" height="${height - HEADING_HEIGHT + 8}"/>`,
    );
  return markup`<svg viewBox="${-GUTTER} 0 ${width} ${height}" role="img" aria-label="The timeline. The tables below have the same facts.">
    ${halts}${heading(rehearsal, stretches, height)}
    ${panels.map((panel, index) => markup`<g transform="translate(0 ${HEADING_HEIGHT + index * PANEL_PITCH})">${panel}</g>`)}
    ${lanes}
  </svg>`;
}

/** The time and the head block at the start of each stretch, and the steps, as far as there is room. */
function heading({ steps, start }: Rehearsal, stretches: readonly Stretch[], height: number): Markup {
  const ticks = spaced(stretches, ({ left }) => left, TICK_SPACING)
    .filter(({ left }) => left < PLOT_WIDTH - TICK_SPACING / 2)
    .map(
      ({ left, period }) => markup`<line class="rule" x1="${left}" x2="${left}" y1="2" y2="${height}"/>
        <text x="${left + 4}" y="12">${formatDuration(period.startedAt - start.time)}</text>
        <text x="${left + 4}" y="26">${formatNumber(period.firstBlock - 1)}</text>`,
    );
  const markers = spaced(steps, (step) => positionOfStep(stretches, step), STEP_SPACING).map(
    (step) => markup`<g class="step" transform="translate(${positionOfStep(stretches, step)} 44)">
      <title>Step ${step.number}: ${step.action}</title><circle r="9"/><text y="3.5">${step.number}</text></g>`,
  );
  return markup`${caption("Time", 12)}${caption("Head block", 26)}${caption("Step", 48)}${ticks}${markers}`;
}

function marginPanel(stretches: readonly Stretch[]): Markup {
  const margins = stretches.map(({ period }) => period.margin);
  const top = margins.reduce((most, margin) => Math.max(most, margin), 1);
  const bottom = margins.reduce((least, margin) => Math.min(least, margin), -1);
  const heightOf = (margin: number): number => 12 + ((PANEL_HEIGHT - 12) * (top - margin)) / (top - bottom);
  const levels = stretches.map(({ period: { margin, quorum, validators }, left, width }, index) => {
    const tone = margin > 0 ? "safe" : margin === 0 ? "degraded" : "halts";
    const isLabelled = width > 18 && (index === 0 || margin !== margins[index - 1]);
    return markup`<g class="margin ${tone}"><title>Margin ${margin}: ${quorum} of ${validators.length} must sign</title>
      <line x1="${left}" x2="${left + width}" y1="${heightOf(margin)}" y2="${heightOf(margin)}"/>
      ${isLabelled && markup`<text x="${left + 4}" y="${heightOf(margin) - 5}">${margin}</text>`}</g>`;
  });
  return markup`${caption("Margin to quorum", 22, "title")}${caption("how many more may fail", 37)}
    <line class="zero" x2="${PLOT_WIDTH}" y1="${heightOf(0)}" y2="${heightOf(0)}"/>${levels}`;
}

/** On a logarithmic scale, since one long wait would flatten all the others. */
function barPanel(
  name: string,
  columns: readonly Column[],
  valueOf: (column: Column) => number,
  format: (value: number) => string,
): Markup {
  const most = columns.reduce((largest, column) => Math.max(largest, valueOf(column)), 0);
  const bars = columns
    .filter((column) => valueOf(column) > 0)
    .map((column) => {
      const height = (PANEL_HEIGHT * Math.log1p(valueOf(column))) / Math.log1p(most);
      return markup`<rect class="bar ${column.highestRound > 0 && "late"}" x="${column.left}" y="${PANEL_HEIGHT - height}"
      width="${barWidth(column)}" height="${height}"><title>${format(valueOf(column))}</title></rect>`;
    });
  return markup`${caption(name, 22, "title")}${caption(`at most ${format(most)}`, 37)}
    <line class="rule" x2="${PLOT_WIDTH}" y1="${PANEL_HEIGHT}" y2="${PANEL_HEIGHT}"/>${bars}`;
}

interface LaneOptions {
  readonly stretches: readonly Stretch[];
  readonly columns: readonly Column[];
  readonly height: number;
  readonly label: string | undefined;
}

function laneOf(
  validator: Address,
  index: number,
  { stretches, columns, height, label }: LaneOptions,
): Markup {
  const bands: { state: string; left: number; right: number }[] = [];
  for (const { period, left, width } of stretches) {
    const state = stateIn(period, validator);
    const last = bands.at(-1);
    if (last?.state === state) last.right = left + width;
    else bands.push({ state, left, right: left + width });
  }

  const middle = height / 2;
  const size = height / 4;
  const proposed = joined(columns.filter(({ proposers }) => proposers.has(index))).map(
    (run) => markup`M${run.left} ${middle - size}h${barWidth(run)}v${2 * size}h${-barWidth(run)}z`,
  );
  const missed = columns
    .filter(({ absentees }) => absentees.has(index))
    .map((column) => markup`M${column.left} ${middle - 3}l5 6m0-6l-5 6`);
  return markup`<title>${label === undefined ? validator : `${label}, ${validator}`}</title>
    ${caption(shortName(validator, label), middle + 4, label === undefined ? "address" : "name")}
    ${bands.map(({ state, left, right }) => markup`<rect class="${state}" x="${left}" y="1" width="${right - left}" height="${height - 2}"/>`)}
    <path class="proposed" d="${proposed}"/><path class="missed" d="${missed}"/>`;
}

function stateIn({ validators, offline, cutOff, slow }: Period, validator: Address): string {
  if (!validators.includes(validator)) return "outside";
  if (offline.includes(validator)) return "offline";
  if (cutOff.includes(validator)) return "cut-off";
  return slow.includes(validator) ? "slow" : "online";
}

function shortName(validator: Address, label: string | undefined): string {
  if (label === undefined) return `${validator.slice(0, 8)}…${validator.slice(-4)}`;
  const characters = Array.from(label);
  return characters.length > MAX_NAME_LENGTH
    ? `${characters.slice(0, MAX_NAME_LENGTH - 1).join("")}…`
    : label;
}

/** Neighbouring columns become one, so that a validator that never misses a turn is a plain bar. */
function joined(columns: readonly Span[]): Span[] {
  const runs: { left: number; width: number }[] = [];
  for (const { left, width } of columns) {
    const last = runs.at(-1);
    if (last && left - (last.left + last.width) < 0.5) last.width += width;
    else runs.push({ left, width });
  }
  return runs;
}

function barWidth({ width }: Span): number {
  return Math.max(1, width - 1.5);
}

function caption(text: string, y: number, kind = ""): Markup {
  return markup`<text class="caption ${kind}" x="-14" y="${y}">${text}</text>`;
}

/** Leaves out each item that would come too close to the one before. */
function spaced<Item>(items: readonly Item[], positionOf: (item: Item) => number, spacing: number): Item[] {
  let last = -Infinity;
  return items.filter((item) => {
    if (positionOf(item) - last < spacing) return false;
    last = positionOf(item);
    return true;
  });
}
