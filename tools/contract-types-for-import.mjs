// ethers declares its classes once for `require` and once for `import`, and a signer of one fits no contract of the
// other. TypeChain's declarations are therefore shipped twice: as they are, and as `.d.mts` files that name each other.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

const FOLDER = path.join(import.meta.dirname, "..", "dist", "typechain-types");

for (const name of readdirSync(FOLDER, { recursive: true })) {
  if (!name.endsWith(".d.ts")) continue;
  const file = path.join(FOLDER, name);
  const twin = readFileSync(file, "utf8").replace(/(from |import\()"(\.[^"]*)"/g, (_, lead, target) => {
    const isFile = existsSync(`${path.resolve(path.dirname(file), target)}.d.ts`);
    return `${lead}"${target}${isFile ? "" : "/index"}.mjs"`;
  });
  writeFileSync(file.replace(/ts$/, "mts"), twin);
}
