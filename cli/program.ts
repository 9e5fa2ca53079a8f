import { readdirSync } from "node:fs";
import path from "node:path";

import { Command } from "commander";

import { describeFileError } from "../base/file-error";
import { packageVersion } from "../base/package";
import { withTerms } from "../base/terms";
import { type CommandDefinition, GROUPS } from "./command";
import { reportFailure, withoutValues } from "./failure";
import { Output } from "./output";
import { flagTerms } from "./terms";

/**
 * Runs one command line, without the program's name, and resolves to its exit status.
 * @param onStart Gets the way to report what is thrown outside the command, as from a timer.
 */
export async function runCommandLine(
  words: readonly string[],
  onStart?: (report: (error: unknown) => void) => void,
): Promise<number> {
  let status = 0;
  let output = new Output(words.includes("--json"));
  const isDebug = words.includes("--debug");
  onStart?.((error) => reportFailure(error, output, isDebug));
  try {
    const definitions = await loadCommands(words.find((word) => word !== "help"));
    const program = buildProgram(definitions, async (definition, command) => {
      const flags = command.opts();
      output = new Output(flags.json === true);
      const { run } = await definition.load(command.args);
      const work = (all: object): Promise<number> => run(command.args, all as never, output, command.name());
      status = await withTerms(flagTerms(definition.flags), async () =>
        flags.network === undefined
          ? work(flags)
          : (await import("./options/network-folder")).withNetworkFolder(command, definition, output, work),
      );
    });
    await program.parseAsync(withCommandFirst(words, definitions), { from: "user" });
    return status;
  } catch (error) {
    return reportFailure(error, output, isDebug);
  }
}

export function exitOnOutputError(error: NodeJS.ErrnoException): void {
  // A reader that has seen enough, such as `head`, is not a failure.
  if (error.code === "EPIPE") return;
  process.stderr.write(`error: Cannot write the output: ${describeFileError(error)}\n`);
  process.exit(2);
}

/** Lets flags stand between a group and its command, as in `allowlist --url URL getValidators`. */
function withCommandFirst(
  words: readonly string[],
  definitions: readonly CommandDefinition[],
): readonly string[] {
  const [group = "", ...rest] = words;
  const at = rest.findIndex((word) =>
    definitions.some(({ path: [first, name] }) => first === group && name === word),
  );
  return at > 0 && rest[0]?.startsWith("-") ? [group, ...rest.splice(at, 1), ...rest] : words;
}

/** Loads only the folder that `firstWord` names. Any other word gets the commands that are in no group, for the help. */
async function loadCommands(firstWord: string | undefined): Promise<CommandDefinition[]> {
  const words = commandWords();
  const named = words.filter((word) => word === firstWord);
  return declarationsOf(named.length > 0 ? named : words.filter((word) => !(word in GROUPS)));
}

const COMMANDS_FOLDER = path.join(__dirname, "commands");

/** The first word of every command. */
export function commandWords(): string[] {
  return readdirSync(COMMANDS_FOLDER)
    .filter((name) => /^[a-z-]+$/.test(name))
    .sort();
}

export async function declarationsOf(words: readonly string[]): Promise<CommandDefinition[]> {
  const modules = words.map((word) => import(path.join(COMMANDS_FOLDER, word, "declaration")));
  const loaded = (await Promise.all(modules)) as { commands: readonly CommandDefinition[] }[];
  return loaded.flatMap(({ commands }) => commands);
}

function buildProgram(
  definitions: readonly CommandDefinition[],
  start: (definition: CommandDefinition, command: Command) => Promise<void>,
): Command {
  const program = new Command("quorate")
    .description("The validator-set toolkit for permissioned EVM chains.")
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutValues(text)) })
    .showHelpAfterError("Add --help to see the usage.")
    .addHelpText("after", formatExamples(["quorate genesis create validators.txt --out genesis.json"]));

  const add = (parent: Command, definition: CommandDefinition): void => {
    const [first, name = first] = definition.path;
    const command = parent.command(name).description(definition.summary);
    definition.configure(command);
    command
      .option("--json", "print one JSON value, and nothing else, on standard output")
      .option("--debug", "show a stack trace with an error")
      .addHelpText("after", formatExamples(definition.examples))
      .action(() => {
        assertValuesGiven(command);
        return start(definition, command);
      });
  };

  for (const [groupName, summary] of Object.entries(GROUPS)) {
    const members = definitions.filter(({ path: words }) => words.length === 2 && words[0] === groupName);
    const group = program.command(groupName).description(summary);
    group.addHelpText("after", formatExamples(members.flatMap(({ examples }) => examples.slice(0, 1))));
    for (const definition of members) add(group, definition);
  }
  for (const definition of definitions) if (definition.path.length === 1) add(program, definition);
  return program;
}

/** Commander takes whatever follows a flag for its value, so `--out --force` would write a file named "--force". */
function assertValuesGiven(command: Command): void {
  const flags = command.options.flatMap(({ short, long }) => [short ?? [], long ?? []].flat());
  for (const option of command.options) {
    const values: unknown[] = [command.getOptionValue(option.attributeName())].flat();
    const swallowed = flags.find((flag) => values.includes(flag));
    if (swallowed !== undefined)
      command.error(`error: option '${option.flags}' has no value before ${swallowed}`);
  }
}

function formatExamples(examples: readonly string[]): string {
  return `\n${examples.length === 1 ? "Example" : "Examples"}:\n${examples.map((line) => `  ${line}`).join("\n")}`;
}
