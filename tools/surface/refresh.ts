/** `npm run pins`: rewrites the pins and the generated pages. A line that leaves a pin is a broken promise. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { packagePath } from "../../base/package";
import { PINS, surfaceFiles } from "./files";

void surfaceFiles().then((files) => {
  rmSync(packagePath(PINS), { recursive: true, force: true });
  for (const [file, content] of files) {
    mkdirSync(path.dirname(packagePath(file)), { recursive: true });
    writeFileSync(packagePath(file), content);
  }
  console.log(`Wrote ${files.size} files. Read "git diff ${PINS}": a line that is gone breaks a promise.`);
});
