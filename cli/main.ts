#!/usr/bin/env node
import { describeFileError } from "../base/file-error";
import { runCommandLine } from "./program";

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is not a failure.
  if (error.code === "EPIPE") return;
  process.stderr.write(`error: Cannot write the output: ${describeFileError(error)}\n`);
  process.exit(2);
});
// There is nowhere left to say so, and the work should not die of a lost warning.
process.stderr.on("error", () => undefined);

void runCommandLine(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
