import { existsSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { createFinding, type Finding, FindingsError } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import { assertFolderName, recoverFolder } from "../../base/write-folder";
import { readText } from "../../input/read-text";
import type { CreatedNetwork } from "../create/create";
import { DESCRIPTION_FILE, LOCK_FILE } from "../layout";
import type { NetworkFile } from "../model";
import { prepareTemplate, type TemplateOptions } from "./prepare";
import { recordOf } from "./record";

export interface ImportTemplateOptions extends TemplateOptions {
  /** A new folder, or the one that the same import wrote before. */
  readonly out: string;
  /** As for `createNetwork`: a file of the user's that is in the way is kept as `NAME.edited`. */
  readonly force?: boolean | undefined;
}

export interface ImportedTemplate extends CreatedNetwork {
  /** The genesis hash of the network that the template was exported from, if it says. */
  readonly exportedHash: Hex | null;
}

/**
 * Writes the network that a template describes, as `createNetwork` does, with a network file to go on from.
 * Throws a `FindingsError` with everything that `validateTemplate` finds.
 * @example await importTemplate({ template: "template.json", generateKeys: true, out: "network" })
 */
export async function importTemplate(options: ImportTemplateOptions): Promise<ImportedTemplate> {
  const { out, overrides = {} } = options;
  assertFolderName(out);
  recoverFolder(out);
  const {
    problems,
    scope,
    plan,
    files = [],
    exportedHash = null,
  } = await prepareTemplate(options, out, options.force);
  // First, because what another network's folder objects to would only mislead.
  const isOwn = existsSync(path.join(out, DESCRIPTION_FILE)) || !existsSync(path.join(out, LOCK_FILE));
  if (!isOwn) throw taken(out, "holds another network");
  const isBound = [...scope.values()].every(({ value }) => value?.source !== "missing");
  const newFiles = isBound ? await absentOf(out, files) : [];
  const record = recordOf(scope);
  if (!existsSync(path.join(out, record.path))) newFiles.push(record);
  if (plan === undefined || problems.hasErrors) throw new FindingsError(problems.findings);

  const { network } = plan.created;
  const isUntouched =
    [...scope.values()].every(({ value }) => value === undefined || value.source === "default") &&
    (overrides.fork ?? overrides.mode) === undefined;
  if (isUntouched && exportedHash !== null && exportedHash !== network.genesisHash) {
    const words = {
      problem: `The genesis hash is ${network.genesisHash}, and was ${exportedHash} in the exported network`,
      fix: "To join that chain, use its own genesis file",
    };
    problems.add("warning", "GENESIS_DIFFERS", "quorate.genesisHash", words);
  }
  await plan.write(newFiles);
  return {
    ...plan.created,
    written: [...plan.created.written, ...newFiles.map((file) => file.path)].sort(),
    findings: problems.findings.map(withWayToNewKeys),
    exportedHash,
  };
}

/** Those that the folder lacks. One that it has with other content is never replaced. */
async function absentOf(out: string, files: readonly NetworkFile[]): Promise<NetworkFile[]> {
  const absent: NetworkFile[] = [];
  for (const file of files) {
    const located = path.join(out, file.path);
    if (!existsSync(located)) absent.push(file);
    else if ((await readText(located)).text.replaceAll("\r\n", "\n") !== file.content)
      throw taken(out, `has another ${file.path}`);
  }
  return absent;
}

function taken(out: string, fault: string): InputError {
  const words = {
    problem: `${out} ${fault}`,
    fix: `Choose another folder with ${option("out")}, or change that network with "quorate network create"`,
  };
  return new InputError("FOLDER_TAKEN", words);
}

function withWayToNewKeys(finding: Finding): Finding {
  if (finding.code !== "KEYS_WITH_OWNERS") return finding;
  const wayOut = `For a new chain with keys of its own, import into another folder with ${option("generateKeys", true)}`;
  const fix = finding.fix ? `${finding.fix}. ${wayOut}` : wayOut;
  return createFinding(finding.severity, finding.code, { ...finding, fix }, finding.path);
}
