/** A user's folder outside the checkout, into which npm really installs the package. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "./cli";

/** An install from git builds the package, and any install may wait on the registry. */
export const INSTALL_TIMEOUT_MILLISECONDS = 15 * 60_000;

const LEFT_BY_A_RUN = ["artifacts", "cache", "genesis.json", "node_modules", "types"];

type Variables = Record<string, string | undefined>;

/** Ours, less whatever would lead back to the checkout's tools and settings. */
function userVariables(): Variables {
  const ours = /^(HARDHAT_|QUORATE_|TS_NODE_|NODE_PATH$|npm_(?!config_)|npm_config_local_prefix$)/;
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name))),
    PATH: folders
      .filter((folder) => !folder.endsWith(path.join("node_modules", ".bin")))
      .join(path.delimiter),
    NO_COLOR: "1",
    npm_config_audit: "false",
    npm_config_fund: "false",
  };
}

export class UserFolder {
  readonly root = scratchFolder();
  readonly #variables = userVariables();

  static fromExample(name: string): UserFolder {
    const folder = new UserFolder();
    const filter = (source: string) => !LEFT_BY_A_RUN.includes(path.basename(source));
    cpSync(path.join(ROOT, "examples", name), folder.root, { recursive: true, filter });
    return folder;
  }

  path(...segments: string[]): string {
    return path.join(this.root, ...segments);
  }

  write(files: Record<string, string | object>): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), typeof content === "string" ? content : JSON.stringify(content));
    }
  }

  /** The files under `folder`, by their paths from it. */
  files(folder: string): string[] {
    return readdirSync(this.path(folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => path.relative(this.path(folder), path.join(parentPath, name)))
      .sort();
  }

  async attempt([program, ...words]: string[], variables: Variables = {}) {
    const env = { ...this.#variables, ...variables };
    const child = spawn(program!, words, { cwd: this.root, env, stdio: ["ignore", "pipe", "pipe"] });
    const [stdout, stderr, [status]] = await Promise.all([
      child.stdout.setEncoding("utf8").toArray(),
      child.stderr.setEncoding("utf8").toArray(),
      once(child, "close"),
    ]);
    return { status, stdout: stdout.join(""), stderr: stderr.join("") };
  }

  /** What a command that must succeed prints. */
  async run(words: string[], variables: Variables = {}): Promise<string> {
    const { status, stdout, stderr } = await this.attempt(words, variables);
    expect(status, `${words.join(" ")}\n${stdout}${stderr}`).to.equal(0);
    return stdout;
  }

  /** With `--no`, so that a missing command fails and is not fetched from the registry. */
  npx(words: string[], variables: Variables = {}): Promise<string> {
    return this.run(["npx", "--no", "--", ...words], variables);
  }

  /** Type-checks with the checkout's TypeScript, which sees only what this folder has. */
  async typeCheck(files: string[], options: object): Promise<void> {
    const compilerOptions = { strict: true, noEmit: true, target: "es2022", types: ["node"], ...options };
    this.write({ "tsconfig.check.json": { compilerOptions, files } });
    await this.run([process.execPath, require.resolve("typescript/bin/tsc"), "-p", "tsconfig.check.json"]);
  }

  /** For npm too: under an older Node it leaves out Hardhat 3's native code without a word. */
  async useNode22(): Promise<void> {
    const node = await this.run(["npx", "-y", "-p", "node@22", "-c", "node -p process.execPath"]);
    this.#variables.PATH = path.dirname(node.trim()) + path.delimiter + this.#variables.PATH;
  }
}

let packing: Promise<string> | undefined;

/** The path of `npm pack`'s tarball, made from the build that is there. */
export function tarball(): Promise<string> {
  return (packing ??= (async () => {
    const folder = new UserFolder();
    await folder.run(["npm", "pack", "--ignore-scripts", ROOT]);
    return folder.path(folder.files(".")[0]!);
  })());
}

/** An empty project, with the package installed from `source`. */
export async function projectWith(source: string): Promise<UserFolder> {
  const folder = new UserFolder();
  folder.write({ "package.json": { private: true } });
  await folder.run(["npm", "install", source]);
  return folder;
}

/** Runs the README's first command on the installed package, and expects what the README shows. */
export async function expectMainJob(folder: UserFolder): Promise<void> {
  const list = "node_modules/quorate/examples/allowedAccountsAndValidators.txt";
  const flags = ["--timestamp", "2026-01-01", "--out", "out/genesis.json"];
  const printed = await folder.npx(["quorate", "genesis", "create", list, ...flags]);
  expect(printed).to.match(/^The genesis works/);
  expect(readFileSync(path.join(ROOT, "README.md"), "utf8")).to.include(printed);
}
