import type { JsonPath, JsonValue } from "./json";

export interface ParsedData {
  /** No number is rounded (see {@link JsonValue}). In YAML, keys, `0x…` and digits with a leading zero stay text. */
  readonly value: JsonValue;
  /** The line of the member at `path`, or of its nearest parent. The first call scans the text. */
  readonly lineOf: (path: JsonPath) => number;
}
