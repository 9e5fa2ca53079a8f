import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { constants, runInThisContext } from "node:vm";

import { InputError, messageOf } from "../../base/errors";
import { fileErrorCode } from "../../base/file-error";
import { assertPlugin, type Plugin } from "../../simulator/plugins";
import { redact } from "../logging/redact";

/** The plugins of a CommonJS or ES module: a file, or a package that is installed in the working folder. */
export async function loadPlugins(specifier: string): Promise<Plugin[]> {
  const load = createRequire(path.resolve("quorate.js"));
  let exported: unknown;
  try {
    const file = load.resolve(existsSync(specifier) ? path.resolve(specifier) : specifier);
    try {
      exported = load(file);
    } catch (error) {
      if (fileErrorCode(error) !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
      exported = await importModule(file);
    }
  } catch (cause) {
    const problem = redact(messageOf(cause).split("\n")[0] ?? "");
    const words = {
      problem: `Cannot load the plugin ${specifier}: ${problem}`,
      fix: "Check its path, and that Node can run it",
    };
    throw new InputError("BAD_PLUGIN", words, { cause });
  }
  const plugins = [(exported as { default?: unknown } | null | undefined)?.default ?? exported].flat();
  return plugins.map((plugin) => {
    assertPlugin(plugin, `What ${specifier} exports`);
    return plugin;
  });
}

/** For a module with a top-level await. The compiler would turn a plain `import()` into `require`. */
function importModule(file: string): unknown {
  return runInThisContext(`import(${JSON.stringify(pathToFileURL(file).href)})`, {
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
}
