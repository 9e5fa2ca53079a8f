/** What an organisation asks for, checked. */
import { InputError, quote } from "../../base/errors";
import type { OnProgress } from "../../base/progress";
import { suggestName } from "../../base/suggest";
import { wordsOf } from "../../base/words";
import type { Role } from "../../consensus/policy/policy";
import type { NodeRole } from "../model";
import {
  checkAlternativeName,
  checkCount,
  checkHost,
  checkName,
  checkOrganisationName,
  isSameName,
  type PublicOrganisation,
} from "./organisation";
import { checkNamedPolicy } from "./public-file";

export interface OrganisationNodeOptions {
  readonly name: string;
  /** The IP address or DNS name at which other nodes reach it. */
  readonly host?: string | undefined;
  /** More names and addresses for its certificate. */
  readonly alternativeNames?: readonly string[] | undefined;
}

/** A count, which gives names such as north-validator1, north-rpc1 and north-bootnode1; or a list. */
type NodeList = number | readonly (string | OrganisationNodeOptions)[] | undefined;

/** Whatever the folder already has is kept, named here or not. */
export interface OrganisationOptions {
  readonly name: string;
  /** Its folder. Default: its name. */
  readonly out?: string | undefined;
  /** Default 1, for a new organisation that asks for no other node. */
  readonly validators?: NodeList;
  readonly rpcNodes?: NodeList;
  readonly bootnodes?: NodeList;
  /** Has each validator's key sign its proof for the ConsortiumValidators contract on this chain. */
  readonly chainId?: number | bigint | undefined;
  /** Of that contract. Default 0x…7777. */
  readonly contractAddress?: string | undefined;
  /** For each node that has no host of its own. */
  readonly host?: string | undefined;
  /** Hosts by the name of their node. */
  readonly hosts?: Readonly<Record<string, string>> | undefined;
  /** For every node's certificate. */
  readonly alternativeNames?: readonly string[] | undefined;
  /** Accounts with the role `admin`: admin, admin2 and so on. Default 1. */
  readonly admins?: number | undefined;
  /** Accounts with the role `client`: user1, user2 and so on. Default 0. */
  readonly users?: number | undefined;
  /** Each rule under its name. `Admins` defaults to any one admin. */
  readonly policies?: Readonly<Record<string, string>> | undefined;
  /** Leaves the validators that this run adds out of the genesis, for a chain that is already running. */
  readonly joinsLater?: boolean | undefined;
  /** Allows a role, a host or a policy in the public file to change. No key is ever replaced. */
  readonly overwrite?: boolean | undefined;
  /** For the certificates. Default: the present. */
  readonly now?: Date | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface NodeRequest {
  readonly name: string;
  readonly role: NodeRole;
  readonly host: string | undefined;
  readonly alternativeNames: readonly string[];
}

export interface MemberRequest {
  readonly name: string;
  readonly roles: readonly Role[];
}

/** The nodes that the folder has, in their order, and then the new ones. */
export function requestedNodes(options: OrganisationOptions, known?: PublicOrganisation): NodeRequest[] {
  const asked = askedNodes(options, known === undefined);
  const kept = (known?.nodes ?? []).map(({ name, role, host, alternativeNames = [] }): NodeRequest => {
    const again = asked.find((node) => isSameName(node.name, name));
    const names = [...alternativeNames, ...(again?.alternativeNames ?? [])];
    return { name, role: again?.role ?? role, host: again?.host ?? host, alternativeNames: names };
  });
  const nodes = [...kept, ...asked.filter(({ name }) => !kept.some((node) => isSameName(node.name, name)))];

  const hosts = new Map(Object.entries(options.hosts ?? {}));
  const names = nodes.map(({ name }) => name);
  const stray = [...hosts.keys()].find((name) => !names.includes(name));
  if (stray !== undefined) {
    const words = {
      problem: `A host is given for ${quote(stray, 40)}, but ${options.name} has no such node`,
      fix: suggestName(stray, names),
    };
    throw new InputError("NODE_UNKNOWN", words);
  }
  return nodes.map((node) => {
    const own = hosts.get(node.name) ?? asked.find(({ name }) => isSameName(name, node.name))?.host;
    const host = own ?? options.host ?? node.host;
    const alternatives = [...node.alternativeNames, ...(options.alternativeNames ?? [])];
    return {
      ...node,
      host: host === undefined ? undefined : checkHost(host),
      alternativeNames: [...new Set(alternatives.map(checkAlternativeName))],
    };
  });
}

function askedNodes(
  { name, validators, rpcNodes, bootnodes }: OrganisationOptions,
  isNew: boolean,
): NodeRequest[] {
  const prefix = checkOrganisationName(name).toLowerCase();
  const expand = (role: NodeRole, list: NodeList = 0): NodeRequest[] => {
    const count = checkCount(typeof list === "number" ? list : list.length, `The number of ${role} nodes`);
    return Array.from({ length: count }, (_, index) => {
      const item = (typeof list === "number" ? undefined : list[index]) ?? `${prefix}-${role}${index + 1}`;
      const node: OrganisationNodeOptions = typeof item === "string" ? { name: item } : item;
      const { host, alternativeNames = [] } = node;
      return { name: checkName(node.name), role, host, alternativeNames };
    });
  };
  const isUnsaid = isNew && (validators ?? rpcNodes ?? bootnodes) === undefined;
  const nodes = [
    ...expand("validator", isUnsaid ? 1 : validators),
    ...expand("rpc", rpcNodes),
    ...expand("bootnode", bootnodes),
  ];
  const repeat = nodes.find(
    (node, index) => nodes.findIndex((each) => isSameName(each.name, node.name)) < index,
  );
  if (repeat === undefined) return nodes;
  throw new InputError("NAME_REPEATED", {
    problem: `${name} has two nodes called ${repeat.name}`,
    fix: "Rename one",
  });
}

/** The members that the folder has, and then the new ones. */
export function requestedMembers(options: OrganisationOptions, known?: PublicOrganisation): MemberRequest[] {
  const kept = known?.members ?? [];
  const numbered = (count: number, role: Role, nameOf: (number: number) => string): MemberRequest[] =>
    Array.from({ length: count }, (_, index) => ({ name: nameOf(index + 1), roles: [role] }));
  const admins = checkCount(options.admins ?? (known ? 0 : 1), "The number of admins");
  const users = checkCount(options.users ?? 0, "The number of users");
  const asked = [
    ...numbered(admins, "admin", (number) => (number === 1 ? "admin" : `admin${number}`)),
    ...numbered(users, "client", (number) => `user${number}`),
  ];
  return [...kept, ...asked.filter(({ name }) => !kept.some((member) => isSameName(member.name, name)))];
}

export function requestedPolicies(
  { name, policies = {} }: OrganisationOptions,
  known?: PublicOrganisation,
): Record<string, string> {
  const checked = Object.entries(policies).map(([policy, rule]): [string, string] => {
    try {
      return [policy, checkNamedPolicy(rule)];
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      throw new InputError(
        cause.code,
        { ...wordsOf(cause), place: `The policy ${quote(policy, 32)}` },
        { cause },
      );
    }
  });
  return { ...(known?.policies ?? { Admins: `OR('${name}.admin')` }), ...Object.fromEntries(checked) };
}
