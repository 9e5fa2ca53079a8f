/** Changes members of a user's JSON and leaves every other byte alone: layout, order, comments and numbers. */
import { formatJsonPath, isJsonObject, type JsonPath, type JsonValue } from "./json";
import { descend, type Outline, outlineJson } from "./json-outline";

/** Paths spell keys exactly as the text does, and all refer to the text as it was before any edit. */
export type JsonEdit =
  /** Replaces or adds, with any parents that are absent or `null`. An index past an array's end appends. */
  | { readonly path: JsonPath; readonly value: JsonValue }
  /** Renames. */
  | { readonly path: JsonPath; readonly key: string }
  | { readonly path: JsonPath; readonly remove: true };

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text?: string;
}

/** How to lay out new text. An empty `newline` keeps it on one line. */
interface Layout {
  readonly newline: string;
  readonly indent: string;
  readonly unit: string;
  readonly colon: string;
}

interface Membership {
  readonly removed: Set<string | number>;
  readonly added: Map<string | number, JsonValue>;
}

/**
 * Applies all edits in one pass over the text.
 * @example editJson('{ "a": 1 }', [{ path: ["b"], value: 2n }]) // '{ "a": 1, "b": 2 }'
 */
export function editJson(text: string, edits: readonly JsonEdit[]): string {
  const root = outlineJson(
    text,
    edits.map(({ path }) => path),
  );
  const style = styleOf(text);
  const splices: Splice[] = [];
  const memberships = new Map<Outline, Membership>();
  const membershipOf = (container: Outline): Membership => {
    const membership = memberships.get(container) ?? { removed: new Set(), added: new Map() };
    memberships.set(container, membership);
    return membership;
  };

  for (const edit of edits) {
    const { found, parent, missing } = descend(root, edit.path);
    const [step, ...below] = missing;
    if (!("value" in edit)) {
      if (step !== undefined || parent === undefined)
        throw new RangeError(`There is no ${formatJsonPath(edit.path)} to change.`);
      if ("key" in edit)
        splices.push({ start: found.start, end: found.keyEnd, text: JSON.stringify(edit.key) });
      else membershipOf(parent).removed.add(found.step);
    } else if (step !== undefined && found.children) {
      const { added } = membershipOf(found);
      added.set(step, nest(added.get(step), below, edit.value));
    } else {
      const written = format(
        nest(undefined, missing, edit.value),
        layoutAt(text, found, style, found === root),
      );
      splices.push({ start: found.valueStart, end: found.end, text: written });
    }
  }
  const membershipSplices = [...memberships].flatMap(([container, membership]) => [
    ...addMembers(text, container, membership, style, container === root),
    ...removeMembers(text, container.children ?? [], membership.removed),
  ]);
  return applySplices(text, [...splices, ...membershipSplices]);
}

/** A splice that lies inside an earlier one is dropped with the text that it would have changed. */
export function applySplices(text: string, splices: readonly Splice[]): string {
  const pieces: string[] = [];
  let done = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (splice.start >= done) pieces.push(text.slice(done, splice.start), splice.text ?? "");
    done = Math.max(done, splice.end);
  }
  return pieces.join("") + text.slice(done);
}

/** The cut that takes out a stretch of text with the space that it leaves: its whole line, if it has one. */
export function cutWithSpace(text: string, start: number, end: number): Splice {
  const before = skip(text, start, -1, " \t");
  const after = skip(text, end, 1, " \t");
  const endsLine = after === text.length || "\r\n".includes(text.charAt(after));
  if (!endsLine) return text[end - 1] === "," ? { start, end: after } : { start: before, end };
  const lineBreak = /\r?\n$|\r$/.exec(text.slice(Math.max(0, before - 2), before))?.[0] ?? "";
  return { start: before - lineBreak.length, end: after };
}

function removeMembers(text: string, members: readonly Outline[], removed: Membership["removed"]): Splice[] {
  const splices = members
    .filter(({ step }) => removed.has(step))
    .flatMap(({ start, end, comma }) => {
      if (comma === undefined || comma === end)
        return [cutWithSpace(text, start, comma === end ? end + 1 : end)];
      return [cutWithSpace(text, start, end), { start: comma, end: comma + 1 }];
    });
  const { comma } = members.findLast(({ step }) => !removed.has(step)) ?? {};
  const wouldTrail = comma !== undefined && members.at(-1)?.comma === undefined;
  return wouldTrail ? [...splices, { start: comma, end: comma + 1 }] : splices;
}

