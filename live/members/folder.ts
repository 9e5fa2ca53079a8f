/** A network's folder, as far as it concerns who is a member. */
import { existsSync } from "node:fs";
import path from "node:path";

import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { writeFileSafely } from "../../base/write-file";
import { mkdir, readdir } from "node:fs/promises";
import type { ConsortiumMember } from "../../consensus/policy/policy";
import { readDocument } from "../../input/document/read";
import { addressField } from "../../input/list/fields";
import { LOCK_FILE } from "../../network/layout";
import { readNetworkLock } from "../../network/lock";
import type { Network, NodeRole } from "../../network/model";
import { checkName } from "../../network/org/organisation";
import { readOrganisation } from "../../network/org/public-file";

/** Holds the public files as the network has them, the proposals, and the record of who has left. */
export const MEMBERS_FOLDER = "members";
const FORMER_FILE = "former.json";
const ADDRESS = addressField("address", /address/);

export interface MemberNode {
  readonly name: string;
  readonly address: Address;
  readonly role: NodeRole;
  readonly organisation?: string | undefined;
  /** The allowlist member that is meant to run it. */
  readonly account?: Address | undefined;
  readonly proof?: string | undefined;
}

/** An organisation that was retired, or with an address, a node that was retired or replaced. */
export interface Former {
  readonly name: string;
  readonly address?: Address | undefined;
}

export interface MemberFolder {
  readonly path: string;
  readonly network: Network;
  /** The network's nodes, and the validators of the genesis that it has no node for. */
  readonly known: readonly MemberNode[];
  /** Tells a name that has gone from one that is mistyped, and keeps a replaced key from coming back. */
  readonly former: readonly Former[];
  /** Whether the genesis has a registry or Validator Config too. */
  readonly hasOtherSets: boolean;
}

export async function readMemberFolder(folder: string): Promise<MemberFolder> {
  const lock = await readNetworkLock(folder);
  if (lock === undefined) {
    throw new InputError("NOT_A_NETWORK", {
      problem: `${folder} has no ${LOCK_FILE}`,
      fix: 'Give the folder that "quorate network create" wrote',
    });
  }
  const { network, recipe } = lock;
  const hasOtherSets = "registry" in recipe || "validatorConfig" in recipe;
  const others = network.genesisValidators.filter(({ address }) => !hasNode(network, address));
  const known = [...network.nodes, ...others.map((one) => ({ ...one, role: "validator" as const }))];
  return { path: folder, network, known, hasOtherSets, former: await readFormer(formerFileOf(folder)) };
}

/** The accounts that speak for the founders, and for those whose public files the folder has kept since. */
export async function readMemberAccounts(folder: string): Promise<ConsortiumMember[]> {
  const kept = path.join(folder, MEMBERS_FOLDER);
  const files = (existsSync(kept) ? await readdir(kept) : []).filter((file) => file.endsWith(".org.json"));
  const later = await Promise.all(files.sort().map((file) => readOrganisation(path.join(kept, file))));
  const founders = (await readNetworkLock(folder))?.founders ?? [];
  return [...founders, ...later].flatMap(({ name: organisation, members = [] }) =>
    members.flatMap(({ account: given, roles = [] }) => {
      const account = parseAddress(given);
      return account ? [{ account, organisation, roles }] : [];
    }),
  );
}

export function hasNode({ nodes }: Network, node: Address): boolean {
  return nodes.some(({ address }) => address === node);
}

export function formerFileOf(folder: string): string {
  return path.join(folder, MEMBERS_FOLDER, FORMER_FILE);
}

export async function recordFormer({ path: folder, former }: MemberFolder, gone: Former): Promise<void> {
  if (former.some(({ name, address }) => name === gone.name && address === gone.address)) return;
  const text = `${JSON.stringify({ version: 1, former: [...former, gone] }, null, 2)}\n`;
  await mkdir(path.join(folder, MEMBERS_FOLDER), { recursive: true });
  await writeFileSafely(formerFileOf(folder), text, { overwrite: true });
}

async function readFormer(file: string): Promise<Former[]> {
  if (!existsSync(file)) return [];
  return readDocument(file, { isStrict: true }, (top) => {
    if (!top.checkVersion()) return [];
    const entries = top.keys(["version", "former"]).former.itemsIfGiven("a list of those who have left");
    return entries.map((entry) => {
      const { name, address } = entry.keys(["name", "address"]);
      return {
        name: name.parsed("a name", checkName) ?? "",
        address: address.isGiven ? address.parsed("a node's address", ADDRESS.read) : undefined,
      };
    });
  });
}
