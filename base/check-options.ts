/**
 * Holds a caller's options to their declared types, which JavaScript does not. A misspelt `dryRun` would otherwise
 * send the transaction, and a misplaced `genesis` would rehearse on another chain.
 */
import { types } from "node:util";

import { InputError, quote } from "./errors";
import table from "./option-table.json";
import { closestName } from "./suggest";
import type { Words } from "./words";

const KIND_NAMES = {
  string: "a string",
  number: "a number",
  bigint: "a bigint, like 1000n",
  boolean: "true or false",
  function: "a function",
  array: "an array",
  object: "an object",
  null: "null",
};

export type Kind = keyof typeof KIND_NAMES;

export interface Shape {
  readonly isOptional: boolean;
  /** Empty if anything will do. */
  readonly kinds: readonly Kind[];
  /** All that it may hold, if it is an object of options itself. */
  readonly options?: Readonly<Record<string, Shape>>;
}

export interface Signature {
  readonly isAsync: boolean;
  /** Null for a parameter that is not an object of options. */
  readonly parameters: readonly (Shape | null)[];
}

/** `npm run pins` writes it from the exports' types, and a test fails if the two differ. */
const SIGNATURES = table as Readonly<Record<string, Signature | undefined>>;

/** Throws unless the export `name` takes these options. An exported class calls it first in its constructor. */
export function assertOptions(name: string, args: readonly unknown[]): void {
  const [fault] = (SIGNATURES[name]?.parameters ?? []).flatMap((shape, index) =>
    shape ? faultsOf(args[index], shape, `argument ${index + 1}`, "") : [],
  );
  if (fault) throw new InputError("BAD_OPTION", { ...fault, place: name });
}

/** Of a wider object of options, those that the class `name` takes. */
export function optionsFor<Options extends object>(name: string, wider: Options): Options {
  const taken = SIGNATURES[name]?.parameters.at(-1)?.options ?? {};
  return Object.fromEntries(Object.entries(wider).filter(([option]) => option in taken)) as Options;
}

/** Calls `run`, the export `name`, unless its options are wrong. One that returns a promise is refused by a promise. */
export function callChecked(name: string, run: (...args: unknown[]) => unknown, args: unknown[]): unknown {
  const call = (): unknown => {
    assertOptions(name, args);
    return run(...args);
  };
  return SIGNATURES[name]?.isAsync ? new Promise((resolve) => resolve(call())) : call();
}

/** A misspelt name comes first, because it explains why another is missing. */
function faultsOf(value: unknown, shape: Shape, subject: string, prefix: string): Words[] {
  const refusal = (fault: string): Words[] => [
    { problem: `${subject} ${fault}`, fix: `Give ${wanted(shape)}` },
  ];
  if (value === undefined) return shape.isOptional ? [] : refusal("is missing");
  const kind = kindOf(value);
  if (shape.kinds.length > 0 && !shape.kinds.some((allowed) => allowed === kind))
    return refusal(`cannot be of type ${kind}`);
  if (shape.options === undefined || kind !== "object") return [];

  const given = value as Readonly<Record<string, unknown>>;
  const names = Object.keys(shape.options);
  // What a reader such as `readAllowlist` returns may be passed on whole, its findings included.
  const strangers = Object.keys(given).filter(
    (name) => !names.includes(name) && name !== "findings" && given[name] !== undefined,
  );
  return [
    ...strangers.map((name) => {
      const meant = closestName(name, names);
      const fix = meant ? `Did you mean ${meant}?` : `The options are ${names.join(", ")}.`;
      return { problem: `there is no option ${quote(prefix + name)}`, fix };
    }),
    ...Object.entries(shape.options).flatMap(([name, inner]) =>
      faultsOf(given[name], inner, `the option ${prefix}${name}`, `${prefix}${name}.`),
    ),
  ];
}

function kindOf(value: unknown): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  // Each of these would pass for an object that holds nothing.
  if (ArrayBuffer.isView(value)) return "Buffer";
  if (value instanceof URL) return "URL";
  if (types.isPromise(value)) return "Promise";
  if (types.isMap(value)) return "Map";
  if (types.isSet(value)) return "Set";
  return typeof value;
}

function wanted({ kinds, options = {} }: Shape): string {
  const required = Object.keys(options).filter((name) => options[name]?.isOptional === false);
  const choices = kinds.map((kind) => KIND_NAMES[kind]).join(", or ") || "a value";
  return required.length > 0 ? `${choices} with ${required.join(", ")}` : choices;
}