function addMembers(
  text: string,
  container: Outline,
  { added, removed }: Membership,
  style: Layout,
  isRoot: boolean,
): Splice[] {
  if (added.size === 0) return [];
  const last = container.children?.findLast(({ step }) => !removed.has(step));
  const outside = layoutAt(text, container, style, isRoot);
  const layout = last ? layoutAt(text, last, style) : { ...outside, indent: outside.indent + style.unit };
  const lead = layout.newline ? layout.newline + layout.indent : spaceIn(layout);
  const members = [...added].map(([step, value]) => formatMember(step, value, layout)).join(`,${lead}`);
  if (last) return [{ start: last.end, end: last.end, text: `,${lead}${members}` }];

  const start = container.valueStart + 1;
  const isOneLine = !/[\r\n]/.test(text.slice(start, container.end));
  const tail = layout.newline && isOneLine ? outside.newline + outside.indent : "";
  return [{ start, end: start, text: (layout.newline ? lead : "") + members + tail }];
}

/** `value` at `path` inside `base`, which earlier edits may have begun. */
function nest(base: JsonValue | undefined, [step, ...rest]: JsonPath, value: JsonValue): JsonValue {
  if (step === undefined) return value;
  if (typeof step === "number") {
    const list = Array.isArray(base) ? base : [];
    return list.toSpliced(step, 1, nest(list[step], rest, value));
  }
  const object = isJsonObject(base) ? base : {};
  return { ...object, [step]: nest(object[step], rest, value) };
}

function styleOf(text: string): Layout {
  const head = text.slice(0, 4096).trim();
  return {
    newline: /\r\n|\r|\n/.exec(head)?.[0] ?? "",
    indent: "",
    unit: /[\r\n]([ \t]+)"/.exec(head)?.[1] ?? "  ",
    colon: /"( ?: ?)/.exec(head)?.[1] ?? ": ",
  };
}

/** A member that starts its line is spread over lines, and one that does not stays on its own. */
function layoutAt(text: string, { start }: Outline, style: Layout, isRoot = false): Layout {
  const lineStart = skip(text, start, -1, " \t");
  const startsLine = isRoot || "\r\n".includes(text.charAt(lineStart - 1));
  return startsLine ? { ...style, indent: text.slice(lineStart, start) } : { ...style, newline: "" };
}

function skip(text: string, from: number, direction: 1 | -1, characters: string): number {
  let at = from;
  while (characters.includes(text[direction === 1 ? at : at - 1] ?? "\0")) at += direction;
  return at;
}

function spaceIn({ colon }: Layout): string {
  return colon.endsWith(" ") ? " " : "";
}

function formatMember(step: string | number, value: JsonValue, layout: Layout): string {
  return (typeof step === "string" ? JSON.stringify(step) + layout.colon : "") + format(value, layout);
}

function format(value: JsonValue, layout: Layout): string {
  if (!Array.isArray(value) && !isJsonObject(value))
    return typeof value === "string" ? JSON.stringify(value) : String(value);
  const inner = { ...layout, indent: layout.indent + layout.unit };
  const entries: [string | number, JsonValue][] = Array.isArray(value)
    ? [...value.entries()]
    : Object.entries(value).filter(([, member]: [string, unknown]) => member !== undefined);
  const members = entries.map(([step, member]) => formatMember(step, member, inner));
  const lead = layout.newline + inner.indent;
  const body =
    layout.newline && members.length > 0
      ? lead + members.join(`,${lead}`) + layout.newline + layout.indent
      : members.join(`,${spaceIn(layout)}`);
  return Array.isArray(value) ? `[${body}]` : `{${body}}`;
}

/** JSON on one line, with big numbers intact. */
export function formatJsonLine(value: JsonValue): string {
  return format(value, { newline: "", indent: "", unit: "", colon: ": " });
}

/** A whole file, indented by two spaces, with big numbers intact. */
export function formatJsonFile(value: JsonValue): string {
  return `${format(value, { newline: "\n", indent: "", unit: "  ", colon: ": " })}\n`;
}
