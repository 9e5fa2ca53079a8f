/** Every error and finding code, found by its spelling in the source. */
import { readdirSync } from "node:fs";

import ts from "typescript";

import { packagePath } from "../../base/package";
import { descendantsOf, parseSource } from "./source";

const FOLDERS = [
  ...["base", "input", "sets", "storage", "consensus", "evm", "precompiles", "genesis", "simulator", "rehearsal"],
  ...["network", "live", "besu", "server", "cli", "plugin", "scripts"],
];
const CAPITALS = /^[A-Z][A-Z0-9]*(_[A-Z0-9]+)*$/;
/** Spelt like codes: variables of the environment, and the errors and constants of others. */
const NOT_A_CODE =
  /^(QUORATE_|BESU_(?!VERSION_|NOT_|DIFFERS|FAILED|DOWNLOAD|PROOF_|OLD|NEWER|DEFECT|MIXED)|JAVA_(HOME|OPTS)|GF_|UND_ERR|ERR_|EAI_|LEVEL_|QUOTE_|DAC_|X_|MAX_COMMITTEE_)/;

/** In alphabetical order. It errs towards too many, so that a code that is raised in a new way is not missed. */
export function declaredCodes(): string[] {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" })
      .filter((file) => /\.m?ts$/.test(file))
      .map((file) => `${folder}/${file.replaceAll("\\", "/")}`),
  );
  const codes = files.flatMap((file) => descendantsOf(parseSource(file)).filter(isCode));
  return [...new Set(codes.map(({ text }) => text))].sort();
}

function isCode(node: ts.Node): node is ts.StringLiteral | ts.Identifier {
  if (!ts.isStringLiteral(node) && !ts.isIdentifier(node)) return false;
  const { text, parent } = node;
  if (!CAPITALS.test(text) || NOT_A_CODE.test(text) || isRpcReason(node)) return false;
  if (ts.isIdentifier(node)) {
    const isKey = (ts.isPropertyAssignment(parent) || ts.isMethodDeclaration(parent)) && parent.name === node;
    return isKey && text.includes("_");
  }
  // One word in capitals is mostly something else, such as an opcode or a signal.
  return text.includes("_") || /Error$|^(code|refuse|report|warn|warning|note)$/.test(receiverOf(node));
}

/** The simulator's JSON-RPC errors have numbers for codes. These names only choose Besu's wording for them. */
function isRpcReason(node: ts.Node): boolean {
  const { fileName } = node.getSourceFile();
  if (!/^(simulator|server)\//.test(fileName)) return false;
  return (
    fileName.startsWith("server/as-besu/") ||
    ts.isLiteralTypeNode(node.parent) ||
    ["refusal", "limitExceeded", "reason"].includes(receiverOf(node))
  );
}

/** The name of the function or the property that is given `node`. */
function receiverOf({ parent }: ts.Node): string {
  if (ts.isPropertyAssignment(parent)) return parent.name.getText();
  const isCall = ts.isCallExpression(parent) || ts.isNewExpression(parent);
  return isCall ? parent.expression.getText().replace(/^[^]*\./, "") : "";
}
