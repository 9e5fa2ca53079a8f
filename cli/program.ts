import { readdirSync } from "node:fs";
import path from "node:path";

import { Command, CommanderError } from "commander";

import { InputError, messageOf, QuorateError } from "../base/errors";
import { type Finding, FindingsError, firstErrors } from "../base/findings";
import { packageVersion } from "../base/package";
import { type CommandDefinition, GROUPS } from "./command";
import { Output } from "./output";

const BAD_INPUT = 2;

/** Runs one command line, without the program's name, and resolves to its exit status. */
export async function runCommandLine(words: readonly string[]): Promise<number> {
  let status = 0;
  const definitions = await loadCommands(words.find((word) => word !== "help"));
  const program = buildProgram(definitions, (result) => (status = result));
  try {
    await program.parseAsync(withCommandFirst(words, definitions), { from: "user" });
    return status;
  } catch (error) {
    return reportFailure(error, words);
  }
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

/**
 * Loads only what `firstWord` can lead to, which a file's name tells: `genesis-create` belongs to `genesis`. Any other
 * word gets the commands that are in no group, for the list in the help.
 */
async function loadCommands(firstWord: string | undefined): Promise<CommandDefinition[]> {
  const folder = path.join(__dirname, "commands");
  const names = readdirSync(folder).flatMap((file) => /^([a-z-]+)\.[jt]s$/.exec(file)?.[1] ?? []);
  const groupOf = (name: string): string | undefined =>
    Object.keys(GROUPS).find((group) => `${name}-`.startsWith(`${group}-`));
  const named = names.filter((name) => (groupOf(name) ?? name) === firstWord);
  const wanted = named.length > 0 ? named : names.filter((name) => groupOf(name) === undefined);
  const modules = wanted.sort().map((name) => import(path.join(folder, name)));
  const loaded = (await Promise.all(modules)) as {
    command: CommandDefinition | readonly CommandDefinition[];
  }[];
  return loaded.flatMap(({ command }) => command);
}

function buildProgram(
  definitions: readonly CommandDefinition[],
  onStatus: (status: number) => void,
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
      .action(async () => {
        assertValuesGiven(command);
        const options = command.opts();
        onStatus(await definition.run(command.args, options as never, new Output(options.json === true)));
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

/** Commander repeats a word that it does not know, and a misspelt flag may have a key or a password attached. */
function withoutValues(complaint: string): string {
  return complaint.replace(/('--?[\w-]+=).*'/, "$1…'").replace(/[0-9a-f]{64,}/gi, "…");
}

function formatExamples(examples: readonly string[]): string {
  return `\n${examples.length === 1 ? "Example" : "Examples"}:\n${examples.map((line) => `  ${line}`).join("\n")}`;
}

function reportFailure(error: unknown, words: readonly string[]): number {
  const output = new Output(words.includes("--json"));
  const fail = (code: string, message: string, findings?: readonly Finding[]): void => {
    if (output.isJson) output.result({ error: { code, message, findings } }, () => []);
  };

  // Commander has already printed its help or its complaint.
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    fail("BAD_USAGE", withoutValues(error.message).replace(/^error: /, ""));
    return BAD_INPUT;
  }

  const { code, message } =
    error instanceof QuorateError
      ? error
      : {
          code: "INTERNAL",
          message: `quorate failed unexpectedly (${messageOf(error)}). Add --debug to see where.`,
        };
  const findings = error instanceof FindingsError ? error.findings : undefined;
  output.report(findings ? firstErrors(findings) : [{ severity: "error", code, path: "", message }]);
  if (words.includes("--debug")) console.error(error);
  fail(code, message, findings);
  return error instanceof InputError ? BAD_INPUT : 1;
}
