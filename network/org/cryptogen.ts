/** Organisation lists as Hyperledger Fabric's `cryptogen` reads them. Orderers become validators, and peers RPC nodes. */
import { InputError, quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Cursor } from "../../input/document/cursor";
import { readDocument } from "../../input/document/read";
import { isJsonObject } from "../../input/json";
import { parseWholeNumber } from "../../input/units";
import type { NodeRole } from "../model";
import {
  checkAlternativeName,
  checkCount,
  checkHost,
  checkName,
  checkOrganisationName,
  MAX_COUNT,
  NODE_ROLES,
} from "./organisation";
import { checkNamedPolicy } from "./public-file";
import type { NodeRequest } from "./request";

export interface ListedOrganisation {
  readonly name: string;
  readonly nodes: readonly NodeRequest[];
  /** Besides one admin. */
  readonly users: number;
  readonly policies: Readonly<Record<string, string>>;
}

interface Section {
  readonly prefix: string;
  readonly role: NodeRole;
}

const SECTIONS = new Map<string, Section>([
  ["OrdererOrgs", { prefix: "orderer", role: "validator" }],
  ["PeerOrgs", { prefix: "peer", role: "rpc" }],
]);

// Policies, Role and Host are ours. EnableNodeOUs, CA and PublicKeyAlgorithm shape Fabric's identities, and are passed over.
const ORGANISATION_KEYS = [
  "Name",
  "Domain",
  "Template",
  "Specs",
  "Users",
  "Policies",
  "EnableNodeOUs",
  "CA",
] as const;
const NODE_KEYS = ["Hostname", "CommonName", "SANS", "Role", "Host", "PublicKeyAlgorithm"] as const;

type NodeKeys = Record<(typeof NODE_KEYS)[number], Cursor>;
type SectionValues = Readonly<Record<string, string>>;

/** Throws a `FindingsError` with the line of every fault, and of every name that is used twice. */
export function readCryptogen(file: string): Promise<ListedOrganisation[]> {
  // A doubt is refused too: what is read here goes into a genesis.
  return readDocument(file, { isStrict: true }, (top) => {
    const reader = new ListReader();
    const organisations = top.entries("PeerOrgs or OrdererOrgs").flatMap(([key, entry]) => {
      const name = closestName(key, SECTIONS.keys());
      const section = SECTIONS.get(name ?? "");
      // Any other key may be there to hold anchors.
      if (name === undefined || section === undefined) return [];
      if (name.toLowerCase() !== key.toLowerCase())
        entry.refuse("KEY_UNKNOWN", {
          problem: `There is no key ${quote(key, 20)} here`,
          fix: `Did you mean ${name}?`,
        });
      const wanted = `a list of up to ${MAX_COUNT} organisations`;
      const items = entry.itemsIfGiven(wanted);
      if (items.length <= MAX_COUNT) return items.flatMap((item) => reader.organisation(item, section) ?? []);
      entry.expected(wanted);
      reader.hasEntries = true;
      return [];
    });
    if (!reader.hasEntries)
      top.refuse("NO_ORGANISATIONS", {
        problem: "This lists no organisation",
        fix: "Give PeerOrgs or OrdererOrgs",
      });
    return organisations;
  });
}

class ListReader {
  hasEntries = false;
  readonly #firstUses = new Map<string, Cursor>();

  organisation(entry: Cursor, section: Section): ListedOrganisation | undefined {
    this.hasEntries = true;
    const keys = entry.keys(ORGANISATION_KEYS);
    const name = keys.Name.parsed("the organisation's name", checkOrganisationName);
    const domain = keys.Domain.parsed("a domain such as org1.example.com", checkName);
    if (name === undefined || domain === undefined) return undefined;
    this.#claim("organisation", name, keys.Name);

    const listed = keys.Specs.itemsIfGiven("a list of nodes, each with a Hostname").map((item) => {
      const node = item.keys(NODE_KEYS);
      return this.#node(node, node.Hostname.text("the node's host name"), domain, section, item);
    });
    const templated = keys.Template.isGiven ? this.#template(keys.Template, domain, section) : [];
    const policies = keys.Policies.isGiven ? keys.Policies.entries("each policy under its name") : [];
    return {
      name,
      nodes: [...listed, ...templated].filter((node) => node !== undefined),
      users: keys.Users.isGiven ? countOf(keys.Users.keys(["Count", "PublicKeyAlgorithm"]).Count) : 0,
      policies: Object.fromEntries(policies.map(([key, policy]) => [key, readNamedPolicy(policy) ?? ""])),
    };
  }

