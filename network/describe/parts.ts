/** Readers of the lists and sections of a network file. `file` reads a path. */
import { isIP } from "node:net";

import { type Hex, isHex } from "../../base/hex";
import { ACTION_KINDS, byKind, ROLES } from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";
import type { Cursor } from "../../input/document/cursor";
import {
  ADDRESS,
  AMOUNT,
  anyOf,
  ARGUMENTS,
  arrayOf,
  defined,
  hexText,
  mapOf,
  oneOrMoreOf,
  type Schema,
} from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { readRoles, readRule, RULE } from "../../sets/policy-owner/read";
import type { AllocJson } from "../../sets/predeploy";
import type {
  HostDescription,
  NetworkDescription,
  NodeDescription,
  NodeList,
  OrganisationDescription,
  PredeployDescription,
} from "../description";
import { parsePublicKey } from "../keys";
import type { NodePorts } from "../model";
import { isHostAddress, isUserName, USER_NAME } from "../names";
import { IN_A_HOST, IN_A_NODE, IN_A_PREDEPLOY, IN_AN_ORGANISATION, NODE_ON_A_HOST } from "./guesses";
import * as read from "./values";
import { about, fields, type MappingReader, type Read, type Reader, reader } from "./values";

type Part<Key extends keyof NetworkDescription> = NonNullable<NetworkDescription[Key]>;
type Member = NonNullable<OrganisationDescription["members"]>[number];

export const MAX_NODES_OF_A_KIND = 256;
const MAX_ORGANISATIONS = 256;
/** Each gets a key and a file. */
const MAX_NAMED_ACCOUNTS = 10_000;
const port = read.whole(1, 65_535);

export function nodeList(file: Reader<string>): Reader<NodeList> {
  const wanted = `a count, or a list, of up to ${MAX_NODES_OF_A_KIND} nodes`;
  const count = read.whole(0, MAX_NODES_OF_A_KIND);
  const list = read.listOf(wanted, read.mappingOr(node(file), reader(read.name.schema, bareName)));
  return reader<NodeList>(
    defined("nodes", anyOf(count.schema, { ...list.schema, maxItems: MAX_NODES_OF_A_KIND })),
    (cursor, key) => {
      const { value } = cursor;
      const isList = Array.isArray(value);
      if (isList ? value.length > MAX_NODES_OF_A_KIND : isJsonObject(value)) cursor.expected(wanted);
      return (isList ? list : count)(cursor, key);
    },
  );
}

/** An address has the form of a name, and taking it for one would give a node with a new key, on another machine. */
const bareName: Read<string> = (cursor, key) => {
  const text = cursor.text("a name") ?? "";
  const refuse = (wayOut: string): void =>
    cursor.refuse("BAD_NAME", {
      problem: "Text in this list is a node's name, and a key is made for it",
      fix: wayOut,
    });
  if (/^(?:0x)?[0-9a-f]{128,130}$|^enode:/i.test(text))
    refuse('For a node that has one, write "{ name: north1, publicKey: 0x… }".');
  else if (/^0x[0-9a-f]{20,42}$|^[0-9a-f]{40}$/i.test(text))
    refuse('For a validator that is run elsewhere, write "{ name: north1, address: 0x… }".');
  else if (isIP(text) !== 0) refuse(NODE_ON_A_HOST);
  return read.name(cursor, key);
};

