/** An organisation as others see it, and where its own folder keeps the rest. */
import type { Address } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { withoutSecrets } from "../../base/secrets";
import { isPolicyName, POLICY_LIMITS, type Role } from "../../consensus/policy/policy";
import type { NodeRole } from "../model";
import { isHostAddress, isName, NAME_RULE } from "../names";

/** What the public file holds. None of it is secret. */
export interface PublicOrganisation {
  readonly name: string;
  readonly members: readonly OrganisationMember[];
  /** Each rule under its name: `{ Admins: "OR('North.admin')" }`. */
  readonly policies: Readonly<Record<string, string>>;
  readonly nodes: readonly OrganisationNode[];
  /** The certificate of its operations authority, in PEM form. */
  readonly tlsAuthority: string;
}

export interface OrganisationMember {
  readonly name: string;
  readonly account: Address;
  readonly roles: readonly Role[];
}

export interface OrganisationNode {
  readonly name: string;
  readonly role: NodeRole;
  readonly address: Address;
  /** 64 bytes. */
  readonly publicKey: Hex;
  /** Of a validator: the allowlist member that runs it. */
  readonly account?: Address | undefined;
  /** The IP address or DNS name at which other nodes reach it. */
  readonly host?: string | undefined;
  /** In its certificate, beside its name, its host and loopback. */
  readonly alternativeNames?: readonly string[] | undefined;
  /** Set for a validator that is left out of the genesis. */
  readonly joinsLater?: true | undefined;
  /** Of a validator: what lets it enter one ConsortiumValidators contract, for this organisation. */
  readonly proof?: Hex | undefined;
}

export const NODE_ROLES: readonly NodeRole[] = ["validator", "rpc", "bootnode"];

/** The allowlist holds no more validators, and the policy owner no more members. */
export const MAX_COUNT = 256;

export const ORGANISATION_PATHS = {
  publicFile: (organisation: string) => `${organisation}.org.json`,
  nodeKey: (node: string) => `nodes/${node}/key`,
  accountKey: (account: string) => `accounts/${account}.key`,
  /** The allowlist gives each account one validator, so further validators need accounts of their own. */
  voterKey: (node: string) => `accounts/validators/${node}.key`,
  authority: { certificate: "tls/ca.pem", key: "tls/ca.key" },
  client: { certificate: "tls/client.pem", key: "tls/client.key" },
  server: (node: string) => ({ certificate: `nodes/${node}/tls.pem`, key: `nodes/${node}/tls.key` }),
} as const;

/** Ends the common name of its authority, which is also what says whose folder it is. */
export const AUTHORITY_SUFFIX = " operations CA";

export function checkOrganisationName(name: string): string {
  if (isPolicyName(name) && isName(name) && isHostAddress(`${name}.x`)) return name;
  const wayOut = `Use up to ${POLICY_LIMITS.nameLength} letters and digits, with dots or hyphens between them.`;
  throw new InputError("BAD_NAME", { problem: `${shown(name)} cannot name an organisation`, fix: wayOut });
}

export function checkName(name: string): string {
  if (isName(name)) return name;
  throw new InputError("BAD_NAME", { problem: `${shown(name)} cannot be a name`, fix: `Use ${NAME_RULE}` });
}

export function checkHost(host: string): string {
  if (isHostAddress(host) && !/^(?:0\.0\.0\.0|[0:]+)$/.test(host)) return host.toLowerCase();
  const wayOut = "Give the IP address or DNS name at which others reach it, with no port.";
  throw new InputError("BAD_HOST", { problem: `${shown(host)} is not a host`, fix: wayOut });
}

/** Certificates also have wildcards, and the underscores of containers' names. */
export function checkAlternativeName(name: string): string {
  if (isHostAddress(name.replace(/^\*\./, "x.").replaceAll("_", "x"))) return name.toLowerCase();
  const wayOut = "Give an IP address or a DNS name, with no port.";
  throw new InputError("BAD_HOST", { problem: `${shown(name)} cannot be in a certificate`, fix: wayOut });
}

export function checkCount(count: number, subject: string): number {
  if (Number.isInteger(count) && count >= 0 && count <= MAX_COUNT) return count;
  throw new InputError("BAD_NUMBER", { problem: `${subject} must be a whole number from 0 to ${MAX_COUNT}` });
}

/** Names that differ only in letter case would share a folder on Windows and macOS. */
export function isSameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

function shown(text: string): string {
  return quote(withoutSecrets(text));
}
