/** Which description a run follows: the caller's, a file's, or the one that the folder keeps. */
import { existsSync, statSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { readText } from "../../input/read-text";
import type { NetworkDescription } from "../description";
import { DESCRIPTION_FILE, LOCK_FILE, SCHEMA_FILE } from "../layout";
import type { NetworkFile } from "../model";
import { type CheckedDescription, checkNetworkDescription, readNetworkDescription } from "./read";

type Setting = "name" | "consensus" | "mode" | "chainId" | "fork" | "fees";
type Quantity = "blockPeriod" | "requestTimeout" | "epochLength" | "gasLimit";
type Count = "validators" | "rpcNodes" | "bootnodes";

/** The settings that fit in a flag, each as a value or as text. `band` stands for `ports.band`. */
export type NetworkOverrides = Readonly<
  Partial<Record<Setting | Quantity | Count | "band", string | number | bigint | undefined>>
>;

export interface DescriptionSource {
  /** A network file, in YAML or JSON. */
  readonly file?: string | undefined;
  /** In place of a file. Its paths start from the working directory. */
  readonly description?: NetworkDescription | undefined;
  /** Public files or cryptogen lists, beside any that the description names. */
  readonly organisationFiles?: readonly string[] | undefined;
  /** These win over the description. With no other source, the folder's own `network.yaml` is followed, and these are saved in it. */
  readonly overrides?: NetworkOverrides | undefined;
}

export interface LoadedDescription extends CheckedDescription {
  /** The folder's own description, if it has to be written. */
  readonly ownFile?: NetworkFile;
  readonly organisationFiles?: readonly string[];
}

const FIRST_DESCRIPTION = `# yaml-language-server: $schema=${SCHEMA_FILE}
# Edit this, and run "quorate network create" again. Adding a node keeps the genesis, the keys and the ports.
version: 2
validators: 4
rpcNodes: 1
`;

export async function loadDescription(source: DescriptionSource, folder: string): Promise<LoadedDescription> {
  const { file, description, organisationFiles = [], overrides: { band, ...settings } = {} } = source;
  if (file !== undefined && description !== undefined)
    throw new InputError("BAD_USAGE", {
      problem: "Both a file and a description were given",
      fix: "Give one",
    });
  const given = { ...settings, ports: { band } };
  const overrides = checkNetworkDescription(given, () => "").description;
  const own = path.join(folder, DESCRIPTION_FILE);
  const exists = existsSync(own);

  if ((file ?? description ?? organisationFiles[0]) !== undefined) {
    const checked =
      file === undefined ? checkNetworkDescription(description ?? {}) : await readNetworkDescription(file);
    const isPassedOver = exists && (file === undefined || !isSameFile(own, file));
    if (isPassedOver && (file ?? description) === undefined) {
      const words = {
        problem: `${folder} follows ${own}`,
        fix: `List the organisations' files there, or choose another folder with ${option("out")}`,
      };
      throw new InputError("CONFLICTING_OPTIONS", words);
    }
    const words = {
      problem: "This was not followed, but a run with no file would go back to it",
      fix: "Delete it, or bring it up to date",
    };
    const stale: Finding = warning("DESCRIPTION_PASSED_OVER", words, own);
    const findings = [...checked.findings, ...(isPassedOver ? [stale] : [])];
    return { ...overridden(checked, overrides), organisationFiles, findings };
  }

  if (!exists && existsSync(path.join(folder, LOCK_FILE))) {
    const words = {
      problem: `${folder} was made from files that are kept elsewhere`,
      fix: `Name them again, or choose another folder with ${option("out")}`,
    };
    throw new InputError("DESCRIPTION_MISSING", words);
  }
  const base = exists ? await readNetworkDescription(own) : checkNetworkDescription({ version: 2 }, () => "");
  const text = exists ? (await readText(own)).text : FIRST_DESCRIPTION;
  const content = await withSettings(text, base.description, overrides);
  const isSaved = exists && content === text;
  return {
    ...overridden(base, overrides),
    ...(!isSaved && { ownFile: { path: DESCRIPTION_FILE, content } }),
  };
}

function isSameFile(one: string, other: string): boolean {
  const [first, second] = [statSync(one), statSync(other)];
  return first.dev === second.dev && first.ino === second.ino;
}

function overridden(base: CheckedDescription, overrides: NetworkDescription): CheckedDescription {
  for (const key of ["validators", "rpcNodes", "bootnodes"] as const) {
    if (overrides[key] === undefined || !Array.isArray(base.description[key])) continue;
    const problem = `The ${key} are listed by name, so a count cannot stand for them`;
    throw new InputError("CONFLICTING_OPTIONS", {
      place: base.placeOf([key]),
      problem,
      fix: "Change the list",
    });
  }
  const ports = { ...base.description.ports, ...overrides.ports };
  return { ...base, description: { ...base.description, ...overrides, ports } };
}

async function withSettings(
  text: string,
  present: NetworkDescription,
  overrides: NetworkDescription,
): Promise<string> {
  const { ports, ...settings } = overrides;
  const changed = Object.entries(settings as Record<string, string | number | bigint>).filter(
    ([key, value]) => value !== present[key as keyof typeof settings],
  );
  const edits = changed.map(([key, value]) => ({
    path: [key],
    value: String(value),
  }));
  if (ports?.band !== undefined && ports.band !== present.ports?.band)
    edits.push({ path: ["ports", "band"], value: String(ports.band) });
  return edits.length === 0 ? text : (await import("../../input/yaml-edit")).editYaml(text, edits);
}
