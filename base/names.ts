/**
 * What people call the validators, accounts and nodes of the network at hand. A command works on one network, so its
 * names are set once, by the front, as its terms are. Without them, everything here gives back what it was given.
 */
import type { Address } from "./address";
import { InputError, printable, quote } from "./errors";
import { closestName } from "./suggest";

export interface NodeName {
  readonly name: string;
  /** Of its node key. */
  readonly address: Address;
  /** The allowlist member that runs it. */
  readonly account?: Address | undefined;
  readonly host?: string | undefined;
  readonly organisation?: string | undefined;
  /** Of its key, if it has yet to join a ConsortiumValidators contract. */
  readonly proof?: string | undefined;
}

export interface Name {
  readonly name: string;
  readonly organisation?: string | undefined;
}

export interface NetworkNames {
  readonly nodes: readonly (NodeName & { readonly isValidator: boolean })[];
  readonly accounts: readonly (Name & { readonly address: Address })[];
  /** The node that each URL leads to, by its scheme, host and port. */
  readonly origins: ReadonlyMap<string, Name>;
  /** The address to show in place of the chain's own, where that is only a stand-in. */
  readonly shownAs?: ((address: Address) => Address) | undefined;
}

/** Which of a member's two addresses is meant. */
export type Role = "validator" | "account";

const NO_NAMES: NetworkNames = { nodes: [], accounts: [], origins: new Map() };
const ADDRESS = /^0x[\da-f]{40}$/i;

let current = indexed(NO_NAMES);

/** For a front, around all its work. */
export async function withNames<Result>(names: NetworkNames, work: () => Promise<Result>): Promise<Result> {
  const before = current;
  current = indexed(names);
  try {
    return await work();
  } finally {
    current = before;
  }
}

export function namedNodes(): readonly NodeName[] {
  return current.nodes;
}

/** @param subject An address, or a node's scheme, host and port. */
export function nameOf(subject: string | undefined): Name | undefined {
  return subject === undefined ? undefined : current.bySubject.get(subject.toLowerCase());
}

/** @example formatName({ name: "north-1", organisation: "North" }) // "north-1 of North" */
export function formatName({ name, organisation = name }: Name): string {
  return printable(isSameName(name, organisation) ? name : `${name} of ${organisation}`);
}

/**
 * An address or a node's URL, as a sentence has it.
 * @example `${named(validator)} is offline` // "North (0x1eff…) is offline"
 */
export function named(subject: string): string {
  const name = nameOf(subject);
  const shown = (ADDRESS.test(subject) && current.shownAs?.(subject as Address)) || subject;
  return name ? `${formatName(name)} (${shown})` : shown;
}

/** A table's cell. If it is an address, its name follows it. */
export function namedCell(cell: string): string {
  const name = ADDRESS.test(cell) ? nameOf(cell) : undefined;
  return name ? `${cell}  ${formatName(name)}` : cell;
}

/**
 * All that a name fits: a node, an account, or the validators of an organisation. Letter case does not count.
 * @param role Unless the name ends in ".validator" or ".account". Without it, a node has both its addresses.
 */
export function addressesCalled(text: string, role: Role | undefined): Address[] {
  const whole = lookUp(text.trim(), role);
  const [, name, suffix] = /^(.+)[. ](validator|account)$/i.exec(text.trim()) ?? [];
  return whole.length > 0 || name === undefined ? whole : lookUp(name, suffix?.toLowerCase() as Role);
}

/**
 * The one address that a name stands for, or nothing if it is no name. Throws if it fits several, or is misspelt.
 * @param place The flag or argument that gave it.
 */
export function addressCalled(text: string, role: Role | undefined, place?: string): Address | undefined {
  const [address, ...rivals] = addressesCalled(text, role);
  if (address === undefined) assertNoMisspeltName(text, place);
  if (address === undefined || rivals.length === 0) return address;
  const choices = [address, ...rivals].map(named).join(", ");
  const fix = role ? "Name one of them" : `Name one of them, or end the name in ".validator" or ".account"`;
  throw new InputError("LABEL_AMBIGUOUS", { place, problem: `${quote(text.trim())} fits ${choices}`, fix });
}

function assertNoMisspeltName(text: string, place: string | undefined): void {
  // Digits are a damaged address, or a key that must not be shown.
  if (current.bySubject.size === 0 || /^\s*0x|[\da-f]{16}/i.test(text)) return;
  const known = [...current.nodes, ...current.accounts].flatMap(({ name, organisation = name }) => [
    name,
    organisation,
  ]);
  const meant = closestName(text.trim(), [...new Set(known)]);
  if (meant === undefined || isSameName(meant, text.trim())) return;
  const problem = `${quote(text.trim())} is neither an address nor a name in the network's folder`;
  throw new InputError("LABEL_UNKNOWN", { place, problem, fix: `Did you mean ${printable(meant)}?` });
}

function lookUp(wanted: string, role: Role | undefined): Address[] {
  const { nodes, accounts } = current;
  const isCalled = ({ name }: Name): boolean => isSameName(name, wanted);
  const [own, ownAccounts] = [nodes.filter(isCalled), accounts.filter(isCalled)];
  const isOwn = own.length + ownAccounts.length > 0;
  const meant = isOwn
    ? own
    : nodes.filter(({ isValidator, organisation }) => isValidator && isSameName(organisation, wanted));
  const asValidator = meant.map(({ address }) => address);
  const asAccount = [
    ...ownAccounts.map(({ address }) => address),
    ...meant.flatMap(({ account }) => account ?? []),
  ];
  if (role === "validator") return asValidator;
  if (role === undefined) return [...new Set([...asValidator, ...asAccount])];
  // A node that no member runs sends from its own key.
  return [...new Set(asAccount.length > 0 || !isOwn ? asAccount : asValidator)];
}

function isSameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

function indexed(names: NetworkNames): NetworkNames & { readonly bySubject: ReadonlyMap<string, Name> } {
  const { nodes, accounts, origins } = names;
  const ofMembers = nodes.flatMap(({ name, account, organisation }) =>
    account ? [{ name: `${name} account`, address: account, organisation }] : [],
  );
  const bySubject = new Map(origins);
  // The last name of an address is the one that is shown.
  for (const { name, address, organisation } of [...ofMembers, ...accounts, ...nodes])
    bySubject.set(address, { name, organisation: organisation ?? bySubject.get(address)?.organisation });
  return { ...names, bySubject };
}
