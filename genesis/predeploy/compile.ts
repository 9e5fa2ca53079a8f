/** Compiles a `.sol` file with the npm `solc` package, which is not a dependency of ours. */
import { createRequire } from "node:module";
import path from "node:path";

import { InputError, printable } from "../../base/errors";
import { type Fork, FORKS, includesFork } from "../../consensus/forks";
import { type Artifact, contractsIn } from "../../evm/artifact";
import { evmVersionFor } from "../../evm/opcodes";
import type { JsonObject } from "../../input/json";
import { collectSources } from "./sources";

interface Solc {
  version(): string;
  compile(input: string): string;
}

interface Diagnostic {
  readonly severity: string;
  readonly message: string;
  readonly formattedMessage?: string;
}

export interface Compiled {
  readonly contracts: readonly Artifact[];
  /** The `sourceName` of those in the file itself. */
  readonly entry: string;
  /** What a user needs to get the same code elsewhere. */
  readonly compiler: string;
}

const OPTIMIZER = { enabled: true, runs: 200 };
const OUTPUTS = ["abi", "evm.bytecode.object", "evm.bytecode.linkReferences"];
const MAX_ERRORS_SHOWN = 5;

export async function compileFile(file: string, fork: Fork): Promise<Compiled> {
  const { entry, sources } = await collectSources(file);
  const solc = loadSolc(file);
  const version = solc.version().replace(/\+.*/, "");
  // A compiler that is older than the fork does not know its name, and code for an earlier fork runs as well.
  const targets = new Set(
    FORKS.filter((each) => includesFork(fork, each))
      .map(evmVersionFor)
      .reverse(),
  );
  let errors: Diagnostic[] = [];
  for (const evmVersion of targets) {
    const settings = { evmVersion, optimizer: OPTIMIZER, outputSelection: { "*": { "*": OUTPUTS } } };
    const output = JSON.parse(
      solc.compile(JSON.stringify({ language: "Solidity", sources, settings })),
    ) as JsonObject;
    errors = ((output.errors ?? []) as unknown as Diagnostic[]).filter(
      ({ severity }) => severity === "error",
    );
    if (errors.length === 0) {
      const compiler = `solc ${version}, evmVersion ${evmVersion}, optimizer on with ${OPTIMIZER.runs} runs`;
      return { contracts: contractsIn(output) ?? [], entry, compiler };
    }
    if (!errors.some(({ message }) => message.startsWith("Invalid EVM version"))) break;
  }
  const heading = `${file} does not compile with solc ${version} for evmVersion "${evmVersionFor(fork)}". Mend it, or give an artifact from your own build.`;
  const shown = errors.slice(0, MAX_ERRORS_SHOWN).map(formatDiagnostic);
  if (errors.length > shown.length) shown.push(`And ${errors.length - shown.length} more.`);
  throw new InputError("COMPILE_FAILED", { problem: [heading, ...shown].join("\n\n") });
}

function formatDiagnostic({ message, formattedMessage = message }: Diagnostic): string {
  return formattedMessage
    .replace("File import callback not supported", "It is not in the project or in node_modules.")
    .trimEnd()
    .split("\n")
    .map((line) => printable(line.replaceAll("\t", " ").slice(0, 300)))
    .join("\n");
}

/** The user's own compiler comes first: it is the one that suits their pragmas. */
function loadSolc(file: string): Solc {
  for (const start of [path.resolve(file), path.resolve("package.json"), __filename]) {
    const load = createRequire(start);
    let main: string;
    try {
      main = load.resolve("solc");
    } catch {
      continue;
    }
    return load(main) as Solc;
  }
  throw new InputError("SOLC_MISSING", {
    problem: `Compiling ${file} needs the solc package`,
    fix: 'Run "npm install --save-dev solc" in your project, or give a compiled artifact',
  });
}
