import { numberIn, type Pages } from "./pages";

const PAGE_BLOCKS = 2048;

export interface SavedNumbers {
  /** The positions of the full pages. */
  readonly pages: number[];
  /** Those of the blocks after them. */
  readonly rest: number[];
}

/** Where in the log the block with each number is. */
export class NumberIndex {
  constructor(
    private readonly store: Pages,
    private readonly list: SavedNumbers = { pages: [], rest: [] },
  ) {}

  /** How many blocks the chain has, with block 0. */
  get length(): number {
    return this.list.pages.length * PAGE_BLOCKS + this.list.rest.length;
  }

  /** 0 if there is no such block. */
  positionOf(number: number): number {
    const { pages, rest } = this.list;
    const page = pages[Math.floor(number / PAGE_BLOCKS)];
    if (page === undefined) return rest[number - pages.length * PAGE_BLOCKS] ?? 0;
    return numberIn(this.store.read(page), number % PAGE_BLOCKS);
  }

  /** Makes this block the last. */
  endWith(number: number, position: number): void {
    const { pages, rest } = this.list;
    const pageCount = Math.min(pages.length, Math.floor(number / PAGE_BLOCKS));
    const [reopened] = pages.splice(pageCount);
    const kept = number - pageCount * PAGE_BLOCKS;
    if (reopened !== undefined) {
      const page = this.store.read(reopened);
      for (let index = 0; index < kept; index++) rest[index] = numberIn(page, index);
    }
    rest.length = kept;
    rest.push(position);
  }

  /** Writes the pages that have filled, and gives what a checkpoint must hold. */
  save(): SavedNumbers {
    const { pages, rest } = this.list;
    while (rest.length >= PAGE_BLOCKS) pages.push(this.store.write(rest.splice(0, PAGE_BLOCKS)));
    return this.list;
  }
}
