/** Gathers a Solidity file and all that it imports, under the names that solc will ask for. */
import { existsSync, realpathSync, statSync } from "node:fs";
import path from "node:path";

import { readText } from "../../input/read-text";

export interface Sources {
  readonly entry: string;
  readonly sources: Record<string, { readonly content: string }>;
}

const PROJECT_MARKS = ["package.json", "foundry.toml"];
/** Comments and strings are matched only to be passed over. */
const IMPORT =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\bimport\b(?:\/\/.*|[^;"'/]|\/\*[^]*?\*\/)*["']([^"'\n]+)["']/g;

/**
 * Names count from the project's root, and line ends become LF. Both enter the hash that solc appends to the code,
 * which would otherwise give another genesis on each machine.
 */
export async function collectSources(file: string): Promise<Sources> {
  const entryFile = path.resolve(file);
  const folder = path.dirname(entryFile);
  const isProject = (each: string): boolean =>
    PROJECT_MARKS.some((mark) => existsSync(path.join(each, mark)));
  const entryText = (await readText(file)).text;
  const projectRoot = foldersFrom(folder).find(isProject) ?? folder;

  let found: Sources = { entry: "", sources: {} };
  for (const root of foldersFrom(projectRoot)) {
    const entry = path.relative(root, entryFile).replaceAll(path.sep, "/");
    const files = new Map([[entry, entryFile]]);
    const contents = new Map<string, { content: string }>();
    for (const [name, location] of files) {
      const text = location === entryFile ? entryText : (await readText(location)).text;
      const content = text.replace(/\r\n?/g, "\n");
      contents.set(name, { content });
      for (const [, target] of content.matchAll(IMPORT)) {
        if (target === undefined) continue;
        const isRelative = /^\.\.?\//.test(target);
        const imported = isRelative ? path.posix.join(path.posix.dirname(name), target) : target;
        const here = path.dirname(location);
        const near = (isRelative ? [here] : [projectRoot, here]).map((base) => path.resolve(base, target));
        // What is not found is left for solc to report, with its line.
        const source = near.find(isFile) ?? (isRelative ? undefined : findInPackages(target, here));
        if (source !== undefined && !files.has(imported)) files.set(imported, source);
      }
    }
    found = { entry, sources: Object.fromEntries(contents) };
    // solc has no name for a file above the root, so the root moves up until there is none.
    if (![...files.keys()].some((name) => name.startsWith("../"))) break;
  }
  return found;
}

/** A file of an installed package, looked for as Node would from `folder`. */
export function findInPackages(name: string, folder: string): string | undefined {
  // pnpm keeps a package's dependencies beside its real folder.
  const folders = [...foldersFrom(path.resolve(folder)), ...foldersFrom(realpathSync(folder))];
  return folders.map((each) => path.join(each, "node_modules", name)).find(isFile);
}

function foldersFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersFrom(parent)];
}

function isFile(file: string): boolean {
  return existsSync(file) && statSync(file).isFile();
}
