/**
 * Holds a caller's options to their declared types, which JavaScript does not. A misspelt `dryRun` would otherwise
 * send the transaction, and a misplaced `genesis` would rehearse on another chain.
 */
import { types } from "node:util";

import { InputError, quote } from "./errors";
import { closestName } from "./suggest";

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

type Callable = (...args: unknown[]) => unknown;

/** The function or class `exported`, which now refuses options that `signature` does not allow. */
export function withCheckedOptions(name: string, exported: Callable, signature?: Signature): Callable {
  if (signature === undefined) return exported;
  const refusalOf = (args: readonly unknown[]): InputError | undefined => {
    const [fault] = signature.parameters.flatMap((shape, index) =>
      shape ? faultsOf(args[index], shape, `argument ${index + 1}`, "") : [],
    );
    return fault === undefined ? undefined : new InputError("BAD_OPTION", { place: name, problem: fault });
  };
  return new Proxy(exported, {
    apply(target, self, args: unknown[]): unknown {
      const refusal = refusalOf(args);
      if (refusal === undefined) return target.apply(self, args);
      if (signature.isAsync) return Promise.reject(refusal);
      throw refusal;
    },
    construct(target, args: unknown[], newTarget): object {
      const refusal = refusalOf(args);
      if (refusal !== undefined) throw refusal;
      return Reflect.construct(target, args, newTarget) as object;
    },
  });
}

/** A misspelt name comes first, because it explains why another is missing. */
function faultsOf(value: unknown, shape: Shape, subject: string, prefix: string): string[] {
  if (value === undefined) return shape.isOptional ? [] : [`${subject} is missing. Give ${wanted(shape)}.`];
  const kind = kindOf(value);
  if (shape.kinds.length > 0 && !shape.kinds.some((allowed) => allowed === kind))
    return [`${subject} cannot be of type ${kind}. Give ${wanted(shape)}.`];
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
      const wayOut = meant ? `Did you mean ${meant}?` : `The options are ${names.join(", ")}.`;
      return `there is no option ${quote(prefix + name)}. ${wayOut}`;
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
