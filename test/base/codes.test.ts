import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { CODES } from "../../base/codes/all";
import { SYNONYMS } from "../../base/codes/synonyms";
import { codesPage, withMeanings } from "../../tools/surface/codes-page";
import { ROOT, scratchFolder } from "../support/cli";
import { sourceFiles, ts } from "../support/source";

const entries = Object.values(CODES).flatMap((subject) => Object.entries<string>(subject));
const codes = entries.map(([code]) => code);
const repeatsIn = (items: string[]) => items.filter((item, index) => items.indexOf(item) !== index);

describe("the catalogue of codes", () => {
  it("gives each code a meaning of its own, in whole sentences", () => {
    const isWhole = (meaning: string) => meaning.split(" ").length >= 4 && meaning.endsWith(".");
    expect(entries.filter(([, meaning]) => !isWhole(meaning) || /^See /.test(meaning))).to.deep.equal([]);
    expect(repeatsIn(entries.map(([, meaning]) => meaning))).to.deep.equal([]);
  });

  it("has each code under one subject, and in at most one group of synonyms", () => {
    expect(repeatsIn(codes)).to.deep.equal([]);
    expect(repeatsIn(SYNONYMS.flat())).to.deep.equal([]);
  });

  it("has no code that the source never names", () => {
    const named = new Set<string>();
    for (const { nodes } of sourceFiles()) {
      for (const node of nodes) {
        if (ts.isStringLiteral(node)) named.add(node.text);
        // A table of rules is keyed by their codes. A table of severities alone raises nothing.
        if (ts.isMethodDeclaration(node)) named.add(node.name.getText());
        if (ts.isPropertyAssignment(node) && !/^"(error|warning|note)"$/.test(node.initializer.getText()))
          named.add(node.name.getText());
      }
    }
    expect(codes.filter((code) => !named.has(code))).to.deep.equal([]);
  });

  it("does not let a misspelt code compile", () => {
    const file = path.join(scratchFolder(), "caller.ts");
    const lines = [
      `import type { QuorateError } from ${JSON.stringify(path.join(ROOT, "base/errors"))};`,
      `export const right = (error: QuorateError) => error.code === "CHAIN_HALTS";`,
      `export const wrong = (error: QuorateError) => error.code === "CHAIN_HALTZ";`,
    ];
    writeFileSync(file, lines.join("\n"));
    const program = ts.createProgram([file], { strict: true, types: [], lib: ["lib.es2022.d.ts"] });
    const source = program.getSourceFile(file);
    const lineOf = ({ start }: ts.Diagnostic) => source.getLineAndCharacterOfPosition(start).line + 1;
    expect(program.getSemanticDiagnostics(source).map(lineOf)).to.deep.equal([3]);
  });

  it("names a code's synonyms on the page, both ways", () => {
    const page = codesPage();
    expect(page).to.match(/^- `FEW_VALIDATORS`: .* Synonym: `VALIDATORS_FEW`\.$/m);
    expect(page).to.match(/^- `VALIDATORS_FEW`: .* Synonym: `FEW_VALIDATORS`\.$/m);
  });

  it("replaces the meaning in a guide's table, and no other cell", () => {
    expect(withMeanings("| `CHAIN_ID_MISSING` | warning | Outdated | Replays |")).to.equal(
      "| `CHAIN_ID_MISSING` | warning | The genesis has no `chainId`. | Replays |",
    );
  });
});
