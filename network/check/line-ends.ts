import { peek } from "../read/disk";
import type { NetworkFolder } from "../read/folder";

/** git on Windows checks files out with CRLF, and a shell takes the CR for part of each line's last word. */
export async function checkLineEnds({ reading }: NetworkFolder): Promise<void> {
  for (const file of new Set([...reading.claimed, ...reading.filesNamed(/\.(?:ba)?sh$|^[^.]+$/)])) {
    const text = await peek(file);
    const at = /\.(?:ba)?sh$/.test(file) || text.startsWith("#!") ? text.indexOf("\r\n") : -1;
    if (at < 0) continue;
    const words = {
      problem: "This script has Windows line ends (CRLF), so no shell can run it",
      fix: 'Save it with LF, and put "* text=auto eol=lf" in .gitattributes so that git keeps it so',
    };
    // Nothing may depend on a script that is not known to start a node.
    const severity = reading.claimed.has(file) || /besu/i.test(text) ? "error" : "warning";
    reading.report("FILE_INVALID", { file, line: text.slice(0, at).split("\n").length }, words, { severity });
  }
}
