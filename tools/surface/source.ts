import { readFileSync } from "node:fs";

import ts from "typescript";

import { packagePath } from "../../base/package";

/** The syntax tree of one of our files, by its path from the root. */
export function parseSource(file: string): ts.SourceFile {
  return ts.createSourceFile(file, readFileSync(packagePath(file), "utf8"), ts.ScriptTarget.Latest, true);
}

export function descendantsOf(node: ts.Node, found: ts.Node[] = []): ts.Node[] {
  node.forEachChild((child) => {
    found.push(child);
    descendantsOf(child, found);
  });
  return found;
}
