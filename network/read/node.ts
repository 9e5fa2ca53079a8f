/** One node, with the files that Besu would open for it. */
import path, { posix } from "node:path";

import { quote } from "../../base/errors";
import type { Release } from "../../consensus/rules/releases/release";
import { parseJson } from "../../input/json";
import { locateJsonPaths } from "../../input/json-outline";
import { isBesuImage, releaseOfImage } from "./container";
import { isFile } from "./disk";
import { type Located, mountOf, LOCATION_UNKNOWN } from "./file-view";
import { IMAGE_HOME, type Launch } from "./launch";
import type { Reading } from "./reading";
import { fileSettings, flagSettings, type Setting, Settings, variableSettings } from "./settings";
import { isKnown, type Text, UNKNOWN } from "./text";

export interface PermissionList {
  readonly kind: "nodes" | "accounts";
  readonly file: string;
  /** All the keys of the file. */
  readonly settings: readonly Setting[];
}

export interface StartedNode extends Launch {
  readonly settings: Settings;
  /** That of its image, if the tag says. */
  readonly release: Release | undefined;
  readonly genesis: Located;
  /** Like `dataStore`, for the genesis file. */
  readonly genesisStore: string | undefined;
  readonly dataFolder: Located;
  /** The same for two nodes exactly if they keep their data in one place. Absent if no other could. */
  readonly dataStore: string | undefined;
  /** Where Besu looks, and that path as the node sees it. */
  readonly key: Located & { readonly written?: string };
  /** Absent if they cannot be told. */
  readonly staticNodes: readonly Text[] | undefined;
  readonly permissions: readonly PermissionList[];
}

/** Besu's image sets these, and a variable beats the configuration file. */
const IMAGE_VARIABLES = ["BESU_RPC_HTTP_HOST", "BESU_RPC_WS_HOST", "BESU_GRAPHQL_HTTP_HOST"];

export async function readNode(launch: Launch, reading: Reading): Promise<StartedNode> {
  const { container, files } = launch;
  const settings = await settingsOf(launch, reading);
  const dataPath =
    settings.get("data-path")?.text ?? (container && settings.isComplete ? IMAGE_HOME : undefined);
  const pathOf = (option: string, name: string): string | undefined =>
    settings.get(option)?.text ??
    (dataPath === undefined || !(settings.isComplete || launch.isBare)
      ? undefined
      : posix.join(dataPath, name));
  const locate = (written: string | undefined): Located => {
    const located = written === undefined ? LOCATION_UNKNOWN : files(written);
    return located.status === "found" ? claim(located, reading) : located;
  };
  const needed = (setting: Setting | undefined, written = setting?.text): Located =>
    neededFile(launch, setting, written, reading);

  const staticFile = settings.get("static-nodes-file");
  const staticNodes = staticFile
    ? needed(staticFile)
    : locate(pathOf("static-nodes-file", "static-nodes.json"));
  const permissions: PermissionList[] = [];
  for (const kind of ["nodes", "accounts"] as const) {
    const option = `permissions-${kind}-config-file`;
    if (!settings.isOn(`${option}-enabled`)) continue;
    const { status, file } = needed(
      settings.get(option) ?? settings.get(`${option}-enabled`),
      pathOf(option, "permissions_config.toml") ?? UNKNOWN,
    );
    const keys = status === "found" ? await fileSettings(file, reading) : undefined;
    if (keys && file !== undefined) permissions.push({ kind, file, settings: keys });
  }

  const keyPath = pathOf("node-private-key-file", "key");
  const isKeyElsewhere = !/^(localfile)?$/.test(settings.get("security-module")?.text ?? "");
  const genesisFile = settings.get("genesis-file");
  return {
    ...launch,
    settings,
    release: container && releaseOfImage(container),
    genesis: needed(genesisFile),
    genesisStore: genesisFile && storeOf(genesisFile.text, launch),
    dataFolder: dataPath === undefined ? LOCATION_UNKNOWN : files(dataPath),
    dataStore: dataPath === undefined ? undefined : storeOf(dataPath, launch),
    key: isKeyElsewhere ? LOCATION_UNKNOWN : { ...locate(keyPath), written: keyPath },
    staticNodes:
      staticNodes.status === "found"
        ? await readStaticNodes(staticNodes.file, reading)
        : staticNodes.status === "absent"
          ? []
          : undefined,
    permissions,
  };
}

