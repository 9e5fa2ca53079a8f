/** `bindings.json`: the values that an import used, with nothing secret. With it, anybody gets the same genesis. */
import { existsSync } from "node:fs";
import path from "node:path";

import type { NetworkFile } from "../model";
import { readBindingsFile, type TemplateBinding } from "./bindings";
import { type BoundKey, readPublicKeyBinding } from "./keys";
import { Problems } from "./problems";
import type { Scope } from "./scope";

const RECORD_FILE = "bindings.json";

export function recordOf(scope: Scope): NetworkFile {
  const variables = [...scope.values()];
  const bindings = variables.flatMap(({ name, type, value }): [string, TemplateBinding][] => {
    if (value === undefined) return [];
    const text = type === "key" ? (value.key?.publicKey ?? value.text) : value.text;
    return [[name, text ?? { properties: Object.fromEntries(value.properties) }]];
  });
  const generated = variables.filter(({ value }) => value?.source === "generated").map(({ name }) => name);
  const record = { version: 1, variableBindings: Object.fromEntries(bindings), generated };
  return { path: RECORD_FILE, content: `${JSON.stringify(record, null, 2)}\n` };
}

/** The keys that an import made in this folder, so that the same import again makes no others. */
export async function earlierKeys(folder: string): Promise<(name: string) => BoundKey | undefined> {
  const file = path.join(folder, RECORD_FILE);
  const record = existsSync(file) ? await readBindingsFile(file) : {};
  const bindings = new Problems().cursor(record.variableBindings);
  return (name) => {
    if (!Array.isArray(record.generated) || !record.generated.includes(name)) return undefined;
    const key = readPublicKeyBinding(bindings.child(name));
    return key === "absent" ? undefined : key;
  };
}
