#!/usr/bin/env node
/** The process around a command. It imports nothing at the top, so that it can still report a file that fails to load. */

/** 0 and 1 are answers, and a command that did not finish has given neither. */
const NO_ANSWER = 2;
const words = process.argv.slice(2);
let isFinished = false;

/** Serves until the program has loaded and offers its own. */
let report = (error: unknown): void => {
  const problem = `quorate cannot start (${String(error).split("\n")[0] ?? ""})`;
  const fix = "Reinstall it, and check that Node is 20.19 or later";
  const message = `${problem}. ${fix}.`;
  console.error(`error: ${message}`);
  if (words.includes("--debug")) console.error(error);
  if (words.includes("--json"))
    console.log(JSON.stringify({ error: { code: "INTERNAL", message, problem, fix } }, null, 2));
};

function crash(error: unknown): void {
  try {
    report(error);
  } finally {
    process.exit(NO_ANSWER);
  }
}

process.exitCode = NO_ANSWER;
process.on("uncaughtException", crash);
// Node does this itself, unless NODE_OPTIONS says otherwise.
process.on("unhandledRejection", (reason) => {
  throw reason;
});
process.on("beforeExit", () => {
  if (!isFinished) crash(new Error("it was waiting for something that can no longer happen"));
});
// There is nowhere left to say so, and the work should not die of a lost warning.
process.stderr.on("error", () => undefined);

void import("./program").then(async ({ exitOnOutputError, runCommandLine }) => {
  process.stdout.on("error", exitOnOutputError);
  process.exitCode = await runCommandLine(words, (own) => (report = own));
  isFinished = true;
});
