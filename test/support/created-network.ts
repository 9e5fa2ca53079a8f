import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { computeAddress } from "ethers";

import { createNetwork, type CreateNetworkOptions } from "../../network/create/create";
import type { NetworkDescription } from "../../network/description";
import { scratchFolder } from "./cli";

/** A folder that does not exist yet, alone in its parent. */
export function newFolder(): string {
  return path.join(scratchFolder(), "network");
}

export async function createFrom(
  description: NetworkDescription,
  options: Partial<CreateNetworkOptions> = {},
) {
  const out = options.out ?? newFolder();
  const read = (name: string): string => readFileSync(path.join(out, name), "utf8");
  return { ...(await createNetwork({ description, ...options, out })), out, read };
}

export function savedAs(name: string, content: string | Buffer, folder = scratchFolder()): string {
  writeFileSync(path.join(folder, name), content);
  return path.join(folder, name);
}

/** The content of every file, by its path from `folder`. */
export function filesIn(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const files = names.filter((name) => statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(path.join(folder, name), "utf8")]));
}

export async function refusalOf(work: Promise<unknown>): Promise<any> {
  return work.then(
    () => Promise.reject(new Error("It was not refused.")),
    (error: unknown) => error,
  );
}

export function codesOf({ findings }: { readonly findings: readonly { readonly code: string }[] }): string[] {
  return findings.map(({ code }) => code);
}

/** By ethers, from a file with one private key. */
export function addressOfKey(file: string): string {
  return computeAddress(readFileSync(file, "utf8").trim()).toLowerCase();
}