  #template(entry: Cursor, domain: string, section: Section): (NodeRequest | undefined)[] {
    const keys = entry.keys([...NODE_KEYS, "Count", "Start"]);
    const start = keys.Start.isGiven
      ? keys.Start.parsed("a number", (text) => parseWholeNumber(text, "Start"))
      : 0n;
    return Array.from({ length: countOf(keys.Count) }, (_, offset) => {
      const fields = {
        Prefix: section.prefix,
        Index: String((start ?? 0n) + BigInt(offset)),
        Domain: domain,
      };
      const hostname = keys.Hostname.isGiven
        ? keys.Hostname.parsed("a pattern", (pattern) => fill(pattern, fields))
        : fields.Prefix + fields.Index;
      return this.#node(keys, hostname, domain, section, entry);
    });
  }

  #node(
    keys: NodeKeys,
    hostname: string | undefined,
    domain: string,
    section: Section,
    place: Cursor,
  ): NodeRequest | undefined {
    if (hostname === undefined) return undefined;
    const own = { Hostname: hostname, Domain: domain };
    const name = keys.CommonName.isGiven
      ? keys.CommonName.parsed("a pattern", (pattern) => checkName(fill(pattern, own)))
      : place.holding(`${hostname}.${domain}`).parsed("a name", checkName);
    if (name === undefined) return undefined;
    const shortName = place.holding(hostname).parsed("a host name", checkAlternativeName);
    if (shortName === undefined) return undefined;
    this.#claim("node", name, place);

    const fields = { ...own, CommonName: name };
    const names = keys.SANS.itemsIfGiven("a list of host names and addresses").flatMap(
      (item) => item.parsed("a host name", (pattern) => checkAlternativeName(fill(pattern, fields))) ?? [],
    );
    return {
      name,
      role: (keys.Role.isGiven ? keys.Role.choice(NODE_ROLES) : undefined) ?? section.role,
      host: keys.Host.isGiven
        ? keys.Host.parsed("a host", (text) => checkHost(fill(text, fields)))
        : undefined,
      alternativeNames: [shortName, ...names],
    };
  }

  #claim(kind: string, name: string, entry: Cursor): void {
    const use = `${kind} ${name.toLowerCase()}`;
    const first = this.#firstUses.get(use);
    if (first === undefined) this.#firstUses.set(use, entry);
    else if (first === entry)
      entry.refuse("NAME_REPEATED", {
        problem: `This calls every node ${name}`,
        fix: "Put {{.Index}} in its Hostname",
      });
    else
      entry.refuse("NAME_REPEATED", {
        problem: `The ${kind} ${name} is also at ${first.place}`,
        fix: "Rename one",
      });
  }
}

/** A rule's text, or Fabric's `{ Type, Rule }`. */
function readNamedPolicy(policy: Cursor): string | undefined {
  const rule = isJsonObject(policy.value) ? policy.keys(["Type", "Rule"]).Rule : policy;
  return rule.parsed("a rule such as OR('A.admin')", checkNamedPolicy);
}

function countOf(entry: Cursor): number {
  const parse = (text: string): number => checkCount(Number(parseWholeNumber(text, "Count")), "Count");
  return (entry.isGiven ? entry.parsed("a number", parse) : undefined) ?? 0;
}

/** Of Go's templates, only `{{.Field}}`. */
function fill(pattern: string, fields: SectionValues): string {
  return pattern.replace(/\{\{([^{}]*)\}\}/g, (action, inside: string) => {
    const name = /^-?\s*\.(\w+)\s*-?$/.exec(inside)?.[1] ?? "";
    if (Object.hasOwn(fields, name)) return fields[name] ?? "";
    const known = Object.keys(fields).map((field) => `{{.${field}}}`);
    throw new InputError("PATTERN_INVALID", {
      problem: `${quote(action, 40)} means nothing here`,
      fix: `Use ${known.join(", ")}`,
    });
  });
}
