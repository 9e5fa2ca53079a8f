import { type Finding, FindingsError, isError } from "../../base/findings";
import { inUtf8 } from "../source";
import { checkGenesisText } from "./check";

/**
 * What a release of Besu has against a new genesis, beyond what the pinned one has. Throws if it would not run it.
 * @returns Its warnings and notes.
 */
export async function checkForRelease(text: string, besuVersion: string): Promise<Finding[]> {
  const file = inUtf8(text);
  const { findings } = await checkGenesisText(file, { besuVersion });
  const usual = new Set((await checkGenesisText(file, {})).findings.map(identityOf));
  const own = findings.filter((finding) => !usual.has(identityOf(finding)));
  if (own.some(isError)) throw new FindingsError(own);
  return own;
}

function identityOf({ severity, code, path }: Finding): string {
  return `${severity} ${code} ${path}`;
}
