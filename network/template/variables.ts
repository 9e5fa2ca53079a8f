/** What a template says of its variables, and whether a value fits one. */
import { runInNewContext } from "node:vm";

import { checksumDoubt } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import type { Cursor } from "../../input/document/cursor";
import { parsePublicKey } from "../keys";
import { isHostAddress } from "../names";

const SIMPLE_TYPES = {
  string: { wanted: "some text", fits: () => true },
  integer: { wanted: "a whole number", fits: (text) => /^-?\d{1,78}$/.test(text) },
  hostPort: { wanted: "a host and a port, such as node.example.com:30303", fits: isHostPort },
  publicKey: { wanted: "128 hex digits", fits: (text) => Boolean(parsePublicKey(text)) },
  mspId: { wanted: "a name that ends in MSP", fits: (text) => /^.+MSP$/.test(text) },
  ethereumAddress: { wanted: "0x and 40 hex digits", fits: (text) => /^0x[0-9a-fA-F]{40}$/.test(text) },
} satisfies Record<string, { wanted: string; fits: (text: string) => boolean }>;

const TYPES = [...Object.keys(SIMPLE_TYPES), "key", "node", "organization"] as VariableType[];
const PATTERN_MILLISECONDS = 1000;

export type SimpleType = keyof typeof SIMPLE_TYPES;
export type VariableType = SimpleType | "key" | "node" | "organization";

export interface Variable {
  readonly name: string;
  /** Absent if it is wrongly declared. */
  readonly type: VariableType | undefined;
  readonly isRequired: boolean;
  readonly properties: readonly Variable[];
  readonly declaration: Cursor;
}

export function isSimple(type: VariableType): type is SimpleType {
  return Object.hasOwn(SIMPLE_TYPES, type);
}

export function readVariables(list: Cursor): Variable[] {
  const variables = new Map<string, Variable>();
  for (const declaration of list.itemsIfGiven("a list of variables")) {
    declaration.entries("a variable with a name and a type");
    const [named, typed, required] = [
      declaration.child("name"),
      declaration.child("type"),
      declaration.child("required"),
    ];
    const name = named.text("the variable's name");
    if (name === undefined) continue;
    if (variables.has(name)) {
      named.refuse("NAME_REPEATED", {
        problem: `There is already a variable called ${quote(name, 40)}`,
        fix: "Keep one",
      });
      continue;
    }
    if (!/^[A-Za-z]\w*$/.test(name))
      named.refuse("BAD_NAME", {
        problem: `${quote(name, 40)} cannot name a variable`,
        fix: 'Use a letter, then letters, digits and "_"',
      });
    const spelt = typed
      .text(`one of ${TYPES.join(", ")}`)
      ?.toLowerCase()
      .replace("organisation", "organization");
    const type = TYPES.find((each) => each.toLowerCase() === spelt);
    if (type === undefined)
      typed.refuse("INVALID_VARIABLE_TYPE", {
        problem: `${quote(spelt ?? "", 24)} is not a type`,
        fix: `Choose from ${TYPES.join(", ")}`,
      });
    const isRequired = required.isGiven && required.flag() === true;
    variables.set(name, {
      name,
      type,
      isRequired,
      properties: readVariables(declaration.child("properties")),
      declaration,
    });
  }
  return [...variables.values()];
}

/** The text of `given`, if it is of the type and within the variable's `validation`. */
export function readSimpleValue(variable: Variable, type: SimpleType, given: Cursor): string | undefined {
  const { wanted, fits } = SIMPLE_TYPES[type];
  if (type === "string" && (given.value === "" || typeof given.value === "boolean"))
    return checked(String(given.value));
  return given.parsed(wanted, (written, doubt) => {
    const text = type === "integer" ? withoutPoint(written) : written;
    if (!fits(text))
      throw new InputError("INVALID_VARIABLE_TYPE", {
        problem: `${variable.name} has the type ${type}, and this does not fit`,
        fix: `Give ${wanted}`,
      });
    const mistrust = checksumDoubt(text);
    if (type === "ethereumAddress" && mistrust) doubt("WRONG_CHECKSUM", mistrust);
    return checked(text);
  });

  function checked(text: string): string | undefined {
    const unmet = unmetRule(variable.declaration.child("validation"), text);
    if (unmet === undefined) return text;
    given.refuse("INVALID_VARIABLE_BINDING", {
      problem: `The template wants ${variable.name} to ${unmet}`,
      fix: "Give such a value",
    });
    return undefined;
  }
}

function unmetRule(validation: Cursor, text: string): string | undefined {
  const length = BigInt(Array.from(text).length);
  const number = SIMPLE_TYPES.integer.fits(text) ? BigInt(text) : undefined;
  const bounds = [
    ["minLength", (bound) => length < bound && `have at least ${bound} characters`],
    ["maxLength", (bound) => length > bound && `have at most ${bound} characters`],
    ["minValue", (bound) => number !== undefined && number < bound && `be at least ${bound}`],
    ["maxValue", (bound) => number !== undefined && number > bound && `be at most ${bound}`],
  ] satisfies [string, (bound: bigint) => string | false][];
  for (const [key, fault] of bounds) {
    const entry = validation.child(key);
    if (!entry.isGiven) continue;
    const bound = withoutPoint(entry.text("a whole number") ?? "");
    if (!SIMPLE_TYPES.integer.fits(bound)) entry.expected("a whole number");
    else if (fault(BigInt(bound))) return fault(BigInt(bound)) || undefined;
  }
  const pattern = validation.child("pattern");
  if (typeof pattern.value !== "string") return undefined;
  try {
    // It was written for Go, where no pattern takes long. Here one may never finish.
    const context = { pattern: new RegExp(pattern.value), text };
    const matches: unknown = runInNewContext("pattern.test(text)", context, {
      timeout: PATTERN_MILLISECONDS,
    });
    return matches ? undefined : `match ${quote(pattern.value)}`;
  } catch {
    pattern.warn("PATTERN_UNCHECKED", {
      problem: "This pattern is not JavaScript's, or takes too long",
      fix: "Check the value yourself",
    });
    return undefined;
  }
}

/** A program with only floats writes 4 as 4.0. */
function withoutPoint(number: string): string {
  return number.replace(/\.00?$/, "");
}

function isHostPort(text: string): boolean {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text) ?? [];
  return isHostAddress(bracketed ?? plain ?? "") && Number(port) >= 1 && Number(port) <= 65_535;
}
