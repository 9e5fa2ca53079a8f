/** How a command that throws is reported, and with which exit status. */
import { CommanderError } from "commander";

import { InputError, isOutOfResources, isRefusal, messageOf, printable, QuorateError } from "../base/errors";
import { errorFinding, FindingsError, firstErrors } from "../base/findings";
import type { Output } from "./output";

/** Bad input, or a failure of ours. 1 is kept for the answer no. */
const NO_ANSWER = 2;

/** Commander repeats a word that it does not know, and a misspelt flag may have a key or a password attached. */
export function withoutValues(complaint: string): string {
  return complaint.replace(/('--?[\w-]+=).*'/, "$1…'").replace(/[0-9a-f]{64,}/gi, "…");
}

export function reportFailure(error: unknown, output: Output, isDebug: boolean): number {
  const failure = asFailure(error);
  if (failure === undefined) return 0;
  const { code, message, place, problem, fix } = failure;
  const findings = failure instanceof FindingsError ? failure.findings : undefined;

  // Commander has already printed its complaint.
  if (!(error instanceof CommanderError)) {
    output.report(findings ? firstErrors(findings) : [errorFinding(code, failure, place)]);
    if (isDebug) console.error(error);
  }
  if (output.isJson && !output.hasResult)
    output.result({ error: { code, message, place, problem, fix, findings } }, () => []);
  // quorate has no blobs, so it cannot tell what a chain that uses them would do.
  const isNoAnswer = failure instanceof InputError || !isRefusal(failure) || code === "BLOBS_UNSUPPORTED";
  return isNoAnswer ? NO_ANSWER : 1;
}

/** Nothing, where commander has only printed its help or the version. */
function asFailure(error: unknown): QuorateError | undefined {
  if (error instanceof QuorateError) return error;
  if (!(error instanceof CommanderError)) {
    const problem = `quorate failed unexpectedly (${printable(messageOf(error).split("\n")[0] ?? "")})`;
    return new QuorateError("INTERNAL", { problem, fix: adviceOn(error) });
  }
  if (error.exitCode === 0) return undefined;
  return new InputError("BAD_USAGE", { problem: withoutValues(error.message).replace(/^error: /, "") });
}

function adviceOn(error: unknown): string {
  if (isOutOfResources(error)) return "Allow it more memory or open files: see ulimit -a";
  const { code } = Object(error) as { code?: unknown };
  return code === "MODULE_NOT_FOUND" ? "Reinstall it" : "Add --debug to see where";
}
