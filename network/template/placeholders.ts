/** `${name}` and `${name.property}`, in keys and values alike. There is one pass, so a value is never read as a placeholder. */
import { InputError } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { suggestName } from "../../base/suggest";
import { formatJsonPath, isJsonObject, type JsonPath, type JsonValue } from "../../input/json";
import type { Problems } from "./problems";
import { howToBind, type Scope, type Value } from "./scope";

const PLACEHOLDER = /\$\{([A-Za-z]\w*)(?:\.([A-Za-z]\w*))?\}/g;

export class Placeholders {
  /** The variables that have been asked for. */
  readonly used = new Set<string>();
  #filledLength = 0;

  constructor(
    readonly scope: Scope,
    private readonly problems: Problems,
  ) {}

  fill(value: JsonValue, path: JsonPath): JsonValue {
    if (typeof value === "string") return this.#fillText(value, path);
    if (Array.isArray(value)) return value.map((item, index) => this.fill(item, [...path, index]));
    if (!isJsonObject(value)) return value;
    const members = new Map<string, JsonValue>();
    for (const [text, member] of Object.entries(value)) {
      const key = this.#fillText(text, [...path, text]);
      if (members.has(key)) {
        const words = {
          problem: "With its placeholder filled, this key is there twice",
          fix: "Bind the variables to different values",
        };
        this.problems.add("error", "DUPLICATE_KEY", formatJsonPath([...path, text]), words);
      }
      members.set(key, this.fill(member, [...path, key]));
    }
    return Object.fromEntries(members);
  }

  /** A variable's value. If it has none, that is reported, here or before. */
  valueOf(name: string, field: string): Value | undefined {
    const variable = this.scope.get(name);
    this.used.add(name);
    if (variable === undefined) {
      const words = {
        problem: `No variable is called ${name}`,
        fix: suggestName(name, [...this.scope.keys()]),
      };
      this.problems.add("error", "UNDECLARED_VARIABLE", field, words);
    } else if (variable.value === undefined) {
      const words = {
        problem: `${name} is used here, and has neither a binding nor a default`,
        fix: howToBind(variable, name),
      };
      this.problems.add("error", "MISSING_VARIABLE_BINDING", field, words);
    }
    return variable?.value;
  }

  #fillText(text: string, path: JsonPath): string {
    const unfilled: string[] = [];
    const filled = text.replace(PLACEHOLDER, (whole, name: string, property: string | undefined) => {
      const value = this.#lookUp(name, property, formatJsonPath(path));
      if (value === undefined) unfilled.push(whole);
      this.#filledLength += value?.length ?? 0;
      if (this.#filledLength > INPUT_LIMITS.yamlAliasedCharacters) {
        const words = {
          problem: "The template's placeholders expand to too much text",
          fix: "Check that it is the right file",
        };
        throw new InputError("FILE_TOO_LARGE", words);
      }
      return value ?? whole;
    });
    if (unfilled.length > 0) this.problems.leaveUnknown(path);
    return filled;
  }

  #lookUp(name: string, property: string | undefined, field: string): string | undefined {
    const value = this.valueOf(name, field);
    const text = property === undefined ? value?.text : value?.properties.get(property);
    if (text !== undefined || value === undefined || (value.source === "missing" && !value.key)) return text;
    const known = [...value.properties.keys()];
    const wayOut =
      property === "publicKey" && value.key
        ? "It is bound to an address: bind it to the public key."
        : known.length === 0
          ? `Write \${${name}}.`
          : suggestName(property ?? "", known);
    const fault =
      property === undefined ? `${name} has only properties` : `${name} has no property ${property}`;
    this.problems.add("error", "UNKNOWN_PROPERTY", field, { problem: fault, fix: wayOut });
    return undefined;
  }
}
