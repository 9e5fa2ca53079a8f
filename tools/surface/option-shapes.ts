/** Reads from the built declarations which options each export takes, for `base/check-options.ts` to enforce. */
import ts from "typescript";

import type { Kind, Shape, Signature } from "../../base/check-options";
import { openBuiltExports } from "./source";

const OPTIONS_TYPE = /(Options|Request)$/;
/** Errors take the platform's options, and `definePrecompile` checks its own against the ABI. */
const UNCHECKED = /Error$|^definePrecompile$/;

const KINDS_BY_FLAG: readonly [ts.TypeFlags, Kind][] = [
  [ts.TypeFlags.StringLike, "string"],
  [ts.TypeFlags.NumberLike, "number"],
  [ts.TypeFlags.BigIntLike, "bigint"],
  [ts.TypeFlags.BooleanLike, "boolean"],
  [ts.TypeFlags.Null, "null"],
];

export function readSignatures(): Record<string, Signature> {
  const { checker, symbols } = openBuiltExports({ strict: true, lib: ["lib.es2023.d.ts"] });

  const signatures: Record<string, Signature> = {};
  for (const exported of symbols.toSorted((one, other) => (one.name < other.name ? -1 : 1))) {
    const type = checker.getTypeOfSymbol(exported);
    const [signature, overload] = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    if (!signature || overload || UNCHECKED.test(exported.name)) continue;
    const parameters = signature.parameters.map((parameter) => parameterShape(checker, parameter));
    const isAsync = signature.getReturnType().getSymbol()?.name === "Promise";
    if (parameters.some((shape) => shape !== null)) signatures[exported.name] = { isAsync, parameters };
  }
  return signatures;
}

/**
 * Options are a parameter whose type is named so, or one that may be left out, as may each of its fields.
 * The parameter's own name counts for nothing. The others are data, which may hold more than its type names.
 */
function parameterShape(checker: ts.TypeChecker, parameter: ts.Symbol): Shape | null {
  const type = checker.getTypeOfSymbol(parameter).getNonNullableType();
  const isOptional = checker.isOptionalParameter(parameter.valueDeclaration as ts.ParameterDeclaration);
  const isOptions = isNamedAsOptions(type) || (isOptional && hasOnlyOptionalFields(type));
  return isOptions && !type.isUnion()
    ? { isOptional, kinds: ["object"], options: optionsOf(checker, type) }
    : null;
}

function optionsOf(checker: ts.TypeChecker, type: ts.Type): Record<string, Shape> {
  const shapes = type.getProperties().map((property): [string, Shape] => {
    const all = membersOf(checker.getTypeOfSymbol(property));
    const members = all.filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
    const kinds = members.map((member) => kindOf(checker, member));
    const nested = members.find((member) => isNamedAsOptions(member) || isPlainSettings(checker, member));
    const shape = {
      isOptional: members.length < all.length || (property.flags & ts.SymbolFlags.Optional) !== 0,
      kinds: kinds.every((kind) => kind !== undefined) ? [...new Set(kinds)] : [],
      ...(nested && { options: optionsOf(checker, nested) }),
    };
    return [property.name, shape];
  });
  return Object.fromEntries(shapes);
}

function isNamedAsOptions(type: ts.Type): boolean {
  return OPTIONS_TYPE.test((type.aliasSymbol ?? type.getSymbol())?.name ?? "");
}

function hasOnlyOptionalFields(type: ts.Type): boolean {
  const properties = type.getProperties();
  return properties.length > 0 && properties.every(({ flags }) => flags & ts.SymbolFlags.Optional);
}

/** Such as a `Partial` of some numbers, where a misspelt name would go unnoticed. */
function isPlainSettings(checker: ts.TypeChecker, type: ts.Type): boolean {
  const isPlain = (property: ts.Symbol): boolean =>
    membersOf(checker.getTypeOfSymbol(property)).every(({ flags }) => !(flags & ts.TypeFlags.Object));
  return hasOnlyOptionalFields(type) && type.getProperties().every(isPlain);
}

function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

/** Undefined for a type that values of several kinds fit, such as `Iterable` or a type parameter. */
function kindOf(checker: ts.TypeChecker, type: ts.Type): Kind | undefined {
  const primitive = KINDS_BY_FLAG.find(([flag]) => type.flags & flag);
  if (primitive) return primitive[1];
  if (checker.isArrayLikeType(type) && !(type.flags & ts.TypeFlags.Any)) return "array";
  if (type.getCallSignatures().length > 0) return "function";
  const isIterable = type.getProperties().some(({ name }) => name.startsWith("__@iterator"));
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive | ts.TypeFlags.Intersection);
  return isObject && !isIterable ? "object" : undefined;
}
