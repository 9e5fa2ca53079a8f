// Makes tsc's declarations pass a user's strict check, in CommonJS and ES modules alike.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

const DIST = path.join(import.meta.dirname, "..", "dist");
const TYPECHAIN = path.join(DIST, "typechain-types", path.sep);
const ENGINE = String.raw`"@ethereumjs/(?!rlp")[^"]+"`;

/** EthereumJS is no part of our API, and its declarations fail unless the user sets `skipLibCheck`. */
function withoutEngine(text) {
  const namesIn = (list) => list.split(",").flatMap((item) => item.match(/\w+(?=\s*$)/) ?? []);
  return text
    .replace(new RegExp(String.raw`^import (?:type )?\{([^}]*)\} from ${ENGINE};$`, "gm"), (_, list) =>
      namesIn(list)
        .map((name) => `type ${name} = any;`)
        .join("\n"),
    )
    .replace(new RegExp(String.raw`import\(${ENGINE}\)\.\w+`, "g"), "any");
}

/** ethers declares its classes once for each module system, and a signer of one fits no contract of the other. */
function asEsModule(text, file) {
  return text.replace(/(from |import\()"(\.[^"]*)"/g, (_, lead, target) => {
    const isFile = existsSync(`${path.resolve(path.dirname(file), target)}.d.ts`);
    return `${lead}"${target}${isFile ? "" : "/index"}.mjs"`;
  });
}

for (const name of readdirSync(DIST, { recursive: true })) {
  if (!name.endsWith(".d.ts")) continue;
  const file = path.join(DIST, name);
  const text = readFileSync(file, "utf8");
  if (file.startsWith(TYPECHAIN)) writeFileSync(file.replace(/ts$/, "mts"), asEsModule(text, file));
  else if (withoutEngine(text) !== text) writeFileSync(file, withoutEngine(text));
}
