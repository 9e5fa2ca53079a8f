/** Where things stand in JSON text. One pass serves any number of paths, and only their surroundings are kept. */
import { visit } from "jsonc-parser";

import type { JsonPath } from "./json";
import type { TextPosition } from "./syntax-error";

/** An object's member, an array's element or the whole text, by offsets. Its position is that of `start`. */
export interface Outline extends TextPosition {
  readonly step: string | number;
  /** Of the key, or of the value if there is none. */
  readonly start: number;
  readonly keyEnd: number;
  valueStart: number;
  end: number;
  /** The comma that follows. */
  comma?: number;
  /** Present for an object or array that one of the paths leads through. */
  children?: Outline[];
  /** The last child with each key. */
  byStep?: Map<string | number, Outline>;
}

type Wanted = Map<string | number, Wanted>;

interface Frame {
  readonly outline: Outline | undefined;
  readonly wanted: Wanted | undefined;
  readonly isArray: boolean;
}

/** @param text Valid JSON, perhaps with comments and trailing commas. */
export function outlineJson(text: string, paths: readonly JsonPath[]): Outline {
  const wanted: Wanted = new Map();
  for (const path of paths) {
    let level = wanted;
    for (const step of path) {
      const next: Wanted = level.get(step) ?? new Map<never, never>();
      level.set(step, next);
      level = next;
    }
  }

  // The text is taken as the one element of an array, so that it needs no case of its own.
  const blank = { step: 0, start: 0, keyEnd: 0, valueStart: 0, end: 0, line: 1, column: 1 };
  const top: Outline = { ...blank, children: [], byStep: new Map() };
  const outer: Frame[] = [];
  let frame: Frame = { outline: top, wanted: new Map([[0, wanted]]), isArray: true };

  const addChild = (
    step: string | number,
    start: number,
    keyLength: number,
    line: number,
    column: number,
  ): void => {
    if (frame.outline?.children === undefined) return;
    const child = { ...blank, step, start, keyEnd: start + keyLength, line: line + 1, column: column + 1 };
    frame.outline.children.push(child);
    frame.outline.byStep?.set(step, child);
  };
  const beginValue = (offset: number, length: number, line: number, column: number): Outline | undefined => {
    if (frame.isArray) addChild(frame.outline?.children?.length ?? 0, offset, 0, line, column);
    const child = frame.outline?.children?.at(-1);
    return child && Object.assign(child, { valueStart: offset, end: offset + length });
  };
  const open = (offset: number, length: number, line: number, column: number): void => {
    const outline = beginValue(offset, length, line, column);
    const inner = outline && frame.wanted?.get(outline.step);
    if (outline && inner?.size) Object.assign(outline, { children: [], byStep: new Map() });
    outer.push(frame);
    frame = { outline, wanted: inner, isArray: text[offset] === "[" };
  };
  const close = (offset: number): void => {
    if (frame.outline) frame.outline.end = offset + 1;
    frame = outer.pop() ?? frame;
  };
  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty: addChild,
      onLiteralValue: (_value, offset, length, line, column) => beginValue(offset, length, line, column),
      onSeparator(separator, offset) {
        const child = frame.outline?.children?.at(-1);
        if (child && separator === ",") child.comma = offset;
      },
    },
    { allowTrailingComma: true },
  );
  return top.children?.[0] ?? top;
}

/** Follows `path` as far as the text has it. `missing` is the rest of the path. */
export function descend(
  root: Outline,
  path: JsonPath,
): { found: Outline; parent?: Outline; missing: JsonPath } {
  let found = root;
  let parent: Outline | undefined;
  for (const [depth, step] of path.entries()) {
    const child = found.byStep?.get(step);
    if (child === undefined) return { found, parent, missing: path.slice(depth) };
    [parent, found] = [found, child];
  }
  return { found, parent, missing: [] };
}

/**
 * Finds the line of a member, or of its nearest parent. What one search has outlined is not scanned again, so a
 * file with thousands of faults takes little longer than a file with one.
 */
export function createLineFinder(text: string): (path: JsonPath) => number {
  const inner = new Map<Outline, (path: JsonPath) => number>();
  let root: Outline | undefined;
  return (path) => {
    // With a step, so that the members are outlined whatever is asked first.
    root ??= outlineJson(text, [path, [0]]);
    const { found, missing } = descend(root, path);
    if (missing.length === 0 || found.children !== undefined || found === root) return found.line;

    const lineWithin = inner.get(found) ?? createLineFinder(text.slice(found.valueStart, found.end));
    inner.set(found, lineWithin);
    const breaksAfterKey = text.slice(found.start, found.valueStart).match(/\r\n?|\n/g)?.length ?? 0;
    return found.line + breaksAfterKey + lineWithin(missing) - 1;
  };
}

/** Where each path stands. An absent member gets the place of its nearest parent. */
export function locateJsonPaths(text: string, paths: readonly JsonPath[]): TextPosition[] {
  if (paths.length === 0) return [];
  const root = outlineJson(text, paths);
  return paths.map((path) => {
    const { line, column } = descend(root, path).found;
    return { line, column };
  });
}
