/** YAML read into the values that JSON has, with none of YAML's guesses about what a number means. */
import {
  type Alias,
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  type Scalar,
  type YAMLError,
  type YAMLMap,
} from "yaml";

import { InputError, printable, quote } from "./errors";
import { isJsonObject, JsonDecimal, type JsonObject, type JsonPath, type JsonValue } from "./json";
import { INPUT_LIMITS } from "./limits";
import { pastingFault } from "./pasted-text";
import type { ParsedData } from "./read-data";

const TEXT_TAG = "tag:yaml.org,2002:str";

/** How much data there is once aliases are written out. */
interface Size {
  values: number;
  characters: number;
}

type Pair = YAMLMap.Parsed["items"][number];

type Fail = (offset: number, fault: string, code?: string) => InputError;

export function parseYaml(rawText: string, source: string): ParsedData {
  const text = rawText.replace(/\r\n?/g, "\n");
  const lines = new LineCounter();
  const fail: Fail = (offset, fault, code = "YAML_INVALID") => {
    const { line, col } = lines.linePos(offset);
    return new InputError(code, `${source}, line ${line}, column ${col}: ${fault}`);
  };

  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  const documents = [...composer.compose(tokenize(text, lines, fail), true, text.length)];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error !== undefined) throw fail(error.pos[0], describeFault(error, text));
  const [root, extra] = documents.flatMap(({ contents }) =>
    contents === null || isBlank(contents) ? [] : [contents],
  );
  if (root === undefined)
    throw new InputError("DATA_EMPTY", `${source} holds no data. Check that it is the right file.`);
  if (extra !== undefined)
    throw fail(extra.range[0], "a second YAML document starts here. Keep one in each file.");

  const converter = new Converter(fail);
  return {
    value: converter.convert(root),
    lineOf: (path) => lines.linePos(offsetOf(root, path, converter)).line,
  };
}

function describeFault({ message, pos: [offset] }: YAMLError, text: string): string {
  const [line = ""] = text.slice(text.lastIndexOf("\n", offset) + 1).split("\n", 1);
  return (
    pastingFault(line) ?? `this is not valid YAML (${printable(message.slice(0, 120))}). Correct it there.`
  );
}

/** Feeds the parser piece by piece, to stop at absurd size or nesting before anything recurses over it. */
function* tokenize(text: string, lines: LineCounter, fail: Fail): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > INPUT_LIMITS.yamlTokens)
      throw fail(parser.offset, "this is too much YAML. Give so large a file as JSON.", "FILE_TOO_LARGE");
    yield* parser.next(lexeme);
    if (parser.stack.length > INPUT_LIMITS.yamlDepth) {
      throw fail(
        parser.offset,
        `the nesting is over ${INPUT_LIMITS.yamlDepth} levels deep. Check that it is the right file.`,
      );
    }
  }
  yield* parser.end();
}

class Converter {
  /** The node that each alias stands for. */
  readonly targets = new Map<ParsedNode, ParsedNode>();
  private readonly anchors = new Map<string, { node: ParsedNode; value: JsonValue; size: Size }>();
  private readonly size: Size = { values: 0, characters: 0 };
  private readonly aliased: Size = { values: 0, characters: 0 };

  constructor(private readonly fail: Fail) {}

  convert(node: ParsedNode | null): JsonValue {
    if (node === null) return null;
    if (isAlias(node)) return this.resolve(node);
    if (node.tag !== undefined && !/^tag:yaml.org,2002:(str|int|float|bool|null|map|seq)$/.test(node.tag)) {
      throw this.fail(
        node.range[0],
        `the tag ${quote(node.tag)} means nothing here. Remove it, or quote the text.`,
      );
    }
    const { values, characters } = this.size;
    this.size.values++;
    if (isScalar(node)) this.size.characters += node.source.length;
    let value: JsonValue;
    if (isMap(node)) value = this.convertMap(node);
    else if (isSeq(node)) value = node.items.map((item) => this.convert(item));
    else value = convertScalar(node);
    // Recorded only now, so that an alias inside its own anchor cannot make a cycle.
    if (node.anchor !== undefined) {
      const size = { values: this.size.values - values, characters: this.size.characters - characters };
      this.anchors.set(node.anchor, { node, value, size });
    }
    return value;
  }

