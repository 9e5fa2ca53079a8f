/** The value of each variable: from its binding, or a new key, or its default. */
import { quote } from "../../base/errors";
import { suggestName } from "../../base/suggest";
import { option } from "../../base/terms";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject } from "../../input/json";
import { generateKeyPair } from "../keys";
import { type Binding, storedIdCode } from "./bindings";
import {
  type BoundKey,
  GENERATE,
  KEY_FORMS,
  parsePublicIdentity,
  readKeyBinding,
  readPublicKeyBinding,
} from "./keys";
import type { Problems } from "./problems";
import { isSimple, readSimpleValue, type Variable } from "./variables";

export interface Value {
  /** "missing" may have a key all the same, so that the rest of the template can be checked. */
  readonly source: "binding" | "default" | "generated" | "missing";
  /** What `${name}` gives. */
  readonly text?: string | undefined;
  readonly properties: ReadonlyMap<string, string>;
  readonly key?: BoundKey | undefined;
}

export interface ScopedVariable extends Variable {
  /** Absent if it is optional and nothing gives it one, which is a fault only where it is used. */
  readonly value: Value | undefined;
}

export type Scope = ReadonlyMap<string, ScopedVariable>;

export interface Resolution {
  readonly bindings: ReadonlyMap<string, Binding>;
  readonly generateKeys: boolean;
  /** The key that an earlier import into the same folder made for a variable. */
  readonly earlierKey: (name: string) => BoundKey | undefined;
  readonly problems: Problems;
}

const MISSING: Value = { source: "missing", properties: new Map() };

export async function resolveScope(variables: readonly Variable[], resolution: Resolution): Promise<Scope> {
  const { bindings, problems } = resolution;
  const names = variables.map(({ name }) => name);
  for (const [name, { entry }] of bindings) {
    if (!names.includes(name))
      entry.refuse("UNDECLARED_VARIABLE", {
        problem: `The template has no variable ${quote(name, 40)}`,
        fix: suggestName(name, names),
      });
  }
  const scope = new Map<string, ScopedVariable>();
  for (const variable of variables) {
    const binding = bindings.get(variable.name);
    const value =
      variable.type === "key"
        ? await keyValue(variable, binding, resolution)
        : otherValue(variable, variable.name, binding?.entry, problems);
    scope.set(variable.name, { ...variable, value });
  }
  return scope;
}

export function howToBind({ type }: Variable, name: string): string {
  if (type === "key")
    return `Add ${option("bindings", `${name}=KEY`)}, with ${KEY_FORMS}; or add ${option("generateKeys", true)}.`;
  return type && isSimple(type)
    ? `Add ${option("bindings", `${name}=VALUE`)}.`
    : `Add ${option("bindings", `${name}.PROPERTY=VALUE`)} for each property.`;
}

async function keyValue(
  variable: Variable,
  binding: Binding | undefined,
  { generateKeys, earlierKey, problems }: Resolution,
): Promise<Value | undefined> {
  const { name } = variable;
  const valueOf = (source: Value["source"], key: BoundKey | undefined): Value => {
    const known = key ?? generateKeyPair();
    const properties = new Map([["id", name], ...keyProperties(known)]);
    return { source: key ? source : "missing", text: known.address, properties, key: known };
  };

  const bound = binding?.entry.isGiven ? await readKeyBinding(binding, problems) : "absent";
  if (bound === GENERATE || (bound === "absent" && generateKeys))
    return valueOf("generated", earlierKey(name) ?? generateKeyPair());
  if (bound !== "absent") return valueOf("binding", bound);
  if (binding) {
    refuseEmpty(variable, name, binding.entry);
    return valueOf("missing", undefined);
  }
  const fallback = defaultOf(variable, name, problems);
  if (fallback === undefined) return variable.isRequired ? valueOf("missing", undefined) : undefined;
  const key = readPublicKeyBinding(fallback);
  if (key === "absent") fallback.expected("an address or a public key");
  return valueOf("default", key === "absent" ? undefined : key);
}

/** @param name With its parent's before it, for a property. */
function otherValue(
  variable: Variable,
  name: string,
  bound: Cursor | undefined,
  problems: Problems,
): Value | undefined {
  const { type } = variable;
  if (type === undefined) return MISSING;
  const given = bound ?? defaultOf(variable, name, problems);
  const source = bound ? "binding" : "default";
  if (!isSimple(type)) {
    const hasDefaults = variable.properties.some(({ declaration }) => declaration.child("default").isGiven);
    if (given === undefined && (variable.isRequired || !hasDefaults))
      return variable.isRequired ? MISSING : undefined;
    return compositeValue(variable, name, source, given, problems);
  }
  if (given === undefined) return variable.isRequired ? MISSING : undefined;
  const plain = isJsonObject(given.value) ? given.child("value") : given;
  if (!plain.isGiven) refuseEmpty(variable, name, given);
  const text = plain.isGiven ? readSimpleValue({ ...variable, name }, type, plain) : undefined;
  if (text === undefined) return MISSING;
  const key = type === "publicKey" || type === "ethereumAddress" ? parsePublicIdentity(text) : undefined;
  return { source, text, properties: new Map(key && keyProperties(key)), key };
}

function compositeValue(
  variable: Variable,
  name: string,
  source: Value["source"],
  given: Cursor | undefined,
  problems: Problems,
): Value {
  const listed = given?.child("properties");
  const holder = listed?.isGiven || source === "binding" ? listed : given;
  if (given && !holder?.isGiven) {
    refuseEmpty(variable, name, given);
    return MISSING;
  }
  const bound = new Map(holder?.entries("each property under its name"));
  const properties = new Map<string, string>();
  for (const property of variable.properties) {
    const value = otherValue(property, `${name}.${property.name}`, bound.get(property.name), problems);
    if (value?.source === "missing") return MISSING;
    if (value?.text !== undefined) properties.set(property.name, value.text);
  }
  for (const [property, entry] of bound) {
    if (!properties.has(property) && entry.isGiven) properties.set(property, entry.text("some text") ?? "");
  }
  // A node with a key can be a validator.
  const key = variable.type === "node" && holder ? readPublicKeyBinding(holder) : "absent";
  if (key === undefined) return MISSING;
  if (key === "absent") return { source, properties };
  return { source, properties: new Map([["id", name], ...properties, ...keyProperties(key)]), key };
}

/** As in ChainLaunch, a required variable has no use for one. */
function defaultOf(variable: Variable, name: string, problems: Problems): Cursor | undefined {
  const fallback = variable.declaration.child("default");
  if (!variable.isRequired) return fallback.isGiven ? fallback : undefined;
  const words = { problem: `${name} is required, and has no value`, fix: howToBind(variable, name) };
  problems.add("error", "MISSING_VARIABLE_BINDING", `variableBindings.${name}`, words);
  return undefined;
}

function refuseEmpty(variable: Variable, name: string, binding: Cursor): void {
  const code = storedIdCode(binding);
  const fault = code
    ? "is bound to an id in a ChainLaunch server's database"
    : "is bound to nothing that it can use";
  binding.refuse(code ?? "INVALID_VARIABLE_BINDING", {
    problem: `${name} ${fault}`,
    fix: howToBind(variable, name),
  });
}

function keyProperties({ address, publicKey }: BoundKey): [string, string][] {
  return [["ethereumAddress", address], ...(publicKey ? [["publicKey", publicKey] as [string, string]] : [])];
}
