/** Decides what becomes of each generated file, from what it was, what it is, and what it should be. */
import { existsSync, statSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { type FolderFile, readIfPresent } from "../../base/write-folder";
import type { NetworkLock } from "../lock";
import type { NetworkFile } from "../model";
import { digestOf } from "./digest";

export interface Reconciliation {
  readonly writes: readonly FolderFile[];
  /** Files that are no longer generated, and that nobody has edited. */
  readonly removals: readonly string[];
  readonly digests: NetworkLock["files"];
  readonly findings: readonly Finding[];
}

/** An edit is kept as long as the file would be generated as before. Beyond that it takes `force`, and is set aside. */
export function reconcile(
  folder: string,
  wanted: readonly NetworkFile[],
  recorded: NetworkLock["files"],
  force: boolean,
): Reconciliation {
  const before = new Map(Object.entries(recorded));
  const digests = new Map<string, string>();
  const writes: FolderFile[] = [];
  const [kept, conflicts, removals]: [string[], string[], string[]] = [[], [], []];
  const findings: Finding[] = [];
  const isNew = !existsSync(folder);

  for (const file of wanted) {
    const digest = fileDigest(file.path, file.content);
    digests.set(file.path, digest);
    const found = isNew ? undefined : readIfPresent(path.join(folder, file.path));
    const present = found && fileDigest(file.path, found.toString());
    if (present === digest) continue;
    if (found === undefined || present === before.get(file.path)) {
      writes.push(file);
    } else if (file.isOnlyDefault) {
      continue;
    } else if (
      [digest, fileDigest(file.path, file.formerContent ?? file.content)].includes(
        before.get(file.path) ?? "",
      )
    ) {
      kept.push(file.path);
    } else if (force) {
      const aside = freeName(folder, `${file.path}.edited`);
      writes.push(
        { path: aside, content: found, mode: statSync(path.join(folder, file.path)).mode & 0o777 },
        file,
      );
      const words = { problem: `Your version is now ${path.basename(aside)}`, fix: "Carry your edits over" };
      findings.push(warning("EDIT_SET_ASIDE", words, path.join(folder, file.path)));
    } else {
      conflicts.push(file.path);
    }
  }
  if (conflicts.length > 0) {
    const words = {
      problem: `In ${folder}, ${formatList(conflicts)} must change, but quorate did not write what is there now, so nothing was written`,
      fix: `Add ${option("force", true)} to keep yours as NAME.edited and go on`,
    };
    throw new InputError("FILE_EDITED", words);
  }

  for (const [name, digest] of before) {
    const found = digests.has(name) ? undefined : readIfPresent(path.join(folder, name));
    if (found) (fileDigest(name, found.toString()) === digest ? removals : kept).push(name);
  }
  if (kept.length > 0)
    findings.push(note("EDIT_KEPT", { problem: `Kept your edits to ${formatList(kept)}` }, folder));
  return { writes, removals, digests: Object.fromEntries(digests), findings };
}

/** What git or an editor does to line ends is no edit. Nor is Besu's own rewriting of its permissions file. */
export function fileDigest(name: string, content: string): string {
  const text = content.includes("\r") ? content.replaceAll("\r\n", "\n") : content;
  return digestOf(name.endsWith("/permissions_config.toml") ? text.replace(/\s/g, "") : text.trim());
}

function freeName(folder: string, name: string): string {
  let free = name;
  for (let count = 2; existsSync(path.join(folder, free)); count++) free = `${name}.${count}`;
  return free;
}
