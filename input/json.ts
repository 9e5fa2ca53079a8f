/** JSON as people's files hold it: no number is rounded, and every complaint has a line and a column. */
import { type JSONVisitor, printParseErrorCode, visit } from "jsonc-parser";

import { InputError, quote } from "../base/errors";
import { INPUT_LIMITS } from "../base/limits";
import type { OnProgress } from "../base/progress";
import { sentenceOf, type Words, wordsOf } from "../base/words";
import { pastingFault } from "./pasted-text";
import { type TextPosition, TextSyntaxError, tooDeep } from "./syntax-error";

/** An integer is a `number` while that is exact, and a `bigint` beyond. */
export type JsonValue = null | boolean | string | number | bigint | JsonDecimal | JsonValue[] | JsonObject;

export interface JsonObject {
  [key: string]: JsonValue;
}

/** A number written with a fraction or an exponent. It stays text, because `1e18` and `0.1` invite rounding. */
export class JsonDecimal {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): number {
    return Number(this.text);
  }
}

export type JsonPath = readonly (string | number)[];

export interface TextSpan extends TextPosition {
  readonly offset: number;
  readonly length: number;
}

export interface JsonDocument {
  readonly value: JsonValue;
  /** Keys that an object repeats. As in `JSON.parse`, the last one counts. */
  readonly duplicates: readonly (TextPosition & { readonly path: JsonPath; readonly earlier: JsonValue })[];
  /** What `lenient` let through. */
  readonly liberties: readonly (TextSpan & { readonly kind: "comment" | "trailing comma" })[];
}

export interface JsonOptions {
  /** The name that messages give the text. */
  readonly source?: string;
  /** Accept comments and trailing commas. */
  readonly lenient?: boolean;
  readonly onProgress?: OnProgress | undefined;
}

export class JsonSyntaxError extends TextSyntaxError {
  constructor(source: string, position: TextPosition, words: Words) {
    super("JSON_INVALID", source, position, words);
  }

  /** The message without the place. */
  get reason(): string {
    return sentenceOf(wordsOf(this));
  }
}

const CHARACTERS_PER_REPORT = 2 ** 18;

const EXPECTATIONS: Readonly<Partial<Record<ReturnType<typeof printParseErrorCode>, string>>> = {
  PropertyNameExpected: "a key in double quotes",
  ValueExpected: "a value",
  ColonExpected: "a colon",
  CommaExpected: "a comma or a closing bracket",
  CloseBraceExpected: "a closing }",
  CloseBracketExpected: "a closing ]",
  EndOfFileExpected: "the end of the file",
};

/** Parses JSON text, or throws a {@link JsonSyntaxError} at its first fault. */
export function parseJson(text: string, options?: JsonOptions): JsonValue {
  return parseJsonDocument(text, options).value;
}

