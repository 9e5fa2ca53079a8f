/** Lists and calls as they are typed on a command line: `[1, 2]`, `mint(0x…, 1ether)`, `f(uint8,bool)(1, true)`. */
import { InputError, quote } from "../../base/errors";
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

/** The parts of a call's text, as `function` and `args`. A signature keeps its types. */
export function parseCall(cursor: Cursor): Cursor | undefined {
  const call = cursor.parsed("a call", (text) => {
    const [start = "", name = ""] = CALL_START.exec(text) ?? [];
    const { items, rest } = splitGroup(text.slice(start.length));
    return rest === ""
      ? { function: name, args: items.map(unquote) }
      : { function: `${name}(${items.join(",")})`, args: listIn(rest) };
  });
  return call && cursor.holding(call);
}

/** One level of brackets. What is nested stays text until its type says that it is a list too. */
export function parseList(cursor: Cursor): Cursor | undefined {
  const list = cursor.parsed("a list in brackets, like [1, 2]", listIn);
  return list && cursor.holding(list);
}

function listIn(text: string): object {
  const group = splitGroup(text);
  if (group.rest !== "") throw malformed(`${show(group.rest)} follows the closing bracket`, "Remove it");
  if (!text.startsWith("{")) return group.items.map(unquote);
  const members = new Map<string, string>();
  for (const item of group.items) {
    const [, key, value = ""] = /^["']?([\w$]+)["']?\s*:\s*(.*)$/s.exec(item) ?? [];
    if (key === undefined) throw malformed(`${show(item)} has no name`, "Write it as name: value");
    if (members.has(key)) throw malformed("A name is repeated", "Give each once");
    members.set(key, unquote(value));
  }
  return Object.fromEntries(members);
}

function splitGroup(text: string): { items: string[]; rest: string } {
  if (!isListText(text)) throw malformed(`${show(text)} is not a list`, "Write it in brackets, like [1, 2]");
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
      if (quoted === undefined) throw malformed(`A quote is not closed in ${show(text)}`, "Close it");
      at += quoted.length - 1;
    } else if (closer !== undefined) {
      if (expected.push(closer) > INPUT_LIMITS.expressionDepth)
        throw malformed("The brackets are nested too deeply", "Use fewer");
    } else if (")]}".includes(character) && expected.pop() !== character) break;

    if (expected.length === 0 || (expected.length === 1 && character === ",")) {
      const item = text.slice(itemStart, at).trim();
      if (item !== "") items.push(item);
      else if (character === ",")
        throw malformed(`A value is missing in ${show(text)}`, 'For empty text write ""');
      itemStart = at + 1;
    }
    if (expected.length === 0) return { items, rest: text.slice(at + 1).trim() };
    previous = character.trim() || previous;
  }
  throw malformed(`The brackets do not match in ${show(text)}`, "Correct them");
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

function malformed(problem: string, fix: string): InputError {
  return new InputError("BAD_ARGUMENT", { problem, fix });
}

function show(text: string): string {
  return quote(withoutSecrets(text));
}
