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

import type { Code } from "../base/codes/all";
import { InputError, printable, quote } from "../base/errors";
import { INPUT_LIMITS } from "../base/limits";
import type { Words } from "../base/words";
import { isJsonObject, JsonDecimal, type JsonObject, type JsonValue } from "./json";
import type { ParsedData } from "./parsed-data";
import { NO_BREAK_SPACE, pastingFault } from "./pasted-text";
import { repeatedKey, TextSyntaxError, tooDeep } from "./syntax-error";
import { offsetOf } from "./yaml-places";

const TEXT_TAG = "tag:yaml.org,2002:str";
const TOO_DEEP = tooDeep(INPUT_LIMITS.yamlDepth);
const ODD_SPACE_AS_SYNTAX = /(?:^-?|:)(?! )\p{Zs}/u;

/** How much data there is once aliases are written out. */
interface Size {
  values: number;
  characters: number;
}

type Fail = (offset: number, words: Words, code?: Code) => InputError;

export function parseYaml(rawText: string, source: string): ParsedData {
  const text = rawText.replace(/\r\n?/g, "\n");
  const lines = new LineCounter();
  const fail: Fail = (offset, words, code = "YAML_INVALID") => {
    const { line, col } = lines.linePos(offset);
    return new TextSyntaxError(code, source, { line, column: col }, words);
  };

  const root = composeOne(text, lines, fail);
  if (root === undefined)
    throw new InputError("DATA_EMPTY", {
      problem: `${source} holds no data`,
      fix: "Check that it is the right file",
    });

  const converter = new Converter(fail);
  return {
    value: converter.convert(root),
    lineOf: (path) => lines.linePos(offsetOf(root, path, converter.targets)).line,
  };
}

/** The one document that has content. */
function composeOne(text: string, lines: LineCounter, fail: Fail): ParsedNode | undefined {
  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  let root: ParsedNode | undefined;
  // It makes an Error of every fault, and a million stack traces would fill the memory.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    for (const { errors, contents } of composer.compose(tokenize(text, lines, fail), true, text.length)) {
      const [error] = errors;
      if (error !== undefined) throw fail(error.pos[0], describeFault(error, text));
      if (contents === null || isBlank(contents)) continue;
      if (root !== undefined)
        throw fail(contents.range[0], {
          problem: "a second YAML document starts here",
          fix: "Keep one in each file",
        });
      root = contents;
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
  return root;
}

function describeFault({ message, pos: [offset] }: YAMLError, text: string): Words {
  const [line = ""] = text.slice(text.lastIndexOf("\n", offset) + 1).split("\n", 1);
  return (
    pastingFault(line) ?? {
      problem: `this is not valid YAML (${printable(message.slice(0, 120))})`,
      fix: "Correct it there",
    }
  );
}

/** Feeds the parser piece by piece, to stop at absurd size or nesting before anything recurses over it. */
function* tokenize(text: string, lines: LineCounter, fail: Fail): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > INPUT_LIMITS.yamlTokens)
      throw fail(
        parser.offset,
        { problem: "this is too much YAML", fix: "Give so large a file as JSON" },
        "FILE_TOO_LARGE",
      );
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first fault is told, and each takes the library long to record.
      if (token.type === "error") return;
    }
    if (parser.stack.length > INPUT_LIMITS.yamlDepth) throw fail(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

class Converter {
  /** The node that each alias stands for. */
  readonly targets = new Map<ParsedNode, ParsedNode>();
  private readonly anchors = new Map<
    string,
    { node: ParsedNode; value: JsonValue; size: Size; height: number }
  >();
  private readonly size: Size = { values: 0, characters: 0 };
  private readonly aliased: Size = { values: 0, characters: 0 };
  private depth = 0;
  /** The deepest level reached within the node that is being converted. */
  private deepest = 0;

  constructor(private readonly fail: Fail) {}

  convert(node: ParsedNode | null): JsonValue {
    if (node === null) return null;
    if (isAlias(node)) return this.resolve(node);
    if (node.tag !== undefined && !/^tag:yaml.org,2002:(str|int|float|bool|null|map|seq)$/.test(node.tag)) {
      throw this.fail(node.range[0], {
        problem: `the tag ${quote(node.tag)} means nothing here`,
        fix: "Remove it, or quote the text",
      });
    }
    // Valid YAML, but it would be read as part of the text, and change what belongs to what.
    if (isScalar(node) && node.type === "PLAIN" && ODD_SPACE_AS_SYNTAX.test(node.source))
      throw this.fail(node.range[0], NO_BREAK_SPACE);
    const { values, characters } = this.size;
    this.size.values++;
    if (isScalar(node)) this.size.characters += node.source.length;
    const deepestBefore = this.deepest;
    this.deepest = ++this.depth;
    let value: JsonValue;
    if (isMap(node)) value = this.convertMap(node);
    else if (isSeq(node)) value = node.items.map((item) => this.convert(item));
    else value = convertScalar(node);
    const height = this.deepest - --this.depth;
    this.deepest = Math.max(this.deepest, deepestBefore);
    // Recorded only now, so that an alias inside its own anchor cannot make a cycle.
    if (node.anchor !== undefined) {
      const size = { values: this.size.values - values, characters: this.size.characters - characters };
      this.anchors.set(node.anchor, { node, value, size, height });
    }
    return value;
  }

  private resolve(alias: Alias.Parsed): JsonValue {
    const { source: name } = alias;
    const [offset] = alias.range;
    const anchor = this.anchors.get(name);
    if (anchor === undefined) {
      throw this.fail(offset, {
        problem: `the alias ${quote(name)} follows no complete anchor of that name`,
        fix: "Define it first",
      });
    }
    this.deepest = Math.max(this.deepest, this.depth + anchor.height);
    if (this.deepest > INPUT_LIMITS.yamlDepth) throw this.fail(offset, TOO_DEEP);
    for (const size of [this.size, this.aliased]) {
      size.values += anchor.size.values;
      size.characters += anchor.size.characters;
    }
    if (this.aliased.characters > INPUT_LIMITS.yamlAliasedCharacters)
      throw this.fail(offset, {
        problem: "the aliases expand to too much text",
        fix: "Use fewer, or give the data as JSON",
      });
    if (this.aliased.values > INPUT_LIMITS.yamlAliasedValues) {
      throw this.fail(offset, {
        problem: "the aliases expand to over a million values",
        fix: "Write the data out, or use fewer",
      });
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
          throw this.fail(key.range[0], { problem: "<< merges only mappings", fix: "Give it one" });
        for (const source of sources) merged.push(source);
      } else if (members.has(name)) {
        throw this.fail(key.range[0], repeatedKey(name), "DUPLICATE_KEY");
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
    throw this.fail(key.range[0], { problem: "a key must be text or a number", fix: "Put it in quotes" });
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
