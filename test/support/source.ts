/** The product's source, parsed once, for tests of how it is written. */
import { readFileSync } from "node:fs";
import path from "node:path";

import ts from "typescript";

import { ROOT } from "./cli";

export { ts };

export interface SourceFile {
  /** From the root, with forward slashes. */
  readonly file: string;
  readonly nodes: readonly ts.Node[];
}

let parsed: SourceFile[] | undefined;

/** All that is built, but the catalogues of codes, which are the manual's text. */
export function sourceFiles(): SourceFile[] {
  parsed ??= builtFiles()
    .filter((file) => !/^(base\/codes|typechain-types)\//.test(file))
    .map((file) => {
      const nodes: ts.Node[] = [];
      const visit = (node: ts.Node): void => {
        nodes.push(node);
        ts.forEachChild(node, visit);
      };
      visit(
        ts.createSourceFile(file, readFileSync(path.join(ROOT, file), "utf8"), ts.ScriptTarget.Latest, true),
      );
      return { file, nodes };
    });
  return parsed;
}

function builtFiles(): string[] {
  const { config } = ts.readConfigFile(path.join(ROOT, "tsconfig.build.json"), ts.sys.readFile);
  const { fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  return fileNames.map((file) => path.relative(ROOT, file).replaceAll(path.sep, "/"));
}

/** `file:line: text`, for a failure's message. */
export function describeNode(node: ts.Node): string {
  const source = node.getSourceFile();
  const { line } = source.getLineAndCharacterOfPosition(node.getStart());
  return `${source.fileName}:${line + 1}: ${node.getText().replace(/\s+/g, " ").slice(0, 200)}`;
}
