// tsc leaves the output of a source that was renamed or removed. It would be packed, and an old command would still run.
import { existsSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";

const ROOT = path.join(import.meta.dirname, "..");
const OUTPUT = /\.(?:d\.m?ts|m?js|json)$/;

for (const name of readdirSync(path.join(ROOT, "dist"), { recursive: true })) {
  if (!OUTPUT.test(name)) continue;
  const hasSource = [".ts", ".mts", ".json"].some((ending) =>
    existsSync(path.join(ROOT, name.replace(OUTPUT, ending))),
  );
  if (!hasSource) rmSync(path.join(ROOT, "dist", name));
}
