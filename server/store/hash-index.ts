/**
 * From the hash of a block or a transaction to the numbers of the blocks that may have it. Only the start of a hash is
 * kept, and a block that was reverted leaves its entries behind, so the caller looks at each block.
 *
 * New entries wait in memory, and each checkpoint writes them as a sorted run. Eight runs of one level are merged into
 * one of the next, so a look-up reads one page from each of a few runs.
 */
import type { Hex } from "../../base/hex";
import { countIn, NUMBER_BYTES, numberIn, type Pages } from "./pages";

type Pair = readonly [key: number, value: number];

/** Its table of contents is a page with the first key and the position of each page of entries. */
export interface Run {
  readonly level: number;
  readonly contentsAt: number;
}

const PAGE_ENTRIES = 256;
const RUNS_PER_MERGE = 8;
/** Merging larger runs would hold up requests for seconds. */
const TOP_LEVEL = 3;

export class HashIndex {
  private readonly waiting = new Map<number, number[]>();
  private readonly contents = new WeakMap<Run, Buffer>();

  constructor(
    private readonly store: Pages,
    private readonly runs: Run[] = [],
  ) {}

  get waitingCount(): number {
    return this.waiting.size;
  }

  add(hash: Hex, number: number): void {
    const key = keyOf(hash);
    const numbers = this.waiting.get(key);
    if (numbers === undefined) this.waiting.set(key, [number]);
    else if (!numbers.includes(number)) numbers.push(number);
  }

  *candidates(hash: Hex): Generator<number> {
    const key = keyOf(hash);
    yield* this.waiting.get(key) ?? [];
    for (const run of this.runs.toReversed()) {
      const contents = this.contentsOf(run);
      // Entries with this key may also end the page before the first one that starts with it.
      for (const [firstKey, position] of pairsIn(contents, Math.max(0, countBelow(contents, key) - 1))) {
        if (firstKey > key) break;
        const page = this.store.read(position);
        for (const [other, number] of pairsIn(page, countBelow(page, key))) {
          if (other !== key) break;
          yield number;
        }
      }
    }
  }

  /** Writes the waiting entries, and gives what a checkpoint must hold. */
  save(): readonly Run[] {
    const { runs, waiting } = this;
    const entries = [...waiting].flatMap(([key, numbers]) => numbers.map((number): Pair => [key, number]));
    entries.sort(([a], [b]) => a - b);
    if (entries.length > 0) runs.push(this.writeRun(entries, 0));
    waiting.clear();
    for (let level = 0; level < TOP_LEVEL && runs.at(-RUNS_PER_MERGE)?.level === level; level++) {
      const full = runs.slice(-RUNS_PER_MERGE).map((run) => this.entriesOf(run));
      runs.splice(-RUNS_PER_MERGE, RUNS_PER_MERGE, this.writeRun(merged(full), level + 1));
    }
    return runs;
  }

  private writeRun(entries: Iterable<Pair>, level: number): Run {
    const contents: number[] = [];
    const page: number[] = [];
    const endPage = (): void => {
      if (page[0] !== undefined) contents.push(page[0], this.store.write(page.splice(0)));
    };
    for (const [key, number] of entries) if (page.push(key, number) === 2 * PAGE_ENTRIES) endPage();
    endPage();
    return { level, contentsAt: this.store.write(contents) };
  }

  private contentsOf(run: Run): Buffer {
    let contents = this.contents.get(run);
    if (contents === undefined) this.contents.set(run, (contents = this.store.read(run.contentsAt)));
    return contents;
  }

  private *entriesOf(run: Run): Generator<Pair, undefined> {
    for (const [, position] of pairsIn(this.contentsOf(run), 0)) yield* pairsIn(this.store.read(position), 0);
  }
}

function keyOf(hash: Hex): number {
  return Number.parseInt(hash.slice(2, 2 + 2 * NUMBER_BYTES), 16);
}

function* pairsIn(page: Buffer, first: number): Generator<Pair> {
  for (let at = 2 * first; at < countIn(page); at += 2) yield [numberIn(page, at), numberIn(page, at + 1)];
}

/** How many of a page's sorted pairs have a key below `key`. */
function countBelow(page: Buffer, key: number): number {
  let [low, high] = [0, countIn(page) / 2];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numberIn(page, 2 * middle) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

function* merged(runs: readonly Generator<Pair, undefined>[]): Generator<Pair> {
  const cursors = runs.map((run) => ({ run, next: run.next().value }));
  while (true) {
    let least: (typeof cursors)[number] | undefined;
    for (const cursor of cursors)
      if (cursor.next && cursor.next[0] < (least?.next?.[0] ?? Infinity)) least = cursor;
    if (least?.next === undefined) return;
    yield least.next;
    least.next = least.run.next().value;
  }
}
