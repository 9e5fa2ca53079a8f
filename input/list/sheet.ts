/** A list as text under headings, whichever format it came in. */

export interface Cell {
  /** Its column's heading, or its key. */
  readonly heading: string;
  readonly text: string;
  /** Lazy, because finding a line in JSON scans the file. */
  readonly line: () => number;
}

export interface SheetRecord {
  readonly cells: readonly Cell[];
  readonly line: () => number;
}

export interface Sheet {
  readonly records: readonly SheetRecord[];
  /** What a JSON or YAML file holds beside its list, such as the owner. */
  readonly settings: readonly Cell[];
}