function node(file: Reader<string>): Reader<NodeDescription> {
  const publicKey = reader(
    hexText("^(0x)?(04)?[0-9a-fA-F]{128}$"),
    (key) => key.parsed("128 hex digits", parsePublicKey)?.publicKey,
  );
  const readNode = fields<NodeDescription>(
    {
      name: read.name,
      organisation: read.name,
      host: read.name,
      ports: about(
        "These win over the band's.",
        fields<Partial<NodePorts>>({ p2p: port, rpc: port, ws: port, metrics: port }),
      ),
      keyFile: about("A private key to copy into the node's folder.", file),
      publicKey: about("The node's folder is written without a key, for its owner to add.", publicKey),
      address: about(
        "Of a validator that is run elsewhere. It is in the genesis, and has no folder.",
        read.address,
      ),
      account: about("The allowlist member that runs this validator.", read.addressOrPolicyOwner),
      joinsLater: about(
        "Leaves a validator out of the genesis, to be admitted on the running chain.",
        read.flag,
      ),
    },
    ["name"],
    IN_A_NODE,
  );
  const rivals = ["keyFile", "publicKey", "address"] as const;
  const anyTwo = anyOf(...rivals.map((absent) => ({ required: rivals.filter((key) => key !== absent) })));
  return reader({ ...readNode.schema, not: anyTwo }, (cursor) => {
    const found = readNode(cursor);
    if (rivals.filter((key) => found[key]).length > 1)
      cursor.refuse("CONFLICTING_OPTIONS", {
        problem: "Each of keyFile, publicKey and address says who the node is",
        fix: "Keep one",
      });
    return found;
  });
}

const hostAddress = read.textThat(
  (text) => isHostAddress(text) && !/^(?:0\.0\.0\.0|[0:]+)$/.test(text),
  "the IP address or DNS name at which other nodes reach the host, with no port",
  defined("hostAddress", {
    type: "string",
    pattern: "^([A-Za-z0-9.-]+|[0-9a-fA-F.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*)$",
  }),
);

function host(name: Reader<string>): MappingReader<HostDescription> {
  const user = read.textThat(isUserName, "the name of a user on the host", {
    type: "string",
    pattern: USER_NAME.source,
  });
  const organisation = about("Whose nodes it takes, when they name no host.", read.name);
  return fields<HostDescription>(
    { name, address: hostAddress, user: about("For SSH.", user), organisation },
    ["address"],
    IN_A_HOST,
  );
}

const HOST = defined("host", host(read.name).schema);

export const hosts = reader<HostDescription[]>(
  anyOf(mapOf(anyOf(hostAddress.schema, HOST), read.name.schema), arrayOf(withName(HOST))),
  (cursor) =>
    cursor.named('each host under its name: "hosts: { north: 192.0.2.1 }"').map(([name, each]) => ({
      ...(isJsonObject(each.value)
        ? host(sameName(name))(each)
        : { address: hostAddress(each, "address") ?? "" }),
      name: read.checkedName(name, each),
    })),
);

function sameName(name: string): Reader<string> {
  return read.textThat((text) => text === name, "the same name as the key above, or none");
}

function withName(schema: Schema): Schema {
  return { allOf: [schema, { required: ["name"] }] };
}

const rule = reader(RULE, (cursor) => {
  const policy = readRule(cursor);
  return policy && formatPolicy(policy);
});

const ruleOfEachKind = fields<Part<"rules">>(byKind(() => rule));

export const rules = reader(ruleOfEachKind.schema, (cursor) => {
  if (!cursor.isGiven) cursor.expected(`a rule for any of ${ACTION_KINDS.join(", ")}`);
  return ruleOfEachKind(cursor);
});

const member = read.mappingOr(
  fields<Member>({ account: read.address, roles: reader(oneOrMoreOf({ enum: ROLES }), readRoles) }, [
    "account",
  ]),
  reader<Member>(read.address.schema, (cursor, key) => ({ account: read.address(cursor, key) ?? "" })),
);

const policies = reader(mapOf(RULE), (cursor) =>
  Object.fromEntries(
    cursor.entries("each policy under its name").map(([key, each]) => [key, rule(each, key) ?? ""]),
  ),
);

function organisation(name: Reader<string>, required: "name"[] = []): Reader<OrganisationDescription> {
  const members = read.listOf("a list of members, each with an account and roles", member);
  return fields<OrganisationDescription>(
    {
      name,
      members: about("Its accounts in the policy owner. Default: one new admin account.", members),
      policies: about(
        "Each rule under its name. Default: Admins, which any of its admins satisfies.",
        policies,
      ),
      joinsLater: about(
        "Leaves it out of the genesis's policy owner, to be admitted by a proposal.",
        read.flag,
      ),
    },
    required,
    IN_AN_ORGANISATION,
  );
}

