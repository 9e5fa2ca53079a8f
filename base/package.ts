import { readFileSync } from "node:fs";
import path from "node:path";

// Found by name, because this file runs from the source tree and from dist/, at different depths.
const manifest = require.resolve("quorate/package.json");

/** The path of a file that ships with the package. */
export function packagePath(...segments: readonly string[]): string {
  return path.join(path.dirname(manifest), ...segments);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(manifest, "utf8")) as { version: string }).version;
}
