import { readFileSync } from "node:fs";
import path from "node:path";

// Found by name, because this file runs from the source tree and from dist/, at different depths.
const manifest = require.resolve("quorate/package.json");

/** The path of a file that ships with the package. */
export function packagePath(...segments: readonly string[]): string {
  return path.join(path.dirname(manifest), ...segments);
}

/** The text of such a file. A checkout on Windows may have changed its line ends, which a shell script does not survive. */
export function packageText(...segments: readonly string[]): string {
  return readFileSync(packagePath(...segments), "utf8").replaceAll("\r\n", "\n");
}

export function packageVersion(): string {
  return readManifest().version;
}

/** The commit that the package was published from, where npm recorded one. */
export function packageCommit(): string {
  return readManifest().gitHead ?? "development build";
}

function readManifest(): { version: string; gitHead?: string } {
  return JSON.parse(readFileSync(manifest, "utf8")) as { version: string; gitHead?: string };
}
