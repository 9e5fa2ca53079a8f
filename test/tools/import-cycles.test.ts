import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

import { expect } from "chai";
import { Linter } from "eslint";

import { scratchFolder } from "../support/cli";

const { noImportCycle } = createRequire(__filename)("../../tools/import-cycles.mjs");

/** What the rule says of a.ts, among these files. */
function complaints(files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(cwd, name), text);
  const config = {
    files: ["*.ts"],
    plugins: { own: { rules: { noImportCycle } } },
    rules: { "own/noImportCycle": 2 as const },
  };
  const file = path.join(cwd, "a.ts");
  return new Linter({ cwd })
    .verify(readFileSync(file, "utf8"), [config], file)
    .map(({ line, message }) => `${line}: ${message}`);
}

describe("the linter's rule on import cycles", () => {
  for (const back of [
    'import "./a";',
    'import type { A } from "./a";',
    'export * from "./a.js";',
    'await import("./a");',
  ]) {
    it(`follows ${back}`, () => {
      const files = {
        "a.ts": 'import "./leaf";\nimport "./b";',
        "b.ts": 'import "./c";',
        "c.ts": back,
        "leaf.ts": "",
      };
      expect(complaints(files).join()).to.match(/^2: This import leads back here: b.ts → c.ts → a.ts\./);
    });
  }

  it("lets two files share a third, and blames no file that only leads to a cycle", () => {
    const files = {
      "a.ts": 'import "./b";\nimport "./c";',
      "b.ts": 'import "./c";',
      "c.ts": 'import "./b";',
    };
    expect(complaints(files)).to.deep.equal([]);
  });
});
