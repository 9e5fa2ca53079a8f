/** The one file that an organisation hands over. */
import { X509Certificate } from "node:crypto";

import { InputError } from "../../base/errors";
import { isHex } from "../../base/hex";
import { ROLES } from "../../consensus/policy/policy";
import { formatPolicy, parsePolicy } from "../../consensus/policy/text";
import type { Cursor } from "../../input/document/cursor";
import { readDocument } from "../../input/document/read";
import { isJsonObject } from "../../input/json";
import { addressField } from "../../input/list/fields";
import { parsePublicKey } from "../keys";
import {
  checkAlternativeName,
  checkHost,
  checkName,
  checkOrganisationName,
  isSameName,
  NODE_ROLES,
  type OrganisationMember,
  type OrganisationNode,
  type PublicOrganisation,
} from "./organisation";

const FORMAT = "quorate-organisation";
const TOP_KEYS = ["format", "version", "name", "members", "policies", "nodes", "tlsAuthority"] as const;
const NODE_KEYS = [
  "name",
  "role",
  "publicKey",
  "nodeAddress",
  "account",
  "host",
  "alternativeNames",
  "joinsLater",
  "proof",
] as const;
const ACCOUNT = addressField("account", /account/);
const EMPTY_ORGANISATION: PublicOrganisation = {
  name: "",
  members: [],
  policies: {},
  nodes: [],
  tlsAuthority: "",
};

export function formatPublicFile({
  name,
  members,
  policies,
  nodes,
  tlsAuthority,
}: PublicOrganisation): string {
  const spell = (node: OrganisationNode): object =>
    Object.fromEntries(NODE_KEYS.map((key) => [key, node[key === "nodeAddress" ? "address" : key]]));
  const file = { format: FORMAT, version: 1, name, members, policies, nodes: nodes.map(spell), tlsAuthority };
  return `${JSON.stringify(file, null, 2)}\n`;
}

/** Reads the public file that `createOrganisation` wrote. Throws a `FindingsError` with the line of every fault. */
export function readOrganisation(file: string): Promise<PublicOrganisation> {
  // A doubt is refused too: what is read here goes into a genesis.
  return readDocument(file, { isStrict: true }, (top) => {
    if (!isJsonObject(top.value) || top.value.format !== FORMAT) {
      const words = {
        problem: "This is not an organisation's public file",
        fix: 'Give the NAME.org.json that "quorate org create" wrote',
      };
      top.refuse("NOT_AN_ORGANISATION", words);
      return EMPTY_ORGANISATION;
    }
    if (!top.checkVersion()) return EMPTY_ORGANISATION;
    const keys = top.keys(TOP_KEYS);
    return {
      name: keys.name.parsed("the organisation's name", checkOrganisationName) ?? "",
      members: readNamed(keys.members.items("a list of members"), readMember),
      policies: Object.fromEntries(
        keys.policies.entries("each policy under its name").map(([name, rule]) => {
          return [name, rule.parsed("a rule such as OR('A.admin')", checkNamedPolicy) ?? ""];
        }),
      ),
      nodes: readNamed(keys.nodes.items("a list of nodes"), readNode),
      tlsAuthority: keys.tlsAuthority.parsed("a certificate in PEM form", checkCertificate) ?? "",
    };
  });
}

/** The rule in its one spelling. */
export function checkNamedPolicy(text: string): string {
  const rule = parsePolicy(text);
  if (rule.type === "gate") return formatPolicy(rule);
  throw new InputError("POLICY_NESTED", {
    problem: "An organisation's own policy must name principals: OR('A.admin')",
  });
}

function readNamed<Item extends { readonly name: string }>(
  entries: readonly Cursor[],
  read: (entry: Cursor) => Item | undefined,
): Item[] {
  const items: Item[] = [];
  for (const entry of entries) {
    const item = read(entry);
    if (item === undefined) continue;
    if (items.some(({ name }) => isSameName(name, item.name)))
      entry.refuse("NAME_REPEATED", { problem: `${item.name} is listed twice`, fix: "Keep one" });
    items.push(item);
  }
  return items;
}

function readMember(entry: Cursor): OrganisationMember | undefined {
  const keys = entry.keys(["name", "account", "roles"]);
  const name = keys.name.parsed("the member's name", checkName);
  const account = keys.account.parsed("the member's address", ACCOUNT.read);
  const roles = keys.roles.itemsIfGiven("a list of roles").flatMap((role) => role.choice(ROLES) ?? []);
  return name === undefined || account === undefined ? undefined : { name, account, roles };
}

function readNode(entry: Cursor): OrganisationNode | undefined {
  const keys = entry.keys(NODE_KEYS);
  const name = keys.name.parsed("the node's name", checkName);
  const role = keys.role.choice(NODE_ROLES);
  const identity = keys.publicKey.parsed("the node's public key", parsePublicKey);
  const address = keys.nodeAddress.parsed("the node's address", ACCOUNT.read);

  const names = keys.alternativeNames
    .itemsIfGiven("a list of host names")
    .flatMap((each) => each.parsed("a host name", checkAlternativeName) ?? []);
  const details = {
    account: role === "validator" ? keys.account.parsed("its member's address", ACCOUNT.read) : undefined,
    host: keys.host.isGiven ? keys.host.parsed("an IP address or a DNS name", checkHost) : undefined,
    alternativeNames: names.length > 0 ? names : undefined,
    joinsLater: (keys.joinsLater.isGiven && keys.joinsLater.flag()) || undefined,
    ...(keys.proof.isGiven && {
      proof: keys.proof.fitting("0x and 130 hex digits", (text) =>
        [text.toLowerCase()].find((one) => isHex(one, 65)),
      ),
    }),
  };
  if (name === undefined || role === undefined || identity === undefined || address === undefined)
    return undefined;
  if (identity.address !== address) {
    const words = {
      problem: `This is not the address of ${name}'s public key`,
      fix: "Ask the organisation for its file again",
    };
    keys.nodeAddress.refuse("KEY_MISMATCH", words);
  }
  return { name, role, ...identity, ...details };
}

function checkCertificate(pem: string): string {
  try {
    return new X509Certificate(pem).toString();
  } catch (cause) {
    const words = { problem: "This certificate is damaged", fix: "Ask the organisation for its file again" };
    throw new InputError("TLS_INVALID", words, { cause });
  }
}
