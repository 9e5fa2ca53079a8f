import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

const OWN = path.join(__dirname, "..", "vectors");

/** A file under `test/vectors/`: cases that were recorded or derived for this project. */
export function ownVector(name: string): any {
  return JSON.parse(readFileSync(path.join(OWN, name), "utf8"));
}

export function ownVectorNames(folder: string): string[] {
  return readdirSync(path.join(OWN, folder)).map((name) => `${folder}/${name}`);
}

/**
 * A test on cases from other projects, which are not in this repository. It reads them from the folder that
 * `QUORATE_VECTORS` names, and is reported as skipped without it.
 */
export function itWithVector(title: string, name: string, test: (vector: any) => unknown) {
  const folder = process.env.QUORATE_VECTORS;
  if (!folder) return it.skip(`${title} (needs QUORATE_VECTORS)`);
  return it(title, async () => {
    await test(JSON.parse(readFileSync(path.join(folder, name), "utf8")));
  });
}
