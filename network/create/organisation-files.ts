/** Organisations that come in files of their own: public files, and cryptogen's lists. */
import { kindOfFile } from "../describe/kind";
import { type ListedOrganisation, readCryptogen } from "../org/cryptogen";
import type { PublicOrganisation } from "../org/organisation";
import { readOrganisation } from "../org/public-file";
import { adminOf, type FiledOrganisation } from "./participants";

/** By name, so that every member gets the same genesis, in whatever order the files are given. */
export async function readOrganisationFiles(files: readonly string[]): Promise<FiledOrganisation[]> {
  const organisations: FiledOrganisation[] = [];
  for (const file of files) {
    const place = (): string => file;
    const isList = (await kindOfFile(file)) === "cryptogen";
    const read = isList
      ? (await readCryptogen(file)).map(fromList)
      : [fromPublicFile(await readOrganisation(file))];
    organisations.push(...read.map((organisation) => ({ ...organisation, place })));
  }
  return organisations.sort((one, other) => (one.name < other.name ? -1 : 1));
}

function fromPublicFile({
  name,
  members,
  policies,
  nodes,
}: PublicOrganisation): Omit<FiledOrganisation, "place"> {
  const validators = nodes.filter(({ role }) => role === "validator");
  return {
    name,
    members,
    policies,
    hasOwnKeys: true,
    joinsLater: validators.length > 0 && validators.every(({ joinsLater }) => joinsLater),
    nodes: nodes.map((node) => ({
      name: node.name,
      role: node.role,
      publicKey: node.publicKey,
      accountInContractMode: node.account,
      proof: node.proof,
      joinsLater: node.role === "validator" ? node.joinsLater : undefined,
      hostAddress: node.host,
    })),
  };
}

function fromList({ name, users, policies, nodes }: ListedOrganisation): Omit<FiledOrganisation, "place"> {
  const clients = Array.from({ length: users }, (_, at) => ({
    account: `${name}-user${at + 1}`,
    roles: ["client"] as const,
  }));
  return {
    name,
    members: [{ account: adminOf(name), roles: ["admin"] }, ...clients],
    policies: { Admins: `OR('${name}.admin')`, ...policies },
    nodes: nodes.map((node) => ({ name: node.name, role: node.role, hostAddress: node.host })),
  };
}
