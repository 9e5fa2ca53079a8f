/** A lane for each validator, of the same width whether the plan made ten blocks or a million. */
import type { Address } from "../../../base/address";
import { countOf, formatNumber } from "../../../base/count";
import { printable } from "../../../base/errors";
import type { History, Period } from "../../../rehearsal/history";
import type { Rehearsal } from "../../../rehearsal/result";

const MAX_COLUMNS = 60;
const MAX_LANES = 12;
const NAME_WIDTH = 20;

/** Where several fall in one column, the later in this list shows. */
const MARKS = [
  [" ", ""],
  [".", "validator"],
  ["#", "proposed"],
  ["~", "slow"],
  ["/", "cut off"],
  ["_", "offline"],
  ["x", "missed its turn"],
] as const;
const [MEMBER, PROPOSED, SLOW, CUT_OFF, OFFLINE, MISSED] = [1, 2, 3, 4, 5, 6];

interface Lane {
  readonly validator: Address;
  /** Indexes into {@link MARKS}. */
  readonly cells: Uint8Array;
  proposed: number;
  missed: number;
}

export function formatLanes({ history, labels }: Rehearsal): string[] {
  const { firstBlock, blockCount } = history;
  if (blockCount === 0) return [];
  const perColumn = Math.ceil(blockCount / MAX_COLUMNS);
  const columns = new Columns(history, perColumn);
  const lanes = lanesOf(history, columns);
  const trouble = ({ cells }: Lane): number => Math.max(...cells) * 2 + Number(cells.includes(0));
  const chosen = new Set(lanes.toSorted((a, b) => trouble(b) - trouble(a)).slice(0, MAX_LANES));

  const rows: [name: string, cells: string, tail?: string][] = lanes
    .filter((lane) => chosen.has(lane))
    .map(({ validator, cells, proposed, missed }) => [
      shorten(printable(labels[validator] ?? validator), NAME_WIDTH),
      Array.from(cells, (mark) => MARKS[mark]?.[0]).join(""),
      `${formatNumber(proposed)} proposed${missed > 0 ? `, ${formatNumber(missed)} missed` : ""}`,
    ]);
  if (lanes.length > MAX_LANES) rows.push([`${formatNumber(lanes.length - MAX_LANES)} more`, ""]);
  rows.push(["Highest round", digits(highestRounds(history, columns))]);
  rows.push(["Lowest margin", digits(lowestMargins(history, columns))]);
  if (history.stalls.length > 0) rows.push(["Halts after", stallMarks(history, columns)]);

  const width = Math.max(...rows.map(([name]) => name.length));
  const used = MARKS.filter((_, mark) => mark > 0 && [...chosen].some(({ cells }) => cells.includes(mark)));
  const range = blockCount === 1 ? "Block" : `Blocks ${formatNumber(firstBlock)} to`;
  return [
    `${range} ${formatNumber(firstBlock + blockCount - 1)}, ${countOf(perColumn, "block")} a column`,
    ...rows.map(([name, cells, tail = ""]) => `${name.padEnd(width)}  ${cells}  ${tail}`.trimEnd()),
    `${"".padEnd(width)}  ${used.map((pair) => pair.join(" ")).join("  ")}`,
  ];
}

/** Text that fits `width`, with each address in it cut to its ends first. */
export function shorten(text: string, width: number): string {
  const brief = text.replace(/\b(0x[0-9a-f]{4})[0-9a-f]{32}([0-9a-f]{4})\b/g, "$1…$2");
  const characters = Array.from(brief);
  return characters.length > width ? `${characters.slice(0, width - 1).join("")}…` : brief;
}

class Columns {
  readonly count: number;

  constructor(
    private readonly history: History,
    private readonly perColumn: number,
  ) {
    this.count = Math.ceil(history.blockCount / perColumn);
  }

  /** @param index Of a block in the history. */
  of(index: number): number {
    return Math.floor(index / this.perColumn);
  }

  *within({ firstBlock, blockCount }: Period): Generator<number> {
    if (blockCount === 0) return;
    const first = firstBlock - this.history.firstBlock;
    for (let column = this.of(first); column <= this.of(first + blockCount - 1); column++) yield column;
  }
}

function lanesOf(history: History, columns: Columns): Lane[] {
  const lanes = history.validators.map((validator): Lane => ({
    validator,
    cells: new Uint8Array(columns.count),
    proposed: 0,
    missed: 0,
  }));
  const byValidator = new Map(lanes.map((lane) => [lane.validator, lane]));
  const mark = (lane: Lane | undefined, column: number, sign: number): void => {
    if (lane) lane.cells[column] = Math.max(lane.cells[column] ?? 0, sign);
  };

  for (const period of history.periods) {
    const { validators, slow, cutOff, offline } = period;
    const groups = [
      [validators, MEMBER],
      [slow, SLOW],
      [cutOff, CUT_OFF],
      [offline, OFFLINE],
    ] as const;
    for (const column of columns.within(period)) {
      for (const [group, sign] of groups) for (const one of group) mark(byValidator.get(one), column, sign);
    }
  }
  history.proposers.forEach((proposer, index) => {
    const lane = lanes[proposer];
    if (lane) lane.proposed++;
    mark(lane, columns.of(index), PROPOSED);
  });
  history.missedTurns.blocks.forEach((index, turn) => {
    const lane = lanes[history.missedTurns.validators[turn] ?? -1];
    if (lane) lane.missed++;
    mark(lane, columns.of(index), MISSED);
  });
  return lanes;
}

function highestRounds({ rounds }: History, columns: Columns): number[] {
  const highest = new Array<number>(columns.count).fill(0);
  rounds.forEach((round, index) => {
    if (round > (highest[columns.of(index)] ?? 0)) highest[columns.of(index)] = round;
  });
  return highest;
}

function lowestMargins({ periods }: History, columns: Columns): number[] {
  const lowest = new Array<number>(columns.count).fill(Infinity);
  for (const period of periods) {
    for (const column of columns.within(period))
      lowest[column] = Math.min(lowest[column] ?? 0, period.margin);
  }
  return lowest;
}

function stallMarks({ stalls, firstBlock }: History, columns: Columns): string {
  const marked = new Set(stalls.map(({ afterBlock }) => columns.of(Math.max(0, afterBlock - firstBlock))));
  return Array.from({ length: columns.count }, (_, column) => (marked.has(column) ? "!" : " ")).join("");
}

function digits(values: readonly number[]): string {
  return values.map((value) => (value > 9 ? "+" : String(Math.max(0, value)))).join("");
}
