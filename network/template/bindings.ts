/** What the user gives for a template's variables, in either of ChainLaunch's forms or in ours. */
import path from "node:path";

import type { Code } from "../../base/codes/all";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject, type JsonObject } from "../../input/json";
import { readDataFile, type TemplateDocument } from "./document";
import type { Problems } from "./problems";

/**
 * A simple variable takes its value. A key takes an address, a public key, the path of a key file or "generate", or
 * says which of these it is. A node or an organization takes `properties`.
 */
export type TemplateBinding =
  | string
  | number
  | bigint
  | { readonly ethereumAddress: string }
  | { readonly publicKey: string }
  | { readonly keyFile: string }
  | { readonly generate: true }
  | { readonly properties: Readonly<Record<string, string | number | bigint>> };

export interface BindingSources {
  /** JSON or YAML: a list of bindings, or each under its variable's name. Its paths start from its own folder. */
  readonly bindingsFile?: string | undefined;
  /** These win over the file's, and the file's over any that came with the template. */
  readonly bindings?: Readonly<Record<string, TemplateBinding>> | undefined;
}

export interface Binding {
  readonly entry: Cursor;
  /** Where its paths start. */
  readonly folder: string;
}

export interface Bindings {
  readonly byName: ReadonlyMap<string, Binding>;
  /** ChainLaunch's `overrides.networkName`. */
  readonly networkName: Cursor | undefined;
}

export async function readBindings(
  { request, folder }: TemplateDocument,
  { bindingsFile, bindings = {} }: BindingSources,
  problems: Problems,
): Promise<Bindings> {
  const requests: [JsonObject, string][] = [[{ ...request, version: 1 }, folder]];
  if (bindingsFile !== undefined)
    requests.push([await readBindingsFile(bindingsFile), path.dirname(bindingsFile)]);
  requests.push([{ variableBindings: bindings }, "."]);

  const byName = new Map<string, Binding>();
  let networkName: Cursor | undefined;
  for (const [body, start] of requests) {
    const top = problems.cursor(body);
    if (!top.checkVersion()) continue;
    for (const [name, entry] of named(top.child("variableBindings"), problems))
      byName.set(name, { entry, folder: start });
    const name = top.child("overrides").child("networkName");
    if (name.isGiven && name.value !== "") networkName = name;
  }
  return { byName, networkName };
}

export async function readBindingsFile(file: string): Promise<JsonObject> {
  const value = await readDataFile(file);
  const isRequest = isJsonObject(value) && (value.variableBindings ?? value.overrides) !== undefined;
  return isRequest ? value : { variableBindings: value };
}

function named(given: Cursor, problems: Problems): Map<string, Cursor> {
  const wanted = "a list of bindings, or each under its variable's name";
  if (!Array.isArray(given.value)) return new Map(given.isGiven ? given.entries(wanted) : []);
  const entries = new Map<string, Cursor>();
  for (const item of given.items(wanted)) {
    const name = item.child("variableName").text("the name of a variable");
    if (name === undefined) continue;
    if (entries.has(name))
      item.refuse("DUPLICATE_KEY", { problem: "This variable is bound twice", fix: "Keep one binding" });
    entries.set(name, problems.cursor(item.value, ["variableBindings", name]));
  }
  return entries;
}

const STORED_IDS = [
  ["KEY_NOT_FOUND", "existingKeyId", "keyId"],
  ["NODE_NOT_FOUND", "existingNodeId", "nodeId"],
  ["ORG_NOT_FOUND", "existingOrgId", "organizationId"],
] as const;

/** ChainLaunch's code for a binding that names a row of a database which does not have it. */
export function storedIdCode(binding: Cursor): Code | undefined {
  return STORED_IDS.find(([, ...keys]) => keys.some((key) => Boolean(binding.child(key).value)))?.[0];
}
