/** Follows a start script far enough to see what it starts, with which variables, and in which folder. */
import { posix } from "node:path";

import { ShellReader } from "./shell-words";
import { isKnown, type Place, type Text, UNKNOWN } from "./text";

export type Environment = ReadonlyMap<string, Text>;

export interface Command {
  /** The program and its arguments. */
  readonly words: readonly Text[];
  readonly environment: Environment;
  /** The working folder, with `/`. */
  readonly folder: string;
  /** The files that it redirects to. */
  readonly files: readonly string[];
}

export interface Script {
  readonly text: string;
  /** @param line From 0. */
  readonly placeOf: (word: string, line: number) => Place;
  readonly parameters: readonly string[];
  readonly folder?: string | undefined;
  /** The variables of the files that it loads with `source`, by their paths. */
  readonly sourced?: ReadonlyMap<string, Environment>;
}

/** Words that only lead up to the program. */
const PREFIXES = /^(exec|nohup|sudo|env|time|command|then|else|do|!|\{|\}|export|local|readonly)$/;
/** Programs that run the rest of their arguments, after some of their own. */
const WRAPPERS = /^(setpriv|gosu|su-exec|runuser|tini|dumb-init|nice|ionice|taskset|sudo|env|stdbuf|setsid)$/;
const BESU = /^besu(-untuned|-entry\.sh|\.bat)?$/;
const ASSIGNMENT = /^([A-Za-z_]\w*)(\+?)=(.*)$/s;

/** Every command, whichever branch it is in. A variable that a branch or a loop sets becomes unknown. */
export function commandsOf(script: Script, start: Pick<Command, "environment" | "folder">): Command[] {
  const environment = new Map(start.environment);
  const variables = new Map([...environment].map(([name, { text }]) => [name, text]));
  let { folder } = start;
  let depth = 0;
  let exportsAll = false;
  let hasUnseenVariables = false;
  const reader = new ShellReader(script.text.replace(/\r\n?/g, "\n"), {
    valueOf: (name) => (name === "PWD" ? folder : variables.get(name)),
    parameters: script.parameters,
    scriptFolder: script.folder,
  });

  const commands: Command[] = [];
  for (let read = reader.next(); read !== undefined; read = reader.next()) {
    const all = read.words.map(({ text, line }) => ({ text, place: script.placeOf(text, line) }));
    const first = programIndex(all);
    const [lead, words]: [Text[], Text[]] = first < 0 ? [all, []] : [all.slice(0, first), all.slice(first)];
    const assigned = lead.flatMap(({ text, place }): [string, Text][] => {
      const [, name, plus, value = ""] = ASSIGNMENT.exec(text) ?? [];
      if (name === undefined) return [];
      const isConditional = depth > 0 && words.length === 0;
      return [
        [name, { text: isConditional ? UNKNOWN : (plus ? (variables.get(name) ?? "") : "") + value, place }],
      ];
    });
    const [program, argument] = words.map(({ text }) => text);

    if (program === undefined) {
      for (const [name, value] of assigned) {
        variables.set(name, value.text);
        if (exportsAll || lead[0]?.text === "export" || environment.has(name)) environment.set(name, value);
      }
    } else if (/^(if|for|while|until|case)$/.test(program)) {
      depth++;
      if (program === "for" && argument !== undefined) variables.set(argument, UNKNOWN);
    } else if (/^(fi|done|esac)$/.test(program)) {
      depth = Math.max(0, depth - 1);
    } else if (program === "cd" || program === "pushd") {
      folder = isKnown(argument) && argument !== "-" ? posix.resolve(folder, argument) : UNKNOWN;
    } else if (program === "popd") {
      folder = start.folder;
    } else if (program === "set" && /^[-+]\w*a/.test(argument ?? "")) {
      exportsAll = argument?.startsWith("-") === true;
    }
    const file = sourcedBy({ words, folder });
    const loaded = file === undefined ? new Map<string, Text>() : script.sourced?.get(file);
    hasUnseenVariables ||= loaded === undefined;
    for (const [name, value] of loaded ?? []) {
      variables.set(name, value.text);
      environment.set(name, value);
    }
    // Any option may have been set there.
    if (hasUnseenVariables && words[0] && startsBesu({ words })) words.push({ ...words[0], text: UNKNOWN });
    if (program !== undefined)
      commands.push({
        words,
        environment: new Map([...environment, ...assigned]),
        folder,
        files: read.files,
      });
  }
  return commands;
}

/** The file that a command loads variables from, if it does. */
export function sourcedBy({
  words: [program, file],
  folder,
}: Pick<Command, "words" | "folder">): string | undefined {
  return file && /^(source|\.)$/.test(program?.text ?? "") ? posix.resolve(folder, file.text) : undefined;
}

/** Where the program is among a command's words, or -1 if it only sets variables. */
export function programIndex(words: readonly Text[]): number {
  const names = words.map(({ text }) => (ASSIGNMENT.test(text) ? "=" : posix.basename(text)));
  const first = names.findIndex((name) => name !== "=" && !PREFIXES.test(name));
  if (!names.slice(0, first + 1).some((name) => WRAPPERS.test(name))) return first;
  // In `gosu besu besu`, the first is the user.
  const besu = names.findIndex(
    (name, index) =>
      BESU.test(name) && !BESU.test(names[index + 1] ?? "") && !/^--?(u|user)$/.test(names[index - 1] ?? ""),
  );
  return Math.max(first, besu);
}

export function programOf({ words }: Pick<Command, "words">): string {
  return posix.basename(words[0]?.text ?? "");
}

const NOT_A_NODE =
  /^(blocks|public-key|password|rlp|operator|validate-config|storage|txparse|generate-completion|-h|--help|-V|--version)$/;

/** Whether it starts a Besu node, and not one of Besu's tools. */
export function startsBesu(command: Pick<Command, "words">): boolean {
  const isTool = command.words.some(
    ({ text }, index) =>
      NOT_A_NODE.test(text) && !/^--[\w-]+-(path|file)$/.test(command.words[index - 1]?.text ?? ""),
  );
  return BESU.test(programOf(command)) && !isTool;
}
