/** Holds every sample to the real definitions, including those that need a real network to run. */
import { existsSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Command } from "commander";
import ts from "typescript";

import { declaredCommands } from "../../tools/surface/commands";
import { declaredExports } from "../../tools/surface/exports";
import { ROOT } from "../support/cli";
import { commandsOf, isCode, PAGES, quorateWords, readPage, type Sample, samplesOf } from "./samples";

const SAMPLES = PAGES.flatMap(samplesOf);

/** A sample may use names that its reader has made, `await` anywhere, and files of the reader's project. */
const LEFT_TO_THE_READER =
  /^(Cannot find name|No value exists in scope|Cannot find module '\.)|'await'|implicitly|possibly 'null'/;

describe("the manual", () => {
  it("gives quorate only the commands, flags and arguments that it has", async () => {
    const commands = await declaredCommands();
    const faultOf = (words: string[]) => {
      if (words.includes("--help") || words[0] === "--version") return undefined;
      const [first, ...rest] = words;
      const found = commands.find(
        ({ path: [word, name] }) => word === first && (!name || rest.includes(name)),
      );
      if (found === undefined) return "no such command";
      if (found.path[1]) rest.splice(rest.indexOf(found.path[1]), 1);
      const command = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
      found.configure(command);
      // Values are placeholders as often as not, so only a choice is checked.
      for (const each of [...command.options, ...command.registeredArguments])
        if (!each.argChoices) each.parseArg = undefined;
      try {
        command.option("--json").option("--debug").parse(rest, { from: "user" });
      } catch (error) {
        return (error as Error).message;
      }
    };

    const lines = SAMPLES.flatMap((sample) =>
      commandsOf(sample).map(({ line }) => ({ at: `${sample.place}: ${line}`, words: quorateWords(line) })),
    ).filter(({ words }) => words);
    expect(lines.length).to.be.above(commands.length);
    expect(faultOf(["genesis", "check", "genesis.json", "--mend"])).to.include("unknown option");
    expect(
      lines.flatMap(({ at, words }) => [faultOf(words!) ?? []].flat().map((fault) => `${at}: ${fault}`)),
    ).to.deep.equal([]);
  });

  it("uses the library as its types declare it", () => {
    const wrong = {
      place: "a wrong sample",
      language: "js",
      text: "createSimulator({ genesys: 1 });",
    } as Sample;
    // Hardhat's types take long to load, and test/installed compiles against them.
    const faults = typeFaults([
      wrong,
      ...SAMPLES.filter((each) => isCode(each) && !/["/]hardhat"/.test(each.text)),
    ]);
    expect(faults[0]).to.match(/^a wrong sample.*genesys/);
    expect(faults.slice(1)).to.deep.equal([]);
  });

  it("links only to files and headings that exist", () => {
    const anchorsOf = (page: string) =>
      [...readPage(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title!
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const broken = PAGES.flatMap((page) =>
      [
        ...readPage(page)
          .replace(/```.*?```|`[^`\n]*`/gs, "")
          .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ]
        .filter(([, file, anchor]) => {
          const target = file ? path.join(path.dirname(page), file) : page;
          return !existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).to.deep.equal([]);
  });
});

/** Compiles the samples as files of this package, so that "quorate" is the built one. */
function typeFaults(samples: Sample[]): string[] {
  const nameOf = (index: number, ending: string) =>
    path.join(ROOT, `sample-${index}.${ending}`).replaceAll("\\", "/");
  const files = new Map(samples.map((sample, index) => [nameOf(index, sample.language), sample]));
  const globals = declaredExports()
    .filter(({ isType }) => !isType)
    .map(({ name }) => `declare const ${name}: typeof import("quorate").${name};`);
  files.set(nameOf(-1, "d.ts"), { text: globals.join("\n") } as Sample);

  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    module: ts.ModuleKind.Preserve,
    moduleDetection: ts.ModuleDetectionKind.Force,
    types: ["node"],
    typeRoots: [path.join(ROOT, "node_modules", "@types")],
    allowJs: true,
    checkJs: true,
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => files.get(file)?.text ?? ts.sys.readFile(file);
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files].flatMap(([file, { place }]) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "))
      .filter((message) => !LEFT_TO_THE_READER.test(message))
      .map((message) => `${place}: ${message}`);
  });
}
