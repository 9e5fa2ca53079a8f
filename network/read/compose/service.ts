import path from "node:path";

import {
  type Argument,
  type Container,
  mountSource,
  parseMount,
  parsePorts,
  type PublishedPort,
} from "../container";
import { isFile } from "../disk";
import { withDockerfile } from "../dockerfile";
import type { Mount } from "../file-view";
import type { Reading } from "../reading";
import { splitWords } from "../shell-words";
import { isKnown, type Text, UNKNOWN } from "../text";
import { readEnvFile, type Variables } from "./environment";
import type { ComposeValue } from "./value";

export interface ProjectContext {
  readonly file: string;
  readonly variables: Variables;
  /** The whole of each of its files. */
  readonly documents: readonly ComposeValue[];
  /** A network's name on the host. */
  readonly networkName: (key: string) => string;
}

/** @param layers What it extends, itself, and what overrides it, in that order. */
export async function readService(
  name: string,
  layers: readonly ComposeValue[],
  project: ProjectContext,
  reading: Reading,
): Promise<Container> {
  const all = (key: string): ComposeValue[] => {
    const values = layers.map((layer) => layer.get(key));
    return values
      .slice(
        Math.max(
          0,
          values.findLastIndex(({ replaces }) => replaces),
        ),
      )
      .filter(({ isGiven }) => isGiven);
  };
  const last = (key: string): ComposeValue | undefined => all(key).at(-1);
  const items = (key: string): ComposeValue[] => all(key).flatMap((value) => value.items);

  const environment = new Map<string, Text>();
  for (const item of items("env_file"))
    for (const [key, value] of await envFileOf(item, project, reading)) environment.set(key, value);
  for (const [key, value] of all("environment").flatMap((each) => environmentOf(each, project)))
    environment.set(key, value);

  const mounts = [
    ...items("volumes").map(mountOf),
    ...["configs", "secrets"].flatMap((kind) => items(kind).map((item) => grantOf(kind, item, project))),
  ];
  const ports = items("ports").flatMap(portsOf);
  const addresses = all("networks").flatMap(({ entries }) =>
    entries.flatMap(([key, network]) => {
      const address = network.get("ipv4_address").placed;
      return address ? [[project.networkName(key), address] as const] : [];
    }),
  );
  const container: Container = {
    name,
    place: project.documents
      .map((document) => document.get("services").get(name))
      .find(({ isGiven }) => isGiven)?.place ?? { file: project.file },
    project: project.file,
    image: last("image")?.text,
    entrypoint: argumentsOf(last("entrypoint")),
    command: argumentsOf(last("command")),
    environment,
    mounts: [...new Map(mounts.map((mount) => [mount.target, mount])).values()],
    ports: [...new Map(ports.map((each) => [JSON.stringify({ ...each, place: 0 }), each])).values()],
    addresses: new Map(addresses),
    containerName: last("container_name")?.placed,
    networkMode: last("network_mode")?.text,
    workingFolder: last("working_dir")?.text,
    user: last("user")?.placed,
    organisation: all("labels")
      .flatMap((labels) => environmentOf(labels, project))
      .findLast(([key]) => /^(.*\.)?org(ani[sz]ation)?$/i.test(key))?.[1].text,
    profiles: last("profiles")?.names ?? [],
    dependsOn: all("depends_on").flatMap(({ names }) => names),
  };

  const build = last("build");
  if (build === undefined) return container;
  const context = path.resolve(folderOf(build), build.text ?? build.get("context").text ?? ".");
  return withDockerfile(
    container,
    context,
    path.resolve(context, build.get("dockerfile").text ?? "Dockerfile"),
    reading,
  );
}

const folderOf = (value: ComposeValue): string => path.dirname(value.place.file);

function argumentsOf(value: ComposeValue | undefined): Argument[] | undefined {
  return value?.items.flatMap((item) => {
    const words = value.isList ? [item.text ?? ""] : splitWords(item.text ?? "");
    const placeOf = (part: string): Text["place"] => item.placeOf(part.split(/[=\0]/)[0] ?? "");
    return words.map((text) => ({ text, place: value.isList ? item.place : placeOf(text), placeOf }));
  });
}

async function envFileOf(
  item: ComposeValue,
  { variables }: ProjectContext,
  reading: Reading,
): Promise<Map<string, Text>> {
  const written = item.text ?? item.get("path").text;
  if (!isKnown(written)) return new Map();
  const file = path.resolve(folderOf(item), written);
  if (isFile(file)) return readEnvFile(file, variables, reading);
  if (item.get("required").text !== "false") {
    const words = {
      problem: `There is no ${reading.shown(file)}, so Compose starts nothing`,
      fix: "Add the file, or take it out of env_file",
    };
    reading.report("FILE_MISSING", item.place, words);
  }
  return new Map();
}

/** A name without a value is passed on from Compose's own environment. */
function environmentOf(value: ComposeValue, { variables }: ProjectContext): [string, Text][] {
  const written = value.isList
    ? value.items.map((item) => {
        const [name = "", text] = (item.text ?? "").split(/=(.*)/s);
        return { name, text, place: item.place };
      })
    : value.entries.map(([name, { text, place }]) => ({ name, text, place }));
  return written.flatMap(({ name, place, text = variables(name) }) =>
    text === undefined ? [] : [[name, { text, place }]],
  );
}

function mountOf(item: ComposeValue): Mount {
  const { placed, place } = item;
  if (placed) return parseMount(placed, folderOf(item));
  return {
    source: mountSource(item.get("source").text ?? "", folderOf(item), item.get("type").text === "bind"),
    target: item.get("target").text ?? UNKNOWN,
    isReadOnly: item.get("read_only").text === "true",
    place,
  };
}

/** A config or a secret, which is a file that is mounted. */
function grantOf(kind: string, item: ComposeValue, { documents }: ProjectContext): Mount {
  const name = item.text ?? item.get("source").text ?? "";
  const file = documents
    .map((document) => document.get(kind).get(name).get("file"))
    .findLast(({ isGiven }) => isGiven);
  return {
    source: file && mountSource(file.text ?? UNKNOWN, folderOf(file), true),
    target: path.posix.resolve(kind === "secrets" ? "/run/secrets" : "/", item.get("target").text ?? name),
    isReadOnly: true,
    place: item.place,
  };
}

function portsOf(item: ComposeValue): PublishedPort[] {
  const [address = "", port = "", target = "", protocol = "tcp"] = [
    "host_ip",
    "published",
    "target",
    "protocol",
  ].map((key) => item.get(key).text);
  return parsePorts({ text: item.text ?? `[${address}]:${port}:${target}/${protocol}`, place: item.place });
}
