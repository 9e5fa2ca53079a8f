import { countOf } from "../../../base/count";
import { formatList } from "../../../base/format-list";
import type { CreatedOrganisation } from "../../../network/org/create";
import type { InstalledOrganisation } from "../../../network/org/install";
import { formatTable } from "../../format/table";
import { formatFields } from "../../output";

export function createdOrganisationJson(created: CreatedOrganisation): object {
  const { name, folder, publicFile, members, policies, nodes, written, findings } = created;
  return { name, folder, publicFile, members, policies, nodes, written, findings };
}

export function formatCreatedOrganisation(created: CreatedOrganisation): string[] {
  const { folder, publicFile, members, policies, nodes, written } = created;
  return [
    ...formatTable(
      ["Node", "Role", "Address", "Host"],
      nodes.map(({ name, role, address, host }) => [name, role, address, host ?? "not given"]),
    ),
    ...formatTable(
      ["Member", "Roles", "Account"],
      members.map(({ name, roles, account }) => [name, roles.join(", "), account]),
    ),
    ...formatTable(["Policy", "Rule"], Object.entries(policies)),
    written.length === 0
      ? `${folder} is up to date.`
      : `Wrote ${countOf(written.length, "file")} in ${folder}`,
    `Hand over ${publicFile} and nothing else. Back up the rest: nobody else has these keys.`,
  ];
}

export function formatInstalledOrganisation(installed: InstalledOrganisation, network: string): string[] {
  const { name, genesisHash, nodes, written } = installed;
  return [
    ...formatFields([
      ["Genesis hash", genesisHash],
      [`Nodes of ${name}`, formatList(nodes) || "none"],
    ]),
    "",
    written.length === 0
      ? `${network} is up to date.`
      : `Wrote ${countOf(written.length, "key")} in ${network}`,
  ];
}
