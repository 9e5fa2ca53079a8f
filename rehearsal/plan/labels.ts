import { type Address, addressAdvice, checksumDoubt, parseAddress, ZERO_ADDRESS } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { type Role } from "../../base/names";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { closestName } from "../../base/suggest";
import type { Cursor } from "../../input/document/cursor";
import { anyOf, defined, described, mapOf, oneOrMoreOf, sectionOf, TEXT } from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { readAddressCell } from "../../input/list/cell";
import type { Member } from "../../sets/allowlist/members";
import { GROUP_KINDS, groupNames, type NodeName } from "../../simulator/node-names";
import { GROUP, readNodeGroup } from "./node-groups";
import type { Nodes } from "./plan";

const ROLES = ["account", "validator"] as const;
export type { Role };

/** One address, or a member's two. */
type Labelled = Readonly<Partial<Record<Role, Address>>>;

const MAX_LABEL_LENGTH = 80;

export const NAME = defined("name", described("An address or a label.", TEXT));
export const NODES = defined("nodes", described('Nodes, or "all".', oneOrMoreOf(anyOf(NAME, GROUP.schema))));
const ADDRESSES = sectionOf({ account: TEXT, validator: TEXT });
export const LABELS = anyOf(mapOf(anyOf(TEXT, ADDRESSES.schema)), { type: "null" });

/** The names by which a plan calls validators and accounts. */
export class Labels {
  /** `undefined` for a name that a list gives to several members. */
  private readonly byName = new Map<string, Labelled | undefined>();
  private readonly broken = new Set<string>();

  /** The nodes that a step has named by their host or organisation. */
  readonly grouped = new Set<Address>();

  /** The plan's own labels win over the list's names, and those over a network folder's. */
  constructor(
    written: Cursor,
    members: readonly Member[],
    private readonly nodeNames: readonly NodeName[],
  ) {
    const fromFolder = nodeNames.map(({ name, address, account = address }) => ({
      name,
      account,
      validator: address,
    }));
    for (const source of [fromFolder, members]) {
      const seen = new Set<string>();
      for (const { name, account, validator } of source) {
        const key = name?.normalize();
        if (!key) continue;
        this.byName.set(key, seen.has(key) ? undefined : { account, validator });
        seen.add(key);
      }
    }
    if (!written.isGiven) return;
    for (const [key, cursor] of written.entries('a name and an address on each line, as in "North: 0x…"')) {
      // Either way round says the same.
      const isReversed = parseAddress(key) !== undefined && cursor.scalar !== undefined;
      const [name, target] = isReversed ? [cursor, cursor.holding(key)] : [cursor.holding(key), cursor];
      this.define(name, target);
    }
  }

  /** What to call each address. One with several labels goes by the last. */
  get names(): Map<Address, string> {
    const names = new Map<Address, string>();
    for (const role of ROLES) {
      for (const [name, labelled] of this.byName) if (labelled?.[role]) names.set(labelled[role], name);
    }
    return names;
  }