  private resolve(alias: Alias.Parsed): JsonValue {
    const { source: name } = alias;
    const [offset] = alias.range;
    const anchor = this.anchors.get(name);
    if (anchor === undefined) {
      throw this.fail(
        offset,
        `the alias ${quote(name)} follows no complete anchor of that name. Define it first.`,
      );
    }
    for (const size of [this.size, this.aliased]) {
      size.values += anchor.size.values;
      size.characters += anchor.size.characters;
    }
    if (this.aliased.characters > INPUT_LIMITS.yamlAliasedCharacters)
      throw this.fail(offset, "the aliases expand to too much text. Use fewer, or give the data as JSON.");
    if (this.aliased.values > INPUT_LIMITS.yamlAliasedValues) {
      throw this.fail(
        offset,
        "the aliases expand to over a million values. Write the data out, or use fewer.",
      );
    }
    this.targets.set(alias, anchor.node);
    return anchor.value;
  }

  private convertMap(map: YAMLMap.Parsed): JsonObject {
    const members = new Map<string, JsonValue>();
    const merged: JsonObject[] = [];
    for (const { key, value } of map.items) {
      const name = this.keyText(key);
      if (isScalar(key) && key.type === "PLAIN" && name === "<<") {
        const sources = [this.convert(value)].flat();
        if (!sources.every(isJsonObject))
          throw this.fail(key.range[0], "<< merges only mappings. Give it one.");
        for (const source of sources) merged.push(source);
      } else if (members.has(name)) {
        throw this.fail(
          key.range[0],
          `the key ${quote(name)} is repeated. Keep one of the two.`,
          "DUPLICATE_KEY",
        );
      } else {
        members.set(name, this.convert(value));
      }
    }
    for (const [name, value] of merged.flatMap((object) => Object.entries(object))) {
      if (!members.has(name)) members.set(name, value);
    }
    return Object.fromEntries(members);
  }

  private keyText(key: ParsedNode): string {
    const value = this.convert(key);
    if (isScalar(key)) return key.source;
    if (typeof value !== "object") return String(value);
    throw this.fail(key.range[0], "a key must be text or a number. Put it in quotes.");
  }
}

function convertScalar({ source, type, tag }: Scalar.Parsed): JsonValue {
  if (type !== "PLAIN" || tag === TEXT_TAG) return source;
  if (/^(|~|null|Null|NULL)$/.test(source)) return null;
  if (/^(true|True|TRUE)$/.test(source)) return true;
  if (/^(false|False|FALSE)$/.test(source)) return false;
  // Only what JSON calls a number is one, which leaves out hex, octal, leading zeros and infinity.
  if (/^-?(0|[1-9]\d{0,999})$/.test(source))
    return Number.isSafeInteger(Number(source)) ? Number(source) : BigInt(source);
  return /^-?(0|[1-9]\d*)(?=[.e])(\.\d+)?(e[+-]?\d+)?$/i.test(source) ? new JsonDecimal(source) : source;
}

function isBlank(node: ParsedNode): boolean {
  return isScalar(node) && node.type === "PLAIN" && node.source === "";
}

/** Kept, so that a mapping with thousands of faults is not searched once for each. */
const pairsByKey = new WeakMap<YAMLMap.Parsed, Map<string | undefined, Pair>>();

function pairsOf(map: YAMLMap.Parsed): Map<string | undefined, Pair> {
  const pairs =
    pairsByKey.get(map) ??
    new Map(map.items.map((pair) => [isScalar(pair.key) ? pair.key.source : undefined, pair]));
  pairsByKey.set(map, pairs);
  return pairs;
}

/** A member that comes through an alias or a merge is found where it is written. */
function offsetOf(root: ParsedNode, path: JsonPath, { targets }: Converter): number {
  const follow = (node: ParsedNode | null | undefined): ParsedNode | undefined =>
    node ? (targets.get(node) ?? node) : undefined;
  const pairOf = (start: ParsedNode, name: string): Pair | undefined => {
    const maps = new Set([start]);
    for (const map of maps) {
      const pairs = isMap(map) ? pairsOf(map) : undefined;
      if (pairs?.has(name)) return pairs.get(name);
      const merged = follow(pairs?.get("<<")?.value);
      for (const source of isSeq(merged) ? merged.items.map(follow) : [merged]) if (source) maps.add(source);
    }
    return undefined;
  };

  let node = follow(root);
  let offset = root.range[0];
  for (const step of path) {
    if (isMap(node)) {
      const pair = pairOf(node, String(step));
      offset = pair?.key.range[0] ?? offset;
      node = follow(pair?.value);
    } else if (isSeq(node)) {
      const item = node.items[Number(step)];
      offset = item?.range[0] ?? offset;
      node = follow(item);
    }
  }
  return offset;
}
