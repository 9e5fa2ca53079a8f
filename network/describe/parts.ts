/** Readers of the lists and sections of a network file. `file` reads a path. */
import { isIP } from "node:net";

import { type Hex, isHex } from "../../base/hex";
import { ACTION_KINDS, byKind } from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";
import type { Entry } from "../../input/document/entry";
import { isJsonObject } from "../../input/json";
import { readRoles, readRule } from "../../sets/policy-owner/read";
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
import { isHostAddress, isUserName } from "../names";
import { IN_A_HOST, IN_A_NODE, IN_A_PREDEPLOY, IN_AN_ORGANISATION, NODE_ON_A_HOST } from "./guesses";
import * as read from "./values";
import { type Reader, readFields } from "./values";

type Part<Key extends keyof NetworkDescription> = NonNullable<NetworkDescription[Key]>;
type Member = NonNullable<OrganisationDescription["members"]>[number];

export const MAX_NODES_OF_A_KIND = 256;
const MAX_ORGANISATIONS = 256;
/** Each gets a key and a file. */
const MAX_NAMED_ACCOUNTS = 10_000;
export const port = read.whole(1, 65_535);

export function nodeList(file: Reader<string>): Reader<NodeList> {
  const node: Reader<string | NodeDescription> = (entry, key) =>
    isJsonObject(entry.value) ? readNode(entry, file) : bareName(entry, key);
  return (entry, key) => {
    const wanted = `a count, or a list, of up to ${MAX_NODES_OF_A_KIND} nodes`;
    const { value } = entry;
    const isList = Array.isArray(value);
    if (isList ? value.length > MAX_NODES_OF_A_KIND : isJsonObject(value)) entry.expected(wanted);
    return isList ? read.listOf(wanted, node)(entry, key) : read.whole(0, MAX_NODES_OF_A_KIND)(entry, key);
  };
}

/** An address has the form of a name, and taking it for one would give a node with a new key, on another machine. */
const bareName: Reader<string> = (entry, key) => {
  const text = entry.text("a name") ?? "";
  const refuse = (wayOut: string): void =>
    entry.refuse("BAD_NAME", {
      problem: "Text in this list is a node's name, and a key is made for it",
      fix: wayOut,
    });
  if (/^(?:0x)?[0-9a-f]{128,130}$|^enode:/i.test(text))
    refuse('For a node that has one, write "{ name: north1, publicKey: 0x… }".');
  else if (/^0x[0-9a-f]{20,42}$|^[0-9a-f]{40}$/i.test(text))
    refuse('For a validator that is run elsewhere, write "{ name: north1, address: 0x… }".');
  else if (isIP(text) !== 0) refuse(NODE_ON_A_HOST);
  return read.name(entry, key);
};

function readNode(entry: Entry, file: Reader<string>): NodeDescription {
  const node = readFields<NodeDescription>(
    entry,
    {
      name: read.name,
      organisation: read.name,
      host: read.name,
      ports: (ports) =>
        readFields<Partial<NodePorts>>(ports, { p2p: port, rpc: port, ws: port, metrics: port }),
      keyFile: file,
      publicKey: (key) => key.parsed("128 hex digits", (text) => parsePublicKey(text).publicKey),
      address: read.address,
      account: read.addressOrPolicyOwner,
      joinsLater: read.flag,
    },
    ["name"],
    IN_A_NODE,
  );
  if ([node.keyFile, node.publicKey, node.address].filter(Boolean).length > 1)
    entry.refuse("CONFLICTING_OPTIONS", {
      problem: "Each of keyFile, publicKey and address says who the node is",
      fix: "Keep one",
    });
  return node;
}

const hostAddress = read.textThat(
  (text) => isHostAddress(text) && !/^(?:0\.0\.0\.0|[0:]+)$/.test(text),
  "the IP address or DNS name at which other nodes reach the host, with no port",
);

export const hosts: Reader<HostDescription[]> = (entry) =>
  entry.named('each host under its name: "hosts: { north: 192.0.2.1 }"').map(([name, host]) => {
    const fields = isJsonObject(host.value)
      ? readFields<HostDescription>(
          host,
          {
            name: sameName(name),
            address: hostAddress,
            user: read.textThat(isUserName, "the name of a user on the host"),
            organisation: read.name,
          },
          ["address"],
          IN_A_HOST,
        )
      : { address: hostAddress(host, "address") ?? "" };
    return { ...fields, name: read.checkedName(name, host) };
  });

function sameName(name: string): Reader<string> {
  return read.textThat((text) => text === name, "the same name as the key above, or none");
}

const rule: Reader<string> = (entry) => {
  const policy = readRule(entry);
  return policy && formatPolicy(policy);
};

export const rules: Reader<Part<"rules">> = (entry) => {
  if (!entry.isGiven) entry.expected(`a rule for any of ${ACTION_KINDS.join(", ")}`);
  return readFields<Part<"rules">>(
    entry,
    byKind(() => rule),
  );
};

const member: Reader<Member> = (entry, key) =>
  isJsonObject(entry.value)
    ? readFields<Member>(entry, { account: read.address, roles: readRoles }, ["account"])
    : { account: read.address(entry, key) ?? "" };

export function isOrganisationFile(text: string): boolean {
  return /\.(?:json|ya?ml)$/i.test(text);
}

