/** How a node is started: by a container's command, by a script, or by hand with a configuration file. */
import { posix } from "node:path";

import { readEnvFile } from "./compose/environment";
import { type Argument, type Container, isBesuImage, isOfficialImage } from "./container";
import { isFile, isWithin, peek } from "./disk";
import { containerView, type FileView, type Mount } from "./file-view";
import type { Reading } from "./reading";
import {
  type Command,
  commandsOf,
  type Environment,
  programIndex,
  programOf,
  type Script,
  sourcedBy,
  startsBesu,
} from "./shell";
import { splitWords } from "./shell-words";
import { isKnown, linesOf, type Place, type Text, UNKNOWN } from "./text";

export interface Launch {
  readonly name: string;
  readonly place: Place;
  /** Besu's arguments. */
  readonly words: readonly Text[];
  readonly environment: Environment;
  readonly files: FileView;
  readonly container?: Container;
  /** Whether the words go through the entry script of Besu's image. */
  readonly hasImageEntry?: boolean;
  /** Set if all that is known is a configuration file, so that its user may add flags. */
  readonly isByHand?: boolean;
  /** Set if all that is known is a data folder. */
  readonly isBare?: boolean;
}

export const IMAGE_HOME = "/opt/besu";
const SHELL = /^(ba|da|a|z)?sh$/;
const MAX_SCRIPTS = 20;
/** A blank, a comment, or an assignment of one line that runs nothing. */
const PLAIN_LINE = /^\s*(#.*|(export\s+)?\w+=[^(`\\]*)?$/;

/** @param others The containers beside it, which may prepare its files. */
export async function containerLaunch(
  container: Container,
  others: readonly Container[],
  reading: Reading,
): Promise<Launch | undefined> {
  const {
    name,
    place,
    entrypoint,
    command = [],
    environment,
    mounts,
    workingFolder = IMAGE_HOME,
  } = container;
  const isBesu =
    isBesuImage(container.image) || command.some(({ text }) => /^--(genesis-file|data-path)\b/.test(text));
  const hasImageEntry =
    entrypoint === undefined &&
    (isOfficialImage(container.image) || (isBesu && (command[0]?.text ?? "-").startsWith("-")));
  // The entry script joins its arguments and splits them again.
  const resplit = (word: Argument): Text[] =>
    /^--\S+\s+\S/.test(word.text) && !/[=$]/.test(word.text)
      ? splitWords(word.text).map((text) => ({ ...word, text }))
      : [word];
  const written = hasImageEntry
    ? [{ text: "besu", place }, ...command.flatMap(resplit)]
    : [...(entrypoint ?? []), ...command];
  const words = rejoined(written.slice(Math.max(0, programIndex(written))));

  const scripts = containerView({ mounts, folder: "/", copies: [], mayBeMade: () => false });
  const commands = await follow({ words, environment, folder: workingFolder, files: [] }, scripts, reading, {
    left: MAX_SCRIPTS,
  });
  const starts = commands.filter(startsBesu);
  const start = starts.at(-1);
  if (start === undefined) {
    const isUnseen =
      isBesu && !commands.some((each) => programOf(each).startsWith("besu")) && commands.length === 1;
    if (!isUnseen) return undefined;
    const words = {
      problem: `How ${name} starts Besu could not be followed, so only its variables and ports were checked`,
    };
    reading.report("NODE_NOT_FOLLOWED", place, words, { node: container, severity: "note" });
    return {
      name,
      place,
      container,
      environment,
      words: [{ text: UNKNOWN, place }],
      files: () => ({ status: "unknown" }),
    };
  }

  const rest = commands.filter((each) => !starts.includes(each));
  const isCopy = (each: Command): boolean => /^(cp|ln|mv|install)$/.test(programOf(each));
  const copies = rest.filter(isCopy).flatMap(({ words: [, ...all], folder }) => {
    const paths = all.flatMap(({ text }) => (text.startsWith("-") ? [] : posix.resolve(folder, text)));
    return paths.slice(0, -1).map((from) => [from, paths.at(-1) ?? ""] as const);
  });
  const touched = rest
    .filter(
      (each) =>
        !isCopy(each) &&
        !/^(mkdir|chown|chmod|ls|cd|cat|echo|if|elif|while|until|test|\[\[?)$/.test(programOf(each)),
    )
    .flatMap((each) => each.words.slice(1).map(({ text }) => text))
    .concat(
      rest.flatMap(({ files }) => files),
      copies.flatMap(([, to]) => (isKnown(to) ? [] : to)),
    );
  const isPlainImage = isOfficialImage(container.image) && container.build?.isFollowed !== false;
  const mayBeMade = (file: string, mount: Mount | undefined): boolean =>
    touched.some((text) => text.endsWith(posix.basename(file)) || (text.startsWith("/") && !isKnown(text))) ||
    (mount === undefined || mount.isCopy
      ? !isPlainImage
      : others.some((other) => mayFill(other, container, mount, posix.basename(file))));
  const files = containerView({ mounts, folder: start.folder, copies, mayBeMade });
  return {
    name,
    place,
    container,
    hasImageEntry,
    files,
    environment: start.environment,
    words: commonWords(starts),
  };
}

/** Compose splits `$(hostname -i)` at its space. It is one mistake, and not two. */
function rejoined(words: readonly Argument[]): Argument[] {
  const joined: Argument[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    if (last && /^\S*\$\([^)]*$|^[^\s`]*`[^`]*$/.test(last.text))
      joined.splice(-1, 1, { ...last, text: `${last.text} ${word.text}` });
    else joined.push(word);
  }
  return joined;
}

/** Whether `other` may write what `container` reads through `mount`. */
function mayFill(other: Container, container: Container, { source }: Mount, fileName: string): boolean {
  if (other === container || source === undefined) return false;
  const lines = [...(other.entrypoint ?? []), ...(other.command ?? [])].flatMap(({ text }) =>
    text.split(/[\n;&]/),
  );
  const writesIt = lines.some(
    (line) => /\b(cp|mv|ln)\s|>|--to\b/.test(line) && line.includes(`/${fileName}`),
  );
  return other.mounts.some(({ source: theirs, isReadOnly }) => {
    if (isReadOnly || theirs === undefined) return false;
    if ("volume" in source) return "volume" in theirs && theirs.volume === source.volume;
    const isPreparer =
      container.dependsOn.includes(other.name) &&
      !other.ports.length &&
      /init|setup|gen|prepare|config/i.test(other.name);
    return (isPreparer || writesIt) && "path" in theirs && isWithin(source.path, theirs.path);
  });
}

/** If a script starts Besu in several branches, only what they agree on is known. */
function commonWords(starts: readonly Command[]): Text[] {
  const [program, ...words] = starts.at(-1)?.words ?? [];
  if (starts.length === 1 || program === undefined) return words;
  const isCommon = ({ text }: Text): boolean =>
    starts.every((each) => each.words.some((word) => word.text === text));
  const kept = words.map((word) =>
    isCommon(word) ? word : { ...word, text: word.text.replace(/(?<==).*|^[^-].*/s, UNKNOWN) },
  );
  return [...kept, { text: UNKNOWN, place: program.place }];
}

/** The commands that `command` comes to, through `sh -c` and through scripts on this disk. */
async function follow(
  command: Command,
  view: FileView,
  reading: Reading,
  budget: { left: number },
): Promise<Command[]> {
  const script = budget.left > 0 ? await scriptOf(command, view, reading) : undefined;
  if (script === undefined) return [command];
  budget.left--;
  const commands: Command[] = [];
  for (const each of await sourcingCommands(script, command, view, reading))
    commands.push(...(await follow(each, view, reading, budget)));
  return commands;
}

/** A script's commands, with the variables of the files that it loads. */
export async function sourcingCommands(
  script: Script,
  start: Pick<Command, "environment" | "folder">,
  view: FileView,
  reading: Reading,
): Promise<Command[]> {
  const commands = commandsOf(script, start);
  const sourced = new Map<string, Environment>();
  for (const written of commands.flatMap((command) => sourcedBy(command) ?? [])) {
    const { file = "" } = view(written);
    // Anything but plain assignments could set more than is seen.
    if (isFile(file) && linesOf(await peek(file)).every((line) => PLAIN_LINE.test(line)))
      sourced.set(written, await readEnvFile(file, (name) => start.environment.get(name)?.text, reading));
  }
  return sourced.size === 0 ? commands : commandsOf({ ...script, sourced }, start);
}

async function scriptOf(
  { words, folder }: Command,
  view: FileView,
  reading: Reading,
): Promise<Script | undefined> {
  const isShell = SHELL.test(programOf({ words }));
  const at = isShell ? words.findIndex(({ text }, index) => index > 0 && !/^-|^pipefail$/.test(text)) : 0;
  const word: Argument | undefined = words[at];
  if (
    word === undefined ||
    !(isShell || /\//.test(word.text)) ||
    (programOf({ words }).startsWith("besu") && !word.text.endsWith(".sh"))
  )
    return undefined;
  const passed = words.slice(at + 1);
  const parameters = passed.map(({ text }) => text);
  // A flag that comes in through "$@" is mended where it was written.
  const origin = (part: string): Place | undefined => passed.find(({ text }) => text === part)?.place;
  if (isShell && words.slice(1, at).some(({ text }) => /^-\w*c/.test(text)))
    return {
      text: word.text,
      parameters: parameters.slice(1),
      placeOf: (part) => origin(part) ?? word.placeOf?.(part) ?? word.place,
    };
  const inside = posix.resolve(folder, word.text);
  const { status, file } = view(inside);
  const text =
    status === "found" && isFile(file) && (isShell || /(\.sh|entrypoint)$/.test(file))
      ? await reading.text(file)
      : undefined;
  if (text === undefined || file === undefined) return undefined;
  reading.claimed.add(file);
  return {
    text,
    parameters,
    folder: posix.dirname(inside),
    placeOf: (part, line) => origin(part) ?? { file, line: line + 1 },
  };
}
