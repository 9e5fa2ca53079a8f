/** What `import "quorate"` offers, as the built declarations have it. */
import path from "node:path";

import ts from "typescript";

import { packagePath } from "../../base/package";
import { descendantsOf, openBuiltExports, parseSource } from "./source";

export interface Export {
  readonly name: string;
  readonly isType: boolean;
  /** The file that declares it, from the root and without its ending. */
  readonly module: string;
}

/** The list of exports behind each entry point of the library, by the name that a program imports. */
export const ENTRY_POINTS: ReadonlyMap<string, string> = new Map([
  ["quorate", "index"],
  ...["genesis", "simulator", "rehearsal", "live", "network"].map(
    (part) => [`quorate/${part}`, `entry/${part}`] as const,
  ),
]);

/** What a list exports, with the lists that it takes in whole, in alphabetical order. */
export function declaredExports(list = "index"): Export[] {
  const all = parseSource(`${list}.ts`).statements.flatMap((statement): Export[] => {
    const { exportClause, moduleSpecifier, isTypeOnly } = statement as Partial<ts.ExportDeclaration>;
    const fault = new Error(`${list}.ts only re-exports, and has: ${statement.getText()}`);
    if (!ts.isExportDeclaration(statement) || !moduleSpecifier || !ts.isStringLiteral(moduleSpecifier))
      throw fault;
    const module = path.posix.join(list, "..", moduleSpecifier.text);
    if (!exportClause) return declaredExports(module);
    if (!ts.isNamedExports(exportClause)) throw fault;
    return exportClause.elements.map((element) => ({
      name: element.name.text,
      isType: isTypeOnly === true || element.isTypeOnly,
      module,
    }));
  });
  const byName = new Map(all.map((one) => [one.name, one]));
  return [...byName.values()].sort((one, other) => (one.name < other.name ? -1 : 1));
}

/** A line for each name that a part exports, so that none can move to another part unnoticed. */
export function partsPin(): string[] {
  return [...ENTRY_POINTS]
    .filter(([, list]) => list !== "index")
    .flatMap(([entry, list]) =>
      declaredExports(list).map(({ name }) => `import { ${name} } from "${entry}"`),
    );
}

/**
 * Each export's declaration, without comments or private members, and then each type that those name.
 * A program can rely on a field of an option or a result without importing its type.
 */
export function exportsPin(): string[] {
  const { checker, symbols } = openBuiltExports({ noLib: true });

  const resolve = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = symbols.map(resolve);
  const reached = new Set(exported);
  for (const symbol of reached) {
    for (const node of statementsOf(symbol).flatMap((statement) => descendantsOf(statement))) {
      const named = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
      if (named && isOurs(resolve(named))) reached.add(resolve(named));
    }
  }
  const implied = [...reached].filter((symbol) => !exported.includes(symbol));
  return [...linesOf(exported), "// Named by the exports", ...linesOf(implied)];
}

function isOurs(symbol: ts.Symbol): boolean {
  const dist = packagePath("dist") + path.sep;
  return statementsOf(symbol).some((node) => path.resolve(node.getSourceFile().fileName).startsWith(dist));
}

/** Its declarations at the top of a file. A parameter or a field has none. */
function statementsOf({ declarations = [] }: ts.Symbol): ts.Node[] {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent === node.getSourceFile());
}

/** In alphabetical order, and by text where two have one name. */
function linesOf(symbols: readonly ts.Symbol[]): string[] {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const print = (node: ts.Node): string =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return symbols
    .map((symbol) => [symbol.name, ...statementsOf(symbol).map(print)].join("\n"))
    .sort()
    .flatMap((text) => text.split("\n").slice(1))
    .filter((line) => !/^\s+#?private\b/.test(line))
    .map((line) => line.replace(/^(export )?(declare )?/, "").replace(/import\("[^"]+"\)\./g, ""));
}
