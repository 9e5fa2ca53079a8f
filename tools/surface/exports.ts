/** What `import "quorate"` offers, as the built declarations have it. */
import path from "node:path";

import ts from "typescript";

import { parseSource } from "./source";

export interface Export {
  readonly name: string;
  readonly isType: boolean;
  /** Its module's path from the root, with no extension. */
  readonly module: string;
}

/** In alphabetical order. */
export function declaredExports(): Export[] {
  return parseSource("index.ts")
    .statements.flatMap((statement) => {
      const { exportClause, moduleSpecifier, isTypeOnly } = statement as Partial<ts.ExportDeclaration>;
      if (!exportClause || !ts.isNamedExports(exportClause) || !moduleSpecifier)
        throw new Error(`index.ts only re-exports by name, and has: ${statement.getText()}`);
      const module = path.posix.normalize((moduleSpecifier as ts.StringLiteral).text);
      return exportClause.elements.map((element) => ({
        name: element.name.text,
        isType: isTypeOnly === true || element.isTypeOnly,
        module,
      }));
    })
    .sort((one, other) => (one.name < other.name ? -1 : 1));
}

/** Each export's declaration, without comments or private members. */
export function exportsPin(exports: readonly Export[]): string[] {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return exports.flatMap(({ name, module }) => {
    const source = parseSource(`dist/${module}.d.ts`);
    const declarations = source.statements.filter((statement) => nameOf(statement) === name);
    if (declarations.length === 0) throw new Error(`dist/${module}.d.ts lacks ${name}. Run "npm run build".`);
    return declarations
      .flatMap((declaration) => printer.printNode(ts.EmitHint.Unspecified, declaration, source).split("\n"))
      .filter((line) => !/^\s+#?private\b/.test(line))
      .map((line) => line.replace(/^export (declare )?/, "").replace(/import\("[^"]+"\)\./g, ""));
  });
}

function nameOf(statement: ts.Statement): string | undefined {
  const declaration = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]
    : statement;
  return (declaration as ts.NamedDeclaration | undefined)?.name?.getText();
}
