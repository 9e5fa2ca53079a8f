/** Follows a page as a reader would: in a folder of their own, one sample after the other. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";

import { expect } from "chai";
import ts from "typescript";

import * as library from "../../index";
import { ROOT, scratchFolder, withoutProgress } from "../support/cli";
import { quorateIn } from "../support/in-process";
import { type CommandLine, quorateWords, type Sample, samplesOf } from "./samples";

const MAIN = path.join(ROOT, "dist", "cli", "main.js");
const NEEDS_NO_NODE =
  /^(genesis|storage|extra-data|rehearse|plan|recover|verify|network (?!up|down|restart)\w+|org|template|registry keygen)\b/;
/** Where the manual's nodes listen. No test calls these: it puts its own chain in their place, or leaves the sample. */
const NODE_URL = /http:\/\/(127\.0\.0\.1|localhost|node\d):8545/g;
const AsyncFunction = (async () => undefined).constructor as FunctionConstructor;

export class Reader {
  folder = scratchFolder();
  /** What the page takes its reader to have: variables of the shell, and of the code. */
  readonly given: Record<string, any> = {};
  /** A chain that this test has started. */
  url: string | undefined;

  constructor(readonly page: string) {
    cpSync(path.join(ROOT, "examples"), path.join(this.folder, "examples"), {
      recursive: true,
      filter: (file) => !path.basename(file).startsWith("hardhat"),
    });
    symlinkSync(path.join(ROOT, "node_modules"), path.join(this.folder, "node_modules"));
  }

  /** Whether the line is one to run, given a chain: a `cd`, or a quorate command with nothing left out. */
  static mayRun(line: string): boolean {
    const words = quorateWords(line);
    if (words === undefined) return line.startsWith("cd ");
    return NEEDS_NO_NODE.test(words.join(" ")) || (words.includes("--rpc") && words[0] !== "monitor");
  }

  read(file: string): string {
    return readFileSync(path.join(this.folder, file), "utf8");
  }

  write(file: string, content: string | object) {
    mkdirSync(path.dirname(path.join(this.folder, file)), { recursive: true });
    writeFileSync(
      path.join(this.folder, file),
      typeof content === "string" ? content : JSON.stringify(content, null, 2),
      { mode: 0o600 },
    );
  }

  discard(...files: string[]) {
    for (const file of files) rmSync(path.join(this.folder, file), { recursive: true });
  }

  /** Copies a file, or a folder's content, from examples/. */
  take(example: string, name = ".") {
    cpSync(path.join(ROOT, "examples", example), path.join(this.folder, name), { recursive: true });
  }

  /** The text of the page's first block in that language. */
  block(language: string): string {
    return samplesOf(this.page).find((sample) => sample.language === language)!.text;
  }

  /** Runs a line if it can be run here, and holds it to what the page shows. Resolves to whether it ran. */
  async type({ line: written, shown }: CommandLine, place = this.page): Promise<boolean> {
    const line = written.replace(/0x…(\w+)/g, (_, end) => `0x${end.padStart(40, "0")}`);
    const [, folder] = /^cd (\S+)$/.exec(line) ?? [];
    if (folder) this.folder = path.join(this.folder, folder);
    const words = quorateWords(line);
    if (words === undefined || line.includes("…") || !this.canAnswer(words)) return false;

    const { status, output } = await this.quorate(line.replace(NODE_URL, this.url ?? "$&"));
    const context = `${place}: ${written}\n${output}`;
    if (shown?.trim()) expect(patternOf(shown).test(output), context).to.equal(true);
    else expect(status, context).to.equal(0);
    return true;
  }

  async evaluate({ text, place }: Sample) {
    if (!this.url) expect(text.match(NODE_URL), `${place} needs a chain of the test's own`).to.equal(null);
    const options = { compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2023 } };
    const code = ts.transpileModule(text.replace(NODE_URL, this.url!), options).outputText;
    const fromFolder = createRequire(path.join(this.folder, "sample.js"));
    const fromPackage = createRequire(__filename);
    const scope = {
      ...library,
      ...this.given,
      console: { log: () => undefined, error: () => undefined },
      module: {},
      // What one sample exports, the next may use.
      exports: this.given,
      require: (name: string) =>
        name === "quorate" ? library : (name.startsWith("quorate/") ? fromPackage : fromFolder)(name),
    };
    delete scope["default"];
    const home = process.cwd();
    process.chdir(this.folder);
    try {
      await new AsyncFunction(...Object.keys(scope), `{\n${code}\n}`)(...Object.values(scope));
    } catch (cause) {
      throw new Error(`${place}: ${(cause as Error).message}`, { cause });
    } finally {
      process.chdir(home);
    }
  }

  private canAnswer(words: string[]): boolean {
    if (words.includes("--on-besu") || words.includes("--download-besu")) return false;
    const urls = words.filter((word) => /^(\w+:\/\/|URL$|\$NODE$)/.test(word));
    if (urls.length === 0) return NEEDS_NO_NODE.test(words.join(" "));
    const isOurs = (url: string) => url === "$NODE" || url.replace(NODE_URL, "") === "";
    return this.url !== undefined && urls.every(isOurs) && words[0] !== "monitor";
  }

  /** Bash reads the line. Unless there is a pipe, the command then runs in this process, which is far quicker. */
  private async quorate(line: string) {
    const variables = Object.entries(this.given).filter(([name]) => /^[A-Z_]+$/.test(name));
    const env = { ...process.env, ...Object.fromEntries(variables), NODE: this.url, NO_COLOR: "1" };
    const bash = (body: string) =>
      spawnSync("bash", ["-euo", "pipefail", "-c", `exec 2>&1; quorate() { ${body}; }\n${line}`], {
        cwd: this.folder,
        env,
        encoding: "utf8",
      });
    if (/ [|<>] /.test(line)) {
      const { status, stdout } = bash(`"${process.execPath}" "${MAIN}" "$@"`);
      return { status, output: withoutProgress(stdout) };
    }
    const { status, stdout } = bash(`printf '%s\\0' "$@"`);
    expect(status, stdout).to.equal(0);
    const [first, ...rest] = stdout.split("\0").slice(0, -1);
    const result = await quorateIn(this.folder, first!, ...rest);
    return { status: result.status, output: stripVTControlCharacters(result.output) };
  }
}

/** "…" stands for anything, on its own line or within one. A page may leave off the end. */
function patternOf(shown: string): RegExp {
  const parts = shown.trimEnd().split(/^…$\n?|…/m);
  return new RegExp(`^${parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("[^]*?")}`);
}