/** {@link parseJson} for callers who must also know what was odd about the text. */
export function parseJsonDocument(
  text: string,
  { source = "The JSON", lenient = false, onProgress }: JsonOptions = {},
): JsonDocument {
  const duplicates: JsonDocument["duplicates"][number][] = [];
  const liberties: JsonDocument["liberties"][number][] = [];
  const top: JsonValue[] = [];
  const parents: (JsonObject | JsonValue[])[] = [];
  let container: JsonObject | JsonValue[] = top;
  let key = "";
  let size = 0;
  let reportAt = CHARACTERS_PER_REPORT;
  const comma = { offset: -1, line: 0, column: 0 };

  const fail = (line: number, column: number, words: Words): never => {
    throw new JsonSyntaxError(source, { line: line + 1, column: column + 1 }, words);
  };
  // Whatever is kept counts, so that comments and repeated keys cannot fill the memory either.
  const grow = (values: number): void => {
    size += values;
    if (size > INPUT_LIMITS.jsonValues) throw tooManyValues(source);
  };
  const tolerate = (kind: "comment" | "trailing comma", { line, column, ...span }: TextSpan): void => {
    if (!lenient) fail(line, column, { problem: `JSON does not allow a ${kind}`, fix: "Remove it" });
    grow(1);
    liberties.push({ kind, ...span, line: line + 1, column: column + 1 });
  };
  const add = (value: JsonValue): void => {
    grow(1);
    comma.offset = -1;
    if (Array.isArray(container)) container.push(value);
    else setMember(container, key, value);
  };
  const open = (child: typeof container, line: number, column: number): void => {
    if (parents.length === INPUT_LIMITS.jsonDepth) {
      fail(line, column, tooDeep(INPUT_LIMITS.jsonDepth));
    }
    add(child);
    parents.push(container);
    container = child;
  };
  const close = (): void => {
    if (comma.offset >= 0) tolerate("trailing comma", { ...comma, length: 1 });
    comma.offset = -1;
    container = parents.pop() ?? top;
  };

  const exactNumber = (
    value: number,
    offset: number,
    length: number,
    line: number,
    column: number,
  ): JsonValue => {
    if (length > INPUT_LIMITS.jsonNumberLength)
      fail(line, column, { problem: `a number is ${length} digits long`, fix: "Correct it" });
    const literal = text.slice(offset, offset + length);
    if (/[.e]/i.test(literal)) return new JsonDecimal(literal);
    return Number.isSafeInteger(value) ? value : BigInt(literal);
  };

  const visitor: JSONVisitor = {
    onObjectBegin: (_offset, _length, line, column) => open({}, line, column),
    onArrayBegin: (_offset, _length, line, column) => open([], line, column),
    onObjectEnd: (offset) => (offset < text.length ? close() : undefined),
    onArrayEnd: (offset) => (offset < text.length ? close() : undefined),
    onObjectProperty(name, _offset, _length, line, column, pathOf) {
      key = name;
      if (!Object.hasOwn(container, name)) return;
      const earlier = (container as JsonObject)[name] ?? null;
      grow(parents.length);
      duplicates.push({ path: [...pathOf(), name], earlier, line: line + 1, column: column + 1 });
    },
    onLiteralValue(value: JsonValue, offset, length, line, column) {
      add(typeof value === "number" ? exactNumber(value, offset, length, line, column) : value);
    },
    onSeparator(separator, offset, _length, line, column) {
      if (offset >= reportAt) {
        reportAt = offset + CHARACTERS_PER_REPORT;
        onProgress?.(offset, text.length);
      }
      if (separator !== ",") return;
      comma.offset = offset;
      comma.line = line;
      comma.column = column;
    },
    onComment: (offset, length, line, column) => tolerate("comment", { offset, length, line, column }),
    onError(code, offset, length, line, column) {
      fail(line, column, describeFault(printParseErrorCode(code), text, offset, length));
    },
  };
  visit(text, visitor, { allowTrailingComma: true });
  onProgress?.(1, 1);
  return { value: top[0] ?? null, duplicates, liberties };
}

function tooManyValues(source: string): InputError {
  const limit = INPUT_LIMITS.jsonValues.toLocaleString("en-US");
  return new InputError("FILE_TOO_LARGE", {
    problem: `${source} has over ${limit} values`,
    fix: "Check that it is the right file",
  });
}

function describeFault(
  fault: ReturnType<typeof printParseErrorCode>,
  text: string,
  offset: number,
  length: number,
): Words {
  if (text.trim() === "") return { problem: "it is empty", fix: "Check that it is the right file" };
  const isCutOff = fault.startsWith("UnexpectedEnd") && offset + length >= text.length;
  if (isCutOff || offset >= text.length) {
    return {
      problem: "it ends before the JSON does",
      fix: "Copy the whole file again, or close what is left open",
    };
  }
  const pasted = pastingFault(
    text.slice(offset, offset + Math.min(Math.max(length, 8), 80)).replace(/".*/s, ""),
  );
  if (pasted !== undefined) return pasted;
  // A secret may stand at the fault, so long runs of digits are not repeated.
  const token = quote(text.slice(offset, offset + Math.min(length, 13)), 12);
  const expected = EXPECTATIONS[fault];
  if (expected !== undefined)
    return { problem: `expected ${expected} but found ${token}`, fix: "Correct the JSON there" };
  if (fault === "InvalidSymbol") {
    return {
      problem: `${token} is not JSON`,
      fix: "Put keys, text and hex numbers in straight double quotes",
    };
  }
  if (fault.includes("Number")) return { problem: `${token} is not a complete number`, fix: "Correct it" };
  if (fault === "UnexpectedEndOfString")
    return { problem: "a string is not closed on its line", fix: "Add the missing quote" };
  return {
    problem: "a string holds a tab, a control character or a bad escape",
    fix: "Remove it, or escape it with a backslash",
  };
}

function setMember(object: JsonObject, key: string, value: JsonValue): void {
  // Assigning to this one key would replace the object's prototype.
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function isJsonObject(value: unknown): value is JsonObject {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof JsonDecimal)
  );
}

/** The text of a string, a number or a truth value. */
export function scalarText(value: unknown): string | undefined {
  const isPlain = typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
  return typeof value === "string" || isPlain || value instanceof JsonDecimal ? value.toString() : undefined;
}

/** A path as messages and findings give it: `config.transitions.qbft[0].block`. */
export function formatJsonPath(path: JsonPath): string {
  return path
    .map((step, depth) => {
      if (typeof step === "number") return `[${step}]`;
      if (!/^[\w$-]{1,80}$/.test(step)) return `[${quote(step)}]`;
      return depth === 0 ? step : `.${step}`;
    })
    .join("");
}
