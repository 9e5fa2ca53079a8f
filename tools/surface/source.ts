import { readFileSync } from "node:fs";

import ts from "typescript";

import { packagePath } from "../../base/package";

/** The syntax tree of one of our files, by its path from the root. */
export function parseSource(file: string): ts.SourceFile {
  return ts.createSourceFile(file, readFileSync(packagePath(file), "utf8"), ts.ScriptTarget.Latest, true);
}

/** What the built declarations export, and the checker that can say more of each. */
export function openBuiltExports(settings: ts.CompilerOptions): {
  checker: ts.TypeChecker;
  symbols: ts.Symbol[];
  program: ts.Program;
} {
  const entry = packagePath("dist", "index.d.ts");
  const program = ts.createProgram([entry], { types: [], ...settings, module: ts.ModuleKind.Node16 });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(entry);
  const library = source && checker.getSymbolAtLocation(source);
  if (!library) throw new Error(`${entry} is missing. Run "npm run build".`);
  return { checker, symbols: checker.getExportsOfModule(library), program };
}

export function descendantsOf(node: ts.Node, found: ts.Node[] = []): ts.Node[] {
  node.forEachChild((child) => {
    found.push(child);
    descendantsOf(child, found);
  });
  return found;
}
