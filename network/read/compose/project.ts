/** A Compose file with its override, what it includes, and what its services extend. */
import path from "node:path";

import { quote } from "../../../base/errors";
import type { Container } from "../container";
import { isFile, peek } from "../disk";
import type { Reading } from "../reading";
import { isKnown, type Text } from "../text";
import { readEnvFile, type Variables } from "./environment";
import { type ProjectContext, readService } from "./service";
import { ComposeValue, type Doubt } from "./value";

export interface Project {
  readonly file: string;
  readonly containers: readonly Container[];
  /** By the network's name on the host. */
  readonly subnets: readonly (Text & { readonly network: string })[];
  readonly doubts: readonly Doubt[];
}

export type OuterVariables = Readonly<Record<string, string | undefined>>;

/** In the order in which Compose looks for them. */
const DEFAULT_NAMES = ["compose.yaml", "compose.yml", "docker-compose.yaml", "docker-compose.yml"];
const MAX_LAYERS = 20;

/**
 * The Compose files of a folder. One that names another's services again is a variant of it, and is left out.
 * @param only The one file to read.
 */
export async function readProjects(
  reading: Reading,
  outer: OuterVariables,
  only?: string,
): Promise<Project[]> {
  const rank = (file: string): number => DEFAULT_NAMES.indexOf(path.basename(file)) + 1 || 5;
  const files = only ? [only] : await composeFiles(reading);
  const projects: Project[] = [];
  for (const file of files.toSorted((a, b) => rank(a) - rank(b))) {
    if (reading.claimed.has(file)) continue;
    const project = await readProject(file, outer, reading);
    const original = projects.find(
      (other) =>
        path.dirname(other.file) === path.dirname(file) &&
        other.containers.some(({ name }) => project.containers.some((each) => each.name === name)),
    );
    if (original === undefined) projects.push(project);
    else {
      const words = {
        problem: `This file names services of ${path.basename(original.file)} again, so it was left out`,
        fix: "Name it to have it checked",
      };
      reading.report("FILE_NOT_READ", { file }, words, { severity: "note" });
    }
  }
  return projects;
}

/** Those that are named so, and those under any other name that have services and speak of Besu. */
async function composeFiles(reading: Reading): Promise<string[]> {
  const files: string[] = [];
  for (const file of reading.filesNamed(/^(?!.*\.override\.).*\.ya?ml$/i)) {
    const isNamed = /compose/i.test(path.basename(file));
    const text = isNamed ? "" : await peek(file);
    if (isNamed || (/^services:/m.test(text) && /^\s+(image|command|entrypoint):.*besu/m.test(text)))
      files.push(file);
  }
  return files;
}

async function readProject(file: string, outer: OuterVariables, reading: Reading): Promise<Project> {
  const folder = path.dirname(file);
  const fromOutside: Variables = (name) =>
    name === "PWD" ? folder : Object.hasOwn(outer, name) ? outer[name] : undefined;
  const dotEnv = path.join(folder, ".env");
  const defaults = isFile(dotEnv) ? await readEnvFile(dotEnv, fromOutside, reading) : undefined;
  const variables: Variables = (name) => fromOutside(name) ?? defaults?.get(name)?.text;

  const opened = new Map<string, ComposeValue | undefined>();
  const open = async (each: string): Promise<ComposeValue | undefined> => {
    reading.claimed.add(each);
    if (!opened.has(each)) opened.set(each, await ComposeValue.read(each, variables, reading));
    return opened.get(each);
  };
  const referredTo = (value: ComposeValue): string | undefined => {
    if (!isKnown(value.text)) return undefined;
    const other = path.resolve(path.dirname(value.place.file), value.text);
    if (isFile(other)) return other;
    const words = {
      problem: `There is no ${reading.shown(other)}, so Compose starts nothing`,
      fix: "Correct the path",
    };
    reading.report("FILE_MISSING", value.place, words);
    return undefined;
  };
  const layersOf = async (service: ComposeValue, depth: number): Promise<ComposeValue[]> => {
    const base = service.get("extends");
    if (!base.isGiven) return [service];
    const other = base.get("file").isGiven ? referredTo(base.get("file")) : service.place.file;
    const name = base.text ?? base.get("service").text ?? "";
    const parent = other === undefined ? undefined : (await open(other))?.get("services").get(name);
    if (parent?.isGiven && depth < MAX_LAYERS) return [...(await layersOf(parent, depth + 1)), service];
    const words = {
      problem: `The service ${quote(name)} is not there or extends itself, so Compose starts nothing`,
      fix: "Correct its name",
    };
    if (parent) reading.report("FILE_INVALID", base.place, words);
    return [service];
  };

  const overrides = DEFAULT_NAMES.includes(path.basename(file)) ? ["yaml", "yml"] : [];
  const files = new Set([
    file,
    ...overrides.map((end) => file.replace(/ya?ml$/, `override.${end}`)).filter(isFile),
  ]);
  const documents: ComposeValue[] = [];
  for (const each of files) {
    const document = await open(each);
    if (document) documents.push(document);
    for (const item of document?.get("include").items ?? [])
      for (const value of item.text === undefined ? item.get("path").items : [item])
        files.add(referredTo(value) ?? file);
  }

  const sections = (key: string): [string, ComposeValue][] =>
    documents.flatMap((document) => document.get(key).entries);
  const networks = new Map(sections("networks"));
  const networkName = (key: string): string => {
    const network = networks.get(key);
    return network?.get("name").text ?? (network?.get("external").isGiven ? key : `${folder}_${key}`);
  };
  const context: ProjectContext = { file, variables, documents, networkName };
  const services = new Map<string, ComposeValue[]>();
  for (const [name, service] of sections("services"))
    services.set(name, [...(services.get(name) ?? []), ...(await layersOf(service, 0))]);

  const containers: Container[] = [];
  for (const [name, layers] of services) containers.push(await readService(name, layers, context, reading));
  const subnets = [...networks].flatMap(([key, network]) =>
    network
      .get("ipam")
      .get("config")
      .items.flatMap((item) => {
        const subnet = item.get("subnet").placed;
        return subnet ? { ...subnet, network: networkName(key) } : [];
      }),
  );
  const doubts = [...[...services.values()].flat(), ...networks.values()].flatMap((value) => value.doubts);
  return { file, containers, subnets, doubts };
}
