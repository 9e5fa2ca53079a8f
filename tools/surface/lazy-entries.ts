/** The files of `entry/lazy/`: the names of each entry point, served through `entry/on-demand.ts`. */
import path from "node:path";

import ts from "typescript";

import { declaredExports, ENTRY_POINTS, type Export } from "./exports";
import { parseSource } from "./source";

export function lazyEntries(): [file: string, text: string][] {
  const valuesOf = (list: string): Export[] => declaredExports(list).filter(({ isType }) => !isType);
  const file = (name: string, list: string, code: string): [string, string] => [
    `entry/lazy/${name}.ts`,
    `// Written by \`npm run pins\` from ${list}.ts.\n${code}`,
  ];
  const loaders = (exports: readonly Export[]): string =>
    exports.map(({ name, module }) => `${name}: () => require("../../${module}").${name},`).join("\n");

  const all = valuesOf("index");
  const functions = all.filter(isFunction);
  const values = all.filter((one) => !functions.includes(one));
  const library = `import { onDemand } from "../on-demand";

    const library = onDemand({ functions: { ${loaders(functions)} }, values: { ${loaders(values)} } });

    export = library;`;
  return [
    file("library", "index", library),
    ...[...ENTRY_POINTS.values()].map((list) => {
      const names = valuesOf(list).map(({ name }) => name);
      return file(path.basename(list), list, `export { ${names.join(", ")} } from "./library";`);
    }),
  ];
}

/** A constant that holds a function, such as a proposer policy, is a value: it is passed back in, and may be compared. */
function isFunction({ name, module }: Export): boolean {
  const declaration = parseSource(`${module}.ts`)
    .statements.flatMap<ts.FunctionDeclaration | ts.ClassDeclaration | ts.VariableDeclaration>(
      (statement) => {
        if (ts.isVariableStatement(statement)) return statement.declarationList.declarations;
        return ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement) ? [statement] : [];
      },
    )
    .find((one) => one.name?.getText() === name);
  if (!declaration)
    throw new Error(`Export ${name} from the file that declares it, which is not ${module}.ts.`);
  return ts.isFunctionDeclaration(declaration);
}
