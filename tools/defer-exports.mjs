/**
 * Has the built index load each module when one of its exports is first read. A program that only wants the simulator
 * would otherwise spend most of its start on certificates, metrics and YAML.
 */
import { readFileSync, writeFileSync } from "node:fs";

const INDEX = new URL("../dist/index.js", import.meta.url);
// The compiler reads every export through a getter, such as `return errors_1.InputError`. Those stay as they are,
// because Node finds the names for `import` by their shape.
const EAGER = /^(var \w+) = (require\("[^"]+"\));$/gm;
const DEFERRED = "$1 = new Proxy({}, { get: (_, name) => $2[name] });";

writeFileSync(INDEX, readFileSync(INDEX, "utf8").replace(EAGER, DEFERRED));