export function organisations(file: Reader<string>): Reader<Part<"organisations">> {
  const described = (entry: Entry, name: Reader<string>, required: "name"[]): OrganisationDescription =>
    readFields<OrganisationDescription>(
      entry,
      {
        name,
        members: read.listOf("a list of members, each with an account and roles", member),
        policies: (policies) =>
          Object.fromEntries(
            policies.entries("each policy under its name").map(([key, each]) => [key, rule(each, key) ?? ""]),
          ),
        joinsLater: read.flag,
      },
      required,
      IN_AN_ORGANISATION,
    );
  const wanted = "a list of names or of public files, or each organisation under its name";
  const item: Reader<string | OrganisationDescription> = (entry, key) => {
    if (isJsonObject(entry.value)) return described(entry, read.name, ["name"]);
    return typeof entry.value === "string" && isOrganisationFile(entry.value.trim())
      ? file(entry, key)
      : read.name(entry, key);
  };
  return (entry, key) => {
    const { value } = entry;
    if ((Array.isArray(value) || isJsonObject(value)) && Object.keys(value).length > MAX_ORGANISATIONS)
      entry.expected(`up to ${MAX_ORGANISATIONS} organisations`);
    return isJsonObject(value)
      ? entry.entries(wanted).map(([name, each]) => ({
          ...(each.isGiven && described(each, sameName(name), [])),
          name: read.checkedName(name, each),
        }))
      : read.listOf(wanted, item)(entry, key);
  };
}

/** An address that was mistyped, or rounded by a spreadsheet, must not pass for a name. */
const isMeantAsAddress = (key: string): boolean => /^0x|^[0-9a-f]{20}|^\d[.,]\d+e\+?\d+$/i.test(key);

export const accounts: Reader<Part<"accounts">> = (entry) => {
  const keys = isJsonObject(entry.value) ? Object.keys(entry.value) : [];
  if (keys.filter((key) => !isMeantAsAddress(key.trim())).length > MAX_NAMED_ACCOUNTS)
    entry.expected(`up to ${MAX_NAMED_ACCOUNTS} names, and any others by address`);
  const wanted = 'each balance under an address or a name: "accounts: { treasury: 100 ether }"';
  return keyedOnce(entry, wanted, (key, each) => [
    isMeantAsAddress(key) ? read.addressKey(key, each) : read.checkedName(key, each),
    fundedBalance(each, "The balance"),
  ]);
};

/** An address is a number too. An amount of that length in hex is round, or all ones. */
const fundedBalance: Reader<bigint> = (entry, key) => {
  const { value } = entry;
  if (typeof value === "string" && /^0x[0-9a-f]{32}(?!0{8}|f{8})[0-9a-f]{8}$/i.test(value.trim())) {
    const words = {
      problem: "This is an address, and a balance belongs here",
      fix: 'Write "ADDRESS: 100 ether", or "NAME: 100 ether" to have a key made',
    };
    entry.refuse("BAD_VALUE", words);
  }
  return read.amount(entry, key);
};

export const permissions: Reader<Part<"permissions">> = (entry) => {
  if (!isJsonObject(entry.value))
    entry.expected('the lists to turn on: "permissions: { nodes: true, accounts: true }"');
  return readFields<Part<"permissions">>(entry, {
    nodes: read.flag,
    accounts: (list, key) =>
      (Array.isArray(list.value) ? read.listOf("addresses", read.address) : read.flag)(list, key),
  });
};

const hex = (pattern: RegExp, wanted: string): Reader<Hex> =>
  read.textThat((text) => pattern.test(text), wanted) as Reader<Hex>;
const word = hex(/^0x[0-9a-f]{1,64}$/i, "0x and up to 64 hex digits");

export const alloc: Reader<Part<"alloc">> = (entry) =>
  keyedOnce(entry, "each account under its address", (key, each) => {
    const account = readFields<Partial<AllocJson>>(each, {
      comment: (comment) => comment.text("some text"),
      // All 64 digits may be used here, as genesis files do.
      balance: (balance) =>
        isHex(balance.value, 32) ? balance.value : read.amount(balance, "The balance")?.toString(),
      nonce: hex(/^0x[0-9a-f]{1,16}$/i, "0x and up to 16 hex digits"),
      code: read.textThat((text) => isHex(text), "0x and whole bytes") as Reader<Hex>,
      storage: (storage) =>
        keyedOnce(storage, "each value under its slot", (slot, value) => [
          word(value.holding(slot), "slot"),
          word(value, "value"),
        ]),
    });
    return [read.addressKey(key, each), { balance: "0", ...account }];
  });

function keyedOnce<Value>(
  entry: Entry,
  wanted: string,
  readPair: (key: string, entry: Entry) => [string | undefined, Value | undefined],
): Record<string, Value> {
  const pairs = new Map<string, [string, Value]>();
  for (const [text, each] of entry.entries(wanted)) {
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
  const asGiven = (entry: Entry): never => entry.value as never;
  // One of quorate's own contracts goes by a bare name.
  const source: Reader<string> = (entry, key) =>
    typeof entry.value === "string" && /^[A-Z]\w*$/.test(entry.value) ? entry.value : file(entry, key);
  return (entry) =>
    readFields<PredeployDescription>(
      entry,
      {
        source,
        contract: (contract) => contract.text("a contract's name"),
        address: read.address,
        args: asGiven,
        calls: asGiven,
        from: read.address,
        value: read.amount,
        links: asGiven,
        setup: file,
        abis: read.listOf("a list of artifacts or sources", source),
        gasLimit: (limit, key) => read.whole(1)(limit, key)?.toString(),
      },
      ["source", "address"],
      IN_A_PREDEPLOY,
    );
}
