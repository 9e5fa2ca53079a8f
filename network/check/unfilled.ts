/** Values that reach Besu with a gap in them: a template's placeholder, or shell syntax that no shell saw. */
import { quote } from "../../base/errors";
import { isBefore, type Release } from "../../consensus/rules/releases/release";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { isShellOperator, placeholderHost, placeholderIn, shellSyntaxIn, type Text } from "../read/text";

/** Every image from this one on has an entry script, which hands its arguments to bash. */
const ENTRY_SCRIPT_SINCE: Release = "24.9.0";

/**
 * Whether it has such a gap.
 * @param setting Absent for an entry of a list in a file of its own.
 */
export function reportUnfilled(
  { text, place }: Text,
  setting: Setting | undefined,
  node: FolderNode | undefined,
  reading: Reading,
): boolean {
  if (/password$|^(identity|ethstats)/.test(setting?.name ?? "")) return false;
  const syntax = setting?.name === "" && isShellOperator(text) ? text : shellSyntaxIn(text);
  if (syntax !== undefined) {
    const isFlag = setting?.source === "flag";
    if (isFlag && node?.hasImageEntry && !(node.release && isBefore(node.release, ENTRY_SCRIPT_SINCE))) {
      const words = {
        problem: `Compose and Docker do not expand ${quote(syntax)}. Only the entry script of newer Besu images happens to`,
        fix: "Do without it, or start Besu with sh -c",
      };
      reading.report("SHELL_NOT_EXPANDED", place, words, { node, severity: "warning" });
    } else {
      const wayOut =
        isFlag || setting?.source === "variable"
          ? "Do without it, or pass it among the flags inside sh -c"
          : "Write the value";
      reading.report(
        "SHELL_NOT_EXPANDED",
        place,
        { problem: `No shell expands ${quote(syntax)} here, so Besu gets it as it stands`, fix: wayOut },
        { node },
      );
    }
    return true;
  }
  const host = /^enode:.*@([^:?]*)/s.exec(text)?.[1] ?? (setting?.name.endsWith("-host") ? text : "");
  const placeholder = placeholderIn(text) ?? placeholderHost(host);
  if (placeholder === undefined) return false;
  reading.report(
    "PLACEHOLDER",
    place,
    {
      problem: `${quote(placeholder)} is a placeholder that was never filled in`,
      fix: "Put the real value there",
    },
    { node },
  );
  return true;
}
