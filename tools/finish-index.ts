/**
 * Has the built index load each module when one of its exports is first read, and check the options that callers
 * give. A program that only wants the simulator would otherwise spend most of its start on certificates, metrics and
 * YAML.
 */
import { readFileSync, writeFileSync } from "node:fs";

import { packagePath } from "../base/package";
import { readSignatures } from "./option-shapes";

const INDEX = packagePath("dist", "index.js");
// The compiler reads every export through a getter, such as `return errors_1.InputError`. Those stay as they are,
// because Node finds the names for `import` by their shape.
const EAGER = /^(var \w+) = (require\("[^"]+"\));$/gm;
const CHECKED =
  'require("./base/check-options").withCheckedOptions(name, $2[name], require("./options.json")[name])';
const DEFERRED = `$1 = new Proxy({}, { get: (loaded, name) => (loaded[name] ??= ${CHECKED}) });`;

writeFileSync(packagePath("dist", "options.json"), JSON.stringify(readSignatures()));
writeFileSync(INDEX, readFileSync(INDEX, "utf8").replace(EAGER, DEFERRED));