  /** The account of each validator whose label has both. */
  get accounts(): Map<Address, Address> {
    const pairs = [...this.byName.values()].flatMap(({ account, validator } = {}) =>
      account && validator && account !== validator ? [[validator, account] as const] : [],
    );
    return new Map(pairs);
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** @param role Which of a member's addresses is meant, unless the name ends in `.account` or `.validator`. */
  address(cursor: Cursor, role: Role | undefined): Address {
    const text = cursor.text("an address or a label")?.normalize() ?? "";
    const suffix = this.has(text) ? undefined : ROLES.find((each) => text.endsWith(`.${each}`));
    const name = this.spellingOf(suffix ? text.slice(0, -suffix.length - 1) : text);
    if (this.has(name)) return this.resolve(cursor, name, suffix ?? role) ?? ZERO_ADDRESS;
    if (/^(0x|enode:)|[0-9a-f]{30}/i.test(text) || spreadsheetDamage(text)) return readAddress(cursor);

    const groups = GROUP_KINDS.flatMap((kind) => groupNames(this.nodeNames, kind));
    const meant = closestName(name, [...this.byName.keys(), ...groups]);
    const advice = meant
      ? `Did you mean ${quote(meant)}?`
      : "Add it to labels, or give a list that names it.";
    const wayOut = groups.includes(name) ? "It stands for several nodes: name one." : advice;
    cursor.refuse("LABEL_UNKNOWN", {
      problem: `${cursor.shown} is neither an address nor a label`,
      fix: wayOut,
    });
    return ZERO_ADDRESS;
  }

  /** One validator or several, each once. */
  validators(cursor: Cursor): Address[] {
    return this.eachOnce(cursor.oneOrMore("at least one validator"));
  }

  /** Likewise, where a host or an organisation stands for all its nodes. Those may overlap. */
  nodeList(cursor: Cursor): Address[] {
    const items = cursor.oneOrMore("at least one validator");
    const groups = items.map((item) =>
      this.has(item.scalar ?? "") ? undefined : readNodeGroup(item, this.nodeNames),
    );
    const grouped = groups.flatMap((group) => group ?? []);
    for (const address of grouped) this.grouped.add(address);
    return [...new Set([...this.eachOnce(items.filter((_, index) => !groups[index])), ...grouped])];
  }

  nodes(cursor: Cursor): Nodes {
    const name = this.spellingOf(cursor.scalar ?? "");
    return /^all$/i.test(name) && !this.has(name) ? "all" : this.nodeList(cursor);
  }

  private eachOnce(items: readonly Cursor[]): Address[] {
    const seen = new Set<Address>();
    for (const item of items) {
      const address = this.address(item, "validator");
      if (seen.has(address))
        item.refuse("PLAN_VALUE_INVALID", { problem: `${item.shown} is a repeat`, fix: "List each once" });
      if (!item.isRefused) seen.add(address);
    }
    return [...seen];
  }

  /** Letter case and the kind of space do not count, unless they are all that tells two labels apart. */
  private spellingOf(given: string): string {
    if (this.has(given)) return given;
    const plain = (name: string): string => name.normalize("NFKC").toLowerCase();
    const [match = given, rival] = [...this.byName.keys()].filter((name) => plain(name) === plain(given));
    return rival === undefined ? match : given;
  }

  private define(nameCursor: Cursor, target: Cursor): void {
    const name = nameCursor.text("a name")?.normalize() ?? "";
    if (name.length > MAX_LABEL_LENGTH || /[0-9a-f]{40}/i.test(name)) {
      const rule = `A label has at most ${MAX_LABEL_LENGTH} characters, and no address or key in it.`;
      nameCursor.refuse("LABEL_INVALID", { problem: rule, fix: "Choose another" });
    } else if (isJsonObject(target.value)) {
      const { account, validator } = target.keys(ADDRESSES.keys);
      const read = (cursor: Cursor): Address | undefined =>
        cursor.isPresent ? readAddress(cursor) : undefined;
      this.byName.set(name, { account: read(account), validator: read(validator) });
    } else {
      const address = readAddress(target);
      this.byName.set(name, { account: address, validator: address });
      if (target.isRefused) this.broken.add(name);
    }
  }

  private resolve(cursor: Cursor, name: string, role: Role | undefined): Address | undefined {
    const labelled = this.byName.get(name);
    // Its fault has been reported where it is defined.
    if (this.broken.has(name)) cursor.isRefused = true;
    if (labelled === undefined) {
      cursor.refuse("LABEL_AMBIGUOUS", {
        problem: `Several members or nodes are named ${quote(name)}`,
        fix: "Rename all but one",
      });
      return undefined;
    }
    const { account, validator } = labelled;
    if (role === undefined && account && validator && account !== validator) {
      const choices = ROLES.map((each) => quote(`${name}.${each}`)).join(" or ");
      cursor.refuse("LABEL_AMBIGUOUS", {
        problem: `${quote(name)} has two addresses`,
        fix: `Write ${choices}`,
      });
    }
    const address = role === undefined ? (account ?? validator) : labelled[role];
    if (address === undefined) {
      cursor.refuse("LABEL_UNKNOWN", {
        problem: `${quote(name)} has no ${role ?? "address"}`,
        fix: "Give it one under labels",
      });
    }
    return address;
  }
}

/** An address, or the public key or enode of a node. */
function readAddress(cursor: Cursor): Address {
  const text = cursor.text("an address") ?? "";
  try {
    const { address } = readAddressCell(text);
    const doubt = checksumDoubt(text);
    if (doubt) cursor.warn("WRONG_CHECKSUM", doubt);
    return address;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The list reader's advice is about columns, which a plan does not have.
    if (error.code !== "BAD_ADDRESS" || /^0x\w*$/i.test(text)) cursor.refuse(error.code, error);
    else
      cursor.refuse(error.code, { problem: `${cursor.shown} is not an address`, fix: addressAdvice(text) });
    return ZERO_ADDRESS;
  }
}
