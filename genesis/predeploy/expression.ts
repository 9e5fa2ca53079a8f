/** Lists and calls as they are typed on a command line: `[1, 2]`, `mint(0x…, 1ether)`, `f(uint8,bool)(1, true)`. */
import { quote } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { withoutSecrets } from "../../base/secrets";
import type { Field } from "./field";

const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const QUOTED = /^(?:"(?:[^"\\]|\\.)*"|'[^']*')/s;
const CALL_START = /^\s*([a-z_$][\w$]*)\s*(?=\()/i;

export function isCallText(value: unknown): value is string {
  return typeof value === "string" && CALL_START.test(value);
}

/** Text as `{ function, args }`, which is how a file spells a call. A signature keeps its types. */
export function parseCall(field: Field, text: string): Field {
  const [start, name] = CALL_START.exec(text) ?? [];
  if (start === undefined || name === undefined) return field.holding({ function: text.trim() });
  const first = splitGroup(field, text.slice(start.length));
  if (first.rest === "") return field.holding({ function: name, args: first.items.map(unquote) });
  return field.holding({
    function: `${name}(${first.items.join(",")})`,
    args: parseList(field, first.rest).value,
  });
}

/** One level of brackets. What is nested stays text until its type says that it is a list too. */
export function parseList(field: Field, text: string): Field {
  const trimmed = text.trim();
  const { items, rest } = splitGroup(field, trimmed);
  if (rest !== "") throw field.refuse(`${show(rest)} follows the closing bracket. Remove it.`);
  if (!trimmed.startsWith("{")) return field.holding(items.map(unquote));
  const members = items.map((item): [string, string] => {
    const [, key, value] = /^["']?([\w$]+)["']?\s*:\s*(.*)$/s.exec(item) ?? [];
    if (key === undefined || value === undefined) throw field.refuse(`Write ${show(item)} as name: value.`);
    return [key, unquote(value)];
  });
  const object = Object.fromEntries(members);
  if (Object.keys(object).length < members.length) throw field.refuse("A name is repeated. Give each once.");
  return field.holding(object);
}

function splitGroup(field: Field, text: string): { items: string[]; rest: string } {
  if (CLOSERS[text.charAt(0)] === undefined)
    throw field.refuse(`${show(text)} is not a list. Write it in brackets, like [1, 2].`);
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
      if (quoted === undefined) throw field.refuse(`A quote is not closed in ${show(text)}. Close it.`);
      at += quoted.length - 1;
    } else if (closer !== undefined) {
      if (expected.push(closer) > INPUT_LIMITS.expressionDepth)
        throw field.refuse("The brackets are nested too deeply.");
    } else if (")]}".includes(character) && expected.pop() !== character) break;

    if (expected.length === 0 || (expected.length === 1 && character === ",")) {
      const item = text.slice(itemStart, at).trim();
      if (item !== "") items.push(item);
      else if (character === ",")
        throw field.refuse(`A value is missing in ${show(text)}. For empty text write "".`);
      itemStart = at + 1;
    }
    if (expected.length === 0) return { items, rest: text.slice(at + 1).trim() };
    previous = character.trim() || previous;
  }
  throw field.refuse(`The brackets do not match in ${show(text)}. Correct them.`);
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

function show(text: string): string {
  return quote(withoutSecrets(text));
}
