/** What each of the files given for a new network is, and where the result goes. */
import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { LOCK_FILE } from "../layout";
import { kindOfFile } from "./kind";

export interface NetworkSources {
  readonly file: string | undefined;
  readonly organisationFiles: readonly string[];
  /** An input of Besu's `generate-blockchain-config`. */
  readonly configFile: string | undefined;
}

export async function sortSources(
  files: readonly string[],
  configFile: string | undefined,
): Promise<NetworkSources> {
  const organisationFiles: string[] = [];
  const others = configFile === undefined ? [] : [{ file: configFile, isBesu: true }];
  for (const file of files) {
    assertNotTheOutput(file);
    // A pipe can be read only once.
    const kind = existsSync(file) && statSync(file).isFile() ? await kindOfFile(file) : "network";
    if (kind === "organisation" || kind === "cryptogen") organisationFiles.push(file);
    else others.push({ file, isBesu: kind === "blockchain-config" });
  }
  const [first, second] = others;
  const rival = second?.file ?? (first?.isBesu ? organisationFiles[0] : undefined);
  if (first && rival !== undefined)
    throw new InputError("BAD_USAGE", {
      problem: `${first.file} and ${rival} cannot describe one network`,
      fix: "Give one of them",
    });
  return first?.isBesu
    ? { file: undefined, organisationFiles, configFile: first.file }
    : { file: first?.file, organisationFiles, configFile: undefined };
}

/** Many tools take the folder to write as their argument. */
function assertNotTheOutput(file: string): void {
  const isFolder = existsSync(file) && statSync(file).isDirectory();
  if (!isFolder && (existsSync(file) || path.extname(file) !== "")) return;
  const publicFile = isFolder ? readdirSync(file).find((name) => name.endsWith(".org.json")) : undefined;
  const wayOut =
    publicFile === undefined
      ? `To write the network there, give ${option("out", file)}.`
      : `Give the organisation's public file, ${path.join(file, publicFile)}.`;
  throw new InputError("BAD_USAGE", {
    problem: `${file} is ${isFolder ? "a folder, not a" : "no"} network file`,
    fix: wayOut,
  });
}

/** In a network's folder, or with its own file, that folder is meant and not a new one inside it. */
export function defaultFolder(file: string | undefined): string {
  const around = [...(file === undefined ? [] : [path.dirname(file)]), "."];
  return around.find((folder) => existsSync(path.join(folder, LOCK_FILE))) ?? "network";
}