export function isOrganisationFile(text: string): boolean {
  return /\.(?:json|ya?ml)$/i.test(text);
}

export function organisations(file: Reader<string>): Reader<Part<"organisations">> {
  const wanted = "a list of names or of public files, or each organisation under its name";
  const one = defined("organisation", organisation(read.name).schema);
  const publicFile = {
    description: "A public file, or a cryptogen list.",
    type: "string",
    pattern: "\\.(json|ya?ml)$",
  };
  const nameOrFile = reader(anyOf(read.name.schema, publicFile), (cursor, key) =>
    (isOrganisationFile(cursor.scalar ?? "") ? file : read.name)(cursor, key),
  );
  const list = read.listOf(
    wanted,
    read.mappingOr(reader(withName(one), organisation(read.name, ["name"])), nameOrFile),
  );
  const schema = anyOf(
    { ...list.schema, maxItems: MAX_ORGANISATIONS },
    { ...mapOf(anyOf({ type: "null" }, one), read.name.schema), maxProperties: MAX_ORGANISATIONS },
  );
  return reader<Part<"organisations">>(schema, (cursor, key) => {
    const { value } = cursor;
    if ((Array.isArray(value) || isJsonObject(value)) && Object.keys(value).length > MAX_ORGANISATIONS)
      cursor.expected(`up to ${MAX_ORGANISATIONS} organisations`);
    if (!isJsonObject(value)) return list(cursor, key);
    return cursor.entries(wanted).map(([name, each]) => ({
      ...(each.isGiven && organisation(sameName(name))(each, name)),
      name: read.checkedName(name, each),
    }));
  });
}

/** An address that was mistyped, or rounded by a spreadsheet, must not pass for a name. */
const isMeantAsAddress = (key: string): boolean => /^0x|^[0-9a-f]{20}|^\d[.,]\d+e\+?\d+$/i.test(key);

export const accounts = reader<Part<"accounts">>(mapOf(AMOUNT, read.name.schema), (cursor) => {
  const keys = isJsonObject(cursor.value) ? Object.keys(cursor.value) : [];
  if (keys.filter((key) => !isMeantAsAddress(key.trim())).length > MAX_NAMED_ACCOUNTS)
    cursor.expected(`up to ${MAX_NAMED_ACCOUNTS} names, and any others by address`);
  const wanted = 'each balance under an address or a name: "accounts: { treasury: 100 ether }"';
  return keyedOnce(cursor, wanted, (key, each) => [
    isMeantAsAddress(key) ? read.addressKey(key, each) : read.checkedName(key, each),
    fundedBalance(each, "The balance"),
  ]);
});

/** An address is a number too. An amount of that length in hex is round, or all ones. */
const fundedBalance: Read<bigint> = (cursor, key) => {
  const { value } = cursor;
  if (typeof value === "string" && /^0x[0-9a-f]{32}(?!0{8}|f{8})[0-9a-f]{8}$/i.test(value.trim())) {
    const words = {
      problem: "This is an address, and a balance belongs here",
      fix: 'Write "ADDRESS: 100 ether", or "NAME: 100 ether" to have a key made',
    };
    cursor.refuse("BAD_VALUE", words);
  }
  return read.amount(cursor, key);
};

const permittedAccounts = read.listOf("addresses", read.address);
const allowlists = fields<Part<"permissions">>({
  nodes: about("Only this network's nodes may connect.", read.flag),
  accounts: about(
    "Only the accounts that this file names, and any listed here, may send transactions.",
    reader<boolean | string[]>(anyOf(read.flag.schema, permittedAccounts.schema), (list, key) =>
      (Array.isArray(list.value) ? permittedAccounts : read.flag)(list, key),
    ),
  ),
});

