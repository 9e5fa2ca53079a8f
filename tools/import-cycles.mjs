// An ESLint rule against import cycles. Imports of types and late imports count too: a file that needs another's
// types cannot be read, moved or tested without it.
import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import ts from "typescript";

/** By file. An editor keeps the linter running, so each entry has the time at which its file was saved. */
const known = new Map();

/** The files of ours that `text` imports, each with the place of its name. */
function importsIn(text, file) {
  return ts.preProcessFile(text, true, true).importedFiles.flatMap(({ fileName, pos }) => {
    if (!fileName.startsWith(".")) return [];
    const stem = path.resolve(path.dirname(file), fileName.replace(/\.m?js$/, ""));
    const target = [`${stem}.ts`, `${stem}.mts`, path.join(stem, "index.ts")].find(existsSync);
    return target ? [{ target, offset: pos }] : [];
  });
}

function targetsOf(file) {
  const savedAt = statSync(file).mtimeMs;
  if (known.get(file)?.savedAt !== savedAt)
    known.set(file, {
      savedAt,
      targets: importsIn(readFileSync(file, "utf8"), file).map((one) => one.target),
    });
  return known.get(file).targets;
}

/** The shortest chain of imports from `start` to `goal`, if there is one. Files that lead nowhere join `deadEnds`. */
function chainBetween(start, goal, deadEnds) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of targetsOf(file))
      if (!chains.has(next) && !deadEnds.has(next)) chains.set(next, [...chain, next]);
  }
  for (const file of chains.keys()) deadEnds.add(file);
  return undefined;
}

export const noImportCycle = {
  meta: {
    type: "problem",
    messages: {
      cycle: "This import leads back here: {{chain}}. Move what they share into a file of its own.",
    },
  },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const deadEnds = new Set();
      for (const { target, offset } of importsIn(sourceCode.text, filename)) {
        const files = chainBetween(target, filename, deadEnds);
        if (!files) continue;
        const chain = files.map((file) => path.relative(cwd, file)).join(" → ");
        context.report({ loc: sourceCode.getLocFromIndex(offset), messageId: "cycle", data: { chain } });
      }
    },
  }),
};
