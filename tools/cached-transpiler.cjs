// ts-node's transpiler (see tsconfig.json). Without a cache, every test worker and `hardhat run` script would spend
// its first seconds turning the same source into the same JavaScript.
const { createHash } = require("node:crypto");
const { mkdirSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const path = require("node:path");

const typescript = require("typescript");

const FOLDER = path.join(__dirname, "..", "cache", "transpiled");

const digest = (...parts) => createHash("sha256").update(JSON.stringify(parts)).digest("hex");

function recall(entry) {
  try {
    return JSON.parse(readFileSync(entry, "utf8"));
  } catch {
    return undefined;
  }
}

function remember(entry, value) {
  const draft = `${entry}.${process.pid}`;
  try {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(draft, JSON.stringify(value));
    renameSync(draft, entry);
  } catch {
    // A read-only checkout only loses the speed.
  }
}

exports.create = ({ service }) => {
  const compilerOptions = service.config.options;
  const setUp = digest(typescript.version, compilerOptions);
  return {
    transpile(source, { fileName }) {
      // One entry for each file, so that the cache does not grow with every edit.
      const entry = path.join(FOLDER, `${digest(fileName)}.json`);
      const key = digest(setUp, source);
      const cached = recall(entry);
      if (cached?.key === key) return cached;

      const output = typescript.transpileModule(source, {
        fileName,
        compilerOptions,
        reportDiagnostics: true,
      });
      if (output.diagnostics.length === 0) remember(entry, { ...output, key });
      return output;
    },
  };
};