export const permissions = reader(allowlists.schema, (cursor) => {
  if (!isJsonObject(cursor.value))
    cursor.expected('the lists to turn on: "permissions: { nodes: true, accounts: true }"');
  return allowlists(cursor);
});

function hexUpTo(digits: number): Reader<Hex> {
  const pattern = new RegExp(`^0[xX][0-9a-fA-F]{1,${digits}}$`);
  return read.textThat(
    (text) => pattern.test(text),
    `0x and up to ${digits} hex digits`,
    hexText(pattern.source),
  ) as Reader<Hex>;
}

const word = hexUpTo(64);
const allocated = fields<Partial<AllocJson>>({
  comment: read.textThat(Boolean, "some text"),
  // All 64 digits may be used here, as genesis files do.
  balance: reader(AMOUNT, (balance) =>
    isHex(balance.value, 32) ? balance.value : read.amount(balance, "The balance")?.toString(),
  ),
  nonce: hexUpTo(16),
  code: read.textThat(
    (text) => isHex(text),
    "0x and whole bytes",
    hexText("^0x([0-9a-fA-F]{2})*$"),
  ) as Reader<Hex>,
  storage: reader(mapOf(word.schema), (storage) =>
    keyedOnce(storage, "each value under its slot", (slot, value) => [
      word(value.holding(slot), "slot"),
      word(value, "value"),
    ]),
  ),
});

export const alloc = reader<Part<"alloc">>(mapOf(allocated.schema, ADDRESS), (cursor) =>
  keyedOnce(cursor, "each account under its address", (key, each) => [
    read.addressKey(key, each),
    { balance: "0", ...allocated(each) },
  ]),
);

function keyedOnce<Value>(
  cursor: Cursor,
  wanted: string,
  readPair: (key: string, cursor: Cursor) => [string | undefined, Value | undefined],
): Record<string, Value> {
  const pairs = new Map<string, [string, Value]>();
  for (const [text, each] of cursor.entries(wanted)) {
    const [key, value] = readPair(text, each);
    if (key === undefined || value === undefined) continue;
    if (pairs.has(key.toLowerCase()))
      each.refuse("DUPLICATE_KEY", { problem: "This is given twice", fix: "Keep one" });
    pairs.set(key.toLowerCase(), [key, value]);
  }
  return Object.fromEntries(pairs.values());
}

export function predeploy(file: Reader<string>): Reader<PredeployDescription> {
  // Only the contract's ABI can say what these must be, so `genesis predeploy` checks them.
  const asGiven = (schema: Schema): Reader<never> => reader(schema, (cursor) => cursor.value as never);
  // One of quorate's own contracts goes by a bare name.
  const source = reader(file.schema, (cursor, key) =>
    typeof cursor.value === "string" && /^[A-Z]\w*$/.test(cursor.value) ? cursor.value : file(cursor, key),
  );
  const gasLimit = read.whole(1);
  return fields<PredeployDescription>(
    {
      source: about("An artifact, a .sol file, or the name of one of quorate's contracts.", source),
      contract: about(
        "Which contract, if the file has several.",
        read.textThat(Boolean, "a contract's name"),
      ),
      address: read.address,
      args: asGiven(ARGUMENTS),
      calls: about(
        "Run in order after the constructor: mint(0x…, 1ether).",
        asGiven(arrayOf({ type: ["string", "object"] })),
      ),
      from: about("The constructor's msg.sender.", read.address),
      value: read.amount,
      links: about("The address of each library, by its name.", asGiven(mapOf(ADDRESS))),
      setup: about("A file with any of args, calls, from, value and links.", file),
      abis: about(
        "More sources whose functions and errors may be named.",
        read.listOf("a list of artifacts or sources", source),
      ),
      gasLimit: reader(gasLimit.schema, (limit, key) => gasLimit(limit, key)?.toString()),
    },
    ["source", "address"],
    IN_A_PREDEPLOY,
  );
}
