/** An organisation's folder: what it holds, and what a run is about to add. Nothing is written before `write`. */
import { X509Certificate } from "node:crypto";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { INPUT_LIMITS } from "../../base/limits";
import { option } from "../../base/terms";
import { type FolderFile, recoverFolder, SECRET_MODE, writeFolder } from "../../base/write-folder";
import { readText } from "../../input/read-text";
import { generateKeyPair, type KeyPair, type PublicIdentity, readKeyPair } from "../keys";
import { AUTHORITY_SUFFIX, ORGANISATION_PATHS, type PublicOrganisation } from "./organisation";
import { readOrganisation } from "./public-file";

export class OrganisationFolder {
  readonly #files: FolderFile[] = [];
  readonly #newKeys = new Map<string, KeyPair>();
  readonly #absentKeys: string[] = [];

  private constructor(
    readonly path: string,
    private readonly organisation: string,
  ) {}

  /** Refuses any folder but a new one, an empty one, or this organisation's own. */
  static async open(folder: string, organisation: string): Promise<OrganisationFolder> {
    if (folder.trim() === "")
      throw new InputError("BAD_USAGE", {
        problem: "The folder's name is empty",
        fix: `Give one with ${option("out")}`,
      });
    recoverFolder(folder);
    const taken = (fault: string): InputError =>
      new InputError("FOLDER_TAKEN", {
        problem: `${folder} ${fault}`,
        fix: `Choose another folder for ${organisation} with ${option("out")}`,
      });
    const owner = await ownerOf(folder);
    if (owner !== undefined && owner !== organisation) throw taken(`belongs to ${owner}`);
    const outer = await ownerAround(folder);
    if (outer !== undefined) throw taken(`is inside the folder of ${outer}`);
    const opened = new OrganisationFolder(folder, organisation);
    if (owner === undefined && !existsSync(opened.#publicFile) && !isEmpty(folder))
      throw taken("already holds other files");
    return opened;
  }

  get findings(): Finding[] {
    if (this.#absentKeys.length === 0) return [];
    const words = {
      problem: `The public file lists keys that are not here: ${formatList(this.#absentKeys)}. None was made in their place`,
      fix: "Restore any that you did not move away",
    };
    return [warning("KEY_MISSING", words, this.path)];
  }

  get #publicFile(): string {
    return this.locate(ORGANISATION_PATHS.publicFile(this.organisation));
  }

  locate(file: string): string {
    return path.join(this.path, file);
  }

  async readPublicFile(): Promise<PublicOrganisation | undefined> {
    return existsSync(this.#publicFile) ? readOrganisation(this.#publicFile) : undefined;
  }

  /** A file as it will be after this run. */
  async read(file: string): Promise<string | undefined> {
    const pending = this.#files.find((each) => each.path === file);
    if (pending) return pending.content.toString();
    if (!existsSync(this.locate(file))) return undefined;
    return (await readText(this.locate(file), INPUT_LIMITS.smallFileBytes)).text;
  }

  put(file: string, content: string): void {
    this.#files.push({ path: file, content });
  }

  putSecret(file: string, content: string): string {
    this.#files.push({ path: file, content, mode: SECRET_MODE });
    return content;
  }

  /** The secp256k1 key that is there, or else a new one. */
  async provideKey(file: string): Promise<PublicIdentity> {
    if (existsSync(this.locate(file))) return readKeyPair(this.locate(file));
    const key = generateKeyPair();
    this.putSecret(file, key.privateKey);
    this.#newKeys.set(file, key);
    return key;
  }

  /** A key that is in the folder, or was made in this run. */
  async keyAt(file: string): Promise<KeyPair | undefined> {
    return existsSync(this.locate(file)) ? readKeyPair(this.locate(file)) : this.#newKeys.get(file);
  }

  /** For a key that the public file already lists. It may have been moved to where it is used, but not exchanged. */
  async confirmKey(file: string, address: Address): Promise<void> {
    if (existsSync(this.locate(file))) await readListedKey(this.locate(file), address);
    else this.#absentKeys.push(file);
  }

  async write(): Promise<string[]> {
    await writeFolder(this.path, this.#files);
    return this.#files.map((file) => file.path);
  }
}

/** Refuses any key but the one that the public file lists. */
export async function readListedKey(file: string, listed: Address): Promise<KeyPair> {
  const key = await readKeyPair(file);
  if (key.address === listed) return key;
  const words = {
    problem: `${file} is the key of ${key.address}, but the public file has ${listed}`,
    fix: "Put the right key there, or move this one away",
  };
  throw new InputError("KEY_MISMATCH", words);
}

/** The organisation whose folder this is. Its public file would not tell: that is copied about, or moved away. */
export async function ownerOf(folder: string): Promise<string | undefined> {
  try {
    const file = path.join(folder, ORGANISATION_PATHS.authority.certificate);
    const { text: pem } = await readText(file, INPUT_LIMITS.smallFileBytes);
    const name = /^CN=(.*)$/m.exec(new X509Certificate(pem).subject)?.[1];
    return name?.endsWith(AUTHORITY_SUFFIX) ? name.slice(0, -AUTHORITY_SUFFIX.length) : undefined;
  } catch {
    return undefined;
  }
}

/** The organisation whose folder this one lies in, at any depth. */
export async function ownerAround(folder: string): Promise<string | undefined> {
  return (await Promise.all(parentsOf(folder).map(ownerOf))).find((owner) => owner !== undefined);
}

/** Those that exist, with links followed. */
function parentsOf(folder: string): string[] {
  let nearest = path.resolve(folder);
  while (!existsSync(nearest)) nearest = path.dirname(nearest);
  const chain = [realpathSync(nearest)];
  for (let each = chain[0] ?? ""; each !== path.dirname(each);) chain.push((each = path.dirname(each)));
  return existsSync(folder) ? chain.slice(1) : chain;
}

function isEmpty(folder: string): boolean {
  try {
    return (
      !existsSync(folder) || readdirSync(folder).every((name) => name === ".git" || name === "lost+found")
    );
  } catch (cause) {
    throw new InputError(
      "FILE_UNWRITABLE",
      { problem: `Cannot write in ${folder}: ${describeFileError(cause)}` },
      {
        cause,
      },
    );
  }
}
