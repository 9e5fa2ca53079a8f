/** Lists and calls as they are typed on a command line: `[1, 2]`, `mint(0x…, 1ether)`, `f(uint8,bool)(1, true)`. */
import { quote } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { withoutSecrets } from "../../base/secrets";
import type { Cursor } from "../document/cursor";

const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const QUOTED = /^(?:"(?:[^"\\]|\\.)*"|'[^']*')/s;
const CALL_START = /^\s*([a-z_$][\w$]*)\s*(?=\()/i;

export function isCallText(value: unknown): value is string {
  return typeof value === "string" && CALL_START.test(value);
}

export function isListText(value: unknown): value is string {
  return typeof value === "string" && CLOSERS[value.trimStart().charAt(0)] !== undefined;
}

/** The parts of a call's text. A signature keeps its types. */
export function parseCall(cursor: Cursor, text: string): { function: string; args: unknown } | undefined {
  const [start = "", name = ""] = CALL_START.exec(text) ?? [];
  const first = splitGroup(cursor, text.slice(start.length));
  if (!first?.rest) return first && { function: name, args: first.items.map(unquote) };
  const args = parseList(cursor, first.rest);
  return args && { function: `${name}(${first.items.join(",")})`, args: args.value };
}

/** One level of brackets. What is nested stays text until its type says that it is a list too. */
export function parseList(cursor: Cursor, text: string): Cursor | undefined {
  const trimmed = text.trim();
  const group = splitGroup(cursor, trimmed);
  if (group === undefined) return undefined;
  if (group.rest !== "")
    return refuse(cursor, `${show(group.rest)} follows the closing bracket`, "Remove it");
  if (!trimmed.startsWith("{")) return cursor.holding(group.items.map(unquote));
  const members = new Map<string, string>();
  for (const item of group.items) {
    const [, key, value = ""] = /^["']?([\w$]+)["']?\s*:\s*(.*)$/s.exec(item) ?? [];
    if (key === undefined) return refuse(cursor, `${show(item)} has no name`, "Write it as name: value");
    if (members.has(key)) return refuse(cursor, "A name is repeated", "Give each once");
    members.set(key, unquote(value));
  }
  return cursor.holding(Object.fromEntries(members));
}

function splitGroup(cursor: Cursor, text: string): { items: string[]; rest: string } | undefined {
  if (!isListText(text))
    return refuse(cursor, `${show(text)} is not a list`, "Write it in brackets, like [1, 2]");
  const expected: string[] = [];
  const items: string[] = [];
  let itemStart = 1;
  let previous = "";
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    const closer = CLOSERS[character];
    // A quote opens only at the start of a value, so that an apostrophe inside one is just a letter.
    if (`"'`.includes(character) && "([{,:".includes(previous)) {
      const quoted = QUOTED.exec(text.slice(at))?.[0];
      if (quoted === undefined) return refuse(cursor, `A quote is not closed in ${show(text)}`, "Close it");
      at += quoted.length - 1;
    } else if (closer !== undefined) {
      if (expected.push(closer) > INPUT_LIMITS.expressionDepth)
        return refuse(cursor, "The brackets are nested too deeply", "Use fewer");
    } else if (")]}".includes(character) && expected.pop() !== character) break;

    if (expected.length === 0 || (expected.length === 1 && character === ",")) {
      const item = text.slice(itemStart, at).trim();
      if (item !== "") items.push(item);
      else if (character === ",")
        return refuse(cursor, `A value is missing in ${show(text)}`, 'For empty text write ""');
      itemStart = at + 1;
    }
    if (expected.length === 0) return { items, rest: text.slice(at + 1).trim() };
    previous = character.trim() || previous;
  }
  return refuse(cursor, `The brackets do not match in ${show(text)}`, "Correct them");
}

function unquote(item: string): string {
  if (QUOTED.exec(item)?.[0] !== item) return item;
  try {
    return item.startsWith('"') ? (JSON.parse(item) as string) : item.slice(1, -1);
  } catch {
    // Its backslashes are not JSON's escapes, so they are meant as they stand.
    return item.slice(1, -1);
  }
}

function refuse(cursor: Cursor, problem: string, fix: string): undefined {
  return cursor.refuse("BAD_ARGUMENT", { problem, fix });
}

function show(text: string): string {
  return quote(withoutSecrets(text));
}
