/** The commands as their definitions declare them: the pin, and the reference page. */
import { type Argument, Command, Help, type Option } from "commander";

import { type CommandDefinition, GROUPS } from "../../cli/command";
import { commandWords, declarationsOf } from "../../cli/program";

export interface DeclaredCommand extends Pick<
  CommandDefinition,
  "path" | "summary" | "examples" | "configure" | "flags"
> {
  readonly name: string;
  readonly command: Command;
}

/** Every command, in alphabetical order. */
export async function declaredCommands(): Promise<DeclaredCommand[]> {
  return (await declarationsOf(commandWords()))
    .map((definition) => {
      const command = new Command();
      definition.configure(command);
      return { ...definition, name: definition.path.join(" "), command };
    })
    .sort((one, other) => (one.name < other.name ? -1 : 1));
}

/** A line for each command and each flag, hidden ones too. Wording is no promise, and is left out. */
export function commandsPin(commands: readonly DeclaredCommand[]): string[] {
  return commands.flatMap(({ name, command }) => [
    usageOf(name, command),
    ...command.aliases().map((alias) => `${name}, also called ${alias}`),
    ...command.options.map((option) => `${name} ${[option.flags, ...termsOf(option)].join("; ")}`).sort(),
  ]);
}

function termsOf(option: Option): string[] {
  const defaultValue: unknown = option.defaultValue;
  return [
    option.mandatory && "required",
    option.argChoices && `one of ${option.argChoices.join(", ")}`,
    defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`,
    option.envVar && `or ${option.envVar}`,
  ].filter((term) => typeof term === "string");
}

function usageOf(name: string, { registeredArguments }: Command): string {
  return [name, ...registeredArguments.map(spell)].join(" ");
}

function spell(argument: Argument): string {
  const name = argument.name() + (argument.variadic ? "..." : "");
  return argument.required ? `<${name}>` : `[${name}]`;
}

const INTRODUCTION = `# Commands

<!-- Written by "npm run pins" from cli/commands/. -->

Every command takes these flags too:

- \`--json\`: print one JSON value, and nothing else, on standard output
- \`--debug\`: show a stack trace with an error
- \`--help\`: show the flags and examples

The exit status is 0 for fine, 1 if the answer is no, and 2 for bad usage, bad input or a failure of quorate's own.
Warnings and progress go to standard error.
[Codes](codes.md) lists the errors and findings.`;

const help = new Help();

export function commandsPage(commands: readonly DeclaredCommand[]): string {
  const groups: Readonly<Record<string, string | undefined>> = GROUPS;
  const sections = [...new Set(commands.map(({ path }) => path[0]))].map((word) => {
    const members = commands.filter(({ path }) => path[0] === word);
    return { word, members, summary: groups[word] ?? members[0]?.summary ?? "" };
  });
  return [
    INTRODUCTION,
    [
      "| Command | Does |\n| - | - |",
      ...sections.map(({ word, summary }) => `| [\`${word}\`](#${word}) | ${escapeMarkdown(summary)} |`),
    ].join("\n"),
    ...sections.flatMap(({ word, members, summary }) => [
      `## ${word}`,
      ...(word in groups ? describeGroup(summary, members) : members.flatMap((one) => describe(one, []))),
    ]),
  ].join("\n\n");
}

/** A group of contract functions repeats the same flags dozens of times, so sets of them are said once. */
function describeGroup(summary: string, members: readonly DeclaredCommand[]): string[] {
  const takers = new Map<string, DeclaredCommand[]>();
  for (const member of members) {
    for (const flag of flagsOf(member)) takers.set(flag, [...(takers.get(flag) ?? []), member]);
  }
  const sets = new Map<string, string[]>();
  for (const [flag, commands] of [...takers].sort(([, one], [, other]) => other.length - one.length)) {
    if (commands.length < 3) continue;
    const title = `Flags of ${nameSome(commands, members)}:`;
    sets.set(title, [...(sets.get(title) ?? []), flag]);
  }
  const shared = [...sets.values()].flat();
  return [
    `${escapeMarkdown(summary)}.`,
    ...[...sets].flatMap(([title, flags]) => [title, flags.join("\n")]),
    ...members.flatMap((member) => [`### ${member.name}`, ...describe(member, shared)]),
  ];
}

function nameSome(some: readonly DeclaredCommand[], all: readonly DeclaredCommand[]): string {
  const others = all.filter((one) => !some.includes(one));
  const list = (commands: readonly DeclaredCommand[]): string =>
    commands.map(({ path }) => `\`${path.at(-1) ?? ""}\``).join(", ");
  if (others.length === 0) return "all these commands";
  return others.length < some.length ? `all but ${list(others)}` : list(some);
}

function describe(declared: DeclaredCommand, sharedFlags: readonly string[]): string[] {
  const { name, summary, examples, command } = declared;
  const items = [
    ...command.registeredArguments
      .filter(({ description }) => description !== "")
      .map((argument) => item(spell(argument), help.argumentDescription(argument))),
    ...flagsOf(declared).filter((flag) => !sharedFlags.includes(flag)),
  ];
  return [
    `\`quorate ${usageOf(name, command)}\`: ${escapeMarkdown(summary)}.`,
    items.join("\n"),
    ["```sh", ...examples, "```"].join("\n"),
  ];
}

function flagsOf({ command }: DeclaredCommand): string[] {
  return command.options
    .filter(({ hidden }) => !hidden)
    .map((option) =>
      item(option.flags, help.optionDescription(option) + (option.mandatory ? " (required)" : "")),
    );
}

function item(term: string, description: string): string {
  return `- \`${term}\`: ${escapeMarkdown(description)}`;
}

function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_<[|]/g, "\\$&");
}