function storeOf(written: string, { container, files }: Launch): string | undefined {
  if (container === undefined)
    return path.isAbsolute(written) && isKnown(written) ? written : files(written).file;
  const inside = posix.resolve(container.workingFolder ?? IMAGE_HOME, written);
  const { source, target = "", isCopy } = mountOf(inside, container.mounts) ?? {};
  const start = source && ("path" in source ? source.path : source.volume);
  return start && !isCopy && isKnown(inside) ? posix.join(start, posix.relative(target, inside)) : undefined;
}

async function settingsOf(launch: Launch, reading: Reading): Promise<Settings> {
  const { words, environment, container, place } = launch;
  const flags = flagSettings(words);
  const preset = isBesuImage(container?.image) ? IMAGE_VARIABLES : [];
  const given = [
    ...flags.filter(({ name, text }) => name !== "" || isKnown(text)),
    ...variableSettings(environment),
    ...variableSettings(new Map(preset.map((name) => [name, { text: "0.0.0.0", place }])), "image"),
  ];
  const hasAllFlags = flags.every(({ name, text }) => name !== "" || isKnown(text));
  const configuration = given.find(({ name }) => name === "config-file");
  if (configuration === undefined) return new Settings(given, hasAllFlags);
  const { status, file } = neededFile(launch, configuration, configuration.text, reading);
  if (launch.files(configuration.text).status === "unknown") {
    const words = {
      problem: `${quote(configuration.text)} is not in this folder, so none of the options in it were checked`,
      fix: "Check the folder that it comes from",
    };
    reading.report("NODE_NOT_FOLLOWED", configuration.place, words, { node: launch, severity: "note" });
  }
  const fromFile = status === "found" ? await fileSettings(file, reading) : undefined;
  if (file !== undefined && fromFile?.length === 0)
    reading.report(
      "FILE_INVALID",
      { file },
      {
        problem: "The file sets nothing, so Besu refuses to start",
        fix: "Add an option, or do without the file",
      },
    );
  return new Settings([...given, ...(fromFile ?? [])], hasAllFlags && fromFile !== undefined);
}

function claim(located: Located, reading: Reading): Located {
  if (located.file !== undefined) reading.claimed.add(located.file);
  return located;
}

/** A file without which Besu does not start. Once its absence is reported, nothing more is known of it. */
function neededFile(
  node: Launch,
  setting: Setting | undefined,
  written: string | undefined,
  reading: Reading,
): Located {
  if (setting === undefined || written === undefined) return LOCATION_UNKNOWN;
  const located = claim(node.files(written), reading);
  if (located.status === "unknown" || (located.status === "found" && isFile(located.file))) return located;
  const fact =
    located.file === undefined
      ? "no volume puts it in the container"
      : `there is no file ${reading.shown(located.file)}`;
  const fix = located.file === undefined ? "Mount it" : "Put it there, or correct the path";
  const words = {
    problem: `${setting.written} needs ${quote(written)}, but ${fact}, so Besu refuses to start`,
    fix,
  };
  reading.report("FILE_MISSING", setting.place, words, { node });
  return LOCATION_UNKNOWN;
}

export async function readStaticNodes(file: string, reading: Reading): Promise<Text[] | undefined> {
  const text = await reading.besuText(file);
  if (text === undefined || text.trim() === "") return text === undefined ? undefined : [];
  const list = await reading.parsed(file, (source) => parseJson(text, { source }));
  if (list === undefined) return undefined;
  if (!Array.isArray(list) || !list.every((item) => typeof item === "string")) {
    const words = {
      problem: `${path.basename(file)} is not a list of strings, so Besu refuses to start`,
      fix: 'Write it as ["enode://…", "enode://…"]',
    };
    reading.report("FILE_INVALID", { file, line: 1 }, words);
    return undefined;
  }
  const positions = locateJsonPaths(
    text,
    list.map((_, index) => [index]),
  );
  return list.map((item, index) => ({ text: item, place: { file, line: positions[index]?.line } }));
}
