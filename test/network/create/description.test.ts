import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import Ajv from "ajv";
import { expect } from "chai";
import { parse } from "yaml";

import { OFFERED_FORKS } from "../../../genesis/build/options";
import { createNetwork } from "../../../network/create/create";
import { checkNetworkDescription, readNetworkDescription } from "../../../network/describe/read";
import type { NetworkDescription } from "../../../network/description";
import { ROOT } from "../../support/cli";
import { createFrom, newFolder, refusalOf, savedAs } from "../../support/created-network";

const ADDRESS = `0x${"ab".repeat(20)}`;
const SECRET = "4f3edf983ac636a65a842ce7c78d9aa706d3b113bce9c46f30d7d21715b23b1d";
/** The curve's generator. */
const PUBLIC_KEY =
  "0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8";

async function refusalOfFile(text: string) {
  const file = savedAs("network.yaml", text);
  const folder = path.dirname(file);
  const error = await refusalOf(createNetwork({ file, out: path.join(folder, "network") }));
  expect(readdirSync(folder)).to.deep.equal(["network.yaml"]);
  return { code: error.code, message: error.message.replaceAll(`${folder}/`, "") };
}

describe("a network file", () => {
  it("dates block 0 by its version, unless it gives a time", async () => {
    for (const [text, seconds] of [
      ["", 0],
      ["version: 1", 0],
      ["version: 2", 1_767_225_600],
      ["version: 2\ntimestamp: 0", 0],
      ["timestamp: 2025-06-01", 1_748_736_000],
      ["version: 2\ntimestamp: 2025-06-01T02:00+02:00", 1_748_736_000],
    ] as const) {
      const out = newFolder();
      await createNetwork({ file: savedAs("network.yaml", `${text}\nvalidators: 1\nrpcNodes: 0`), out });
      const { timestamp } = JSON.parse(readFileSync(path.join(out, "genesis.json"), "utf8"));
      expect(Number(timestamp), text).to.equal(seconds);
    }
  });

  it("means the same however it is saved and spelt", async () => {
    const clean = `chainId: 1000\nblockPeriod: 60\nconsensus: ibft2\nrpcNodes: [edge]\naccounts:\n  "${ADDRESS}": "1500000000000000000"\n`;
    const loose = `---\nChainID: 1_000 # ours\nblockperiod: 1m\nconsensus: IBFT 2.0\nRPCNodes:\n  - name: edge\naccounts:\n  0x${"AB".repeat(20)}: 1.5 ether\n`;
    const crlf = `\ufeff${clean.replaceAll("\n", "\r\n")}`;
    for (const content of [clean, loose, crlf, Buffer.from(crlf, "utf16le"), JSON.stringify(parse(clean))]) {
      const { description } = await readNetworkDescription(savedAs("network.yaml", content));
      expect(description).to.deep.equal({
        chainId: 1000,
        blockPeriod: 60,
        consensus: "ibft2",
        rpcNodes: [content === loose ? { name: "edge" } : "edge"],
        accounts: { [ADDRESS]: 15n * 10n ** 17n },
      });
    }
  });

  it("takes a round balance in hex, even at the length of an address", () => {
    const accounts = { a: `0x1${"0".repeat(39)}`, b: `0x${"f".repeat(40)}` };
    expect(checkNetworkDescription({ accounts }).description.accounts).to.deep.equal({
      a: 2n ** 156n,
      b: 2n ** 160n - 1n,
    });
  });

  it("has at most 256 organisations and 10,000 named accounts", () => {
    const names = (length: number) => Array.from({ length }, (_, at) => `n${at}`);
    const under = (keys: string[], value: unknown) => Object.fromEntries(keys.map((key) => [key, value]));
    const check = (value: object) => () => checkNetworkDescription(value);
    expect(
      check({ organisations: names(256), accounts: under([...names(10_000), ADDRESS], 1) }),
    ).not.to.throw();
    expect(check({ organisations: names(257) })).to.throw("up to 256 organisations");
    expect(check({ organisations: under(names(257), null) })).to.throw("up to 256 organisations");
    expect(check({ accounts: under(names(10_001), 1) })).to.throw("up to 10000 names");
  });

  it("keeps as text a name that YAML would take for something else", async () => {
    const file = savedAs("network.yaml", "validators: [007, 1.10, no, 0x1F]\nrpcNodes: [constructor]");
    const { network } = await createNetwork({ file, out: newFolder() });
    expect(network.nodes.map(({ name }) => name)).to.deep.equal(["007", "1.10", "no", "0x1F", "constructor"]);
  });

  for (const name of [
    "../x",
    "a/b",
    "a\\b",
    "..",
    ".git",
    "-rf",
    "a b",
    "$(id)",
    "{{ x }}",
    'a"',
    "a\nb: c",
    "é",
    "x".repeat(64),
  ]) {
    it(`cannot have the name ${JSON.stringify(name)} anywhere`, async () => {
      const places: NetworkDescription[] = [
        { name },
        { validators: [name] },
        { rpcNodes: [{ name }] },
        { organisations: [name] },
        { hosts: [{ name, address: "192.0.2.1" }] },
        { accounts: { [name]: 1n } },
      ];
      for (const description of places)
        expect(
          (await refusalOf(createFrom(description))).code,
          JSON.stringify(Object.keys(description)),
        ).to.equal("BAD_NAME");
    });
  }

  for (const [text, said] of [
    ["version: 1\nvalidaters: 4", /^network.yaml:2: .*validators/],
    ["chainId: 1\nvalidators:", /^network.yaml:2: /],
    ["validators: 0", /^network.yaml:1: No validator/],
    ["validators: 257", /^network.yaml:1: .*256/],
    ["validators: [a, b]\nrpcNodes: [A]", /^network.yaml:2: Another node is also called "A"/],
    [
      "hosts: { north: 192.0.2.1 }\nvalidators:\n  - { name: a, host: nort }",
      /^network.yaml:3: .*Did you mean north/,
    ],
    ["hosts: { a: 192.0.2.1:30303 }", /^network.yaml:1: .*with no port/],
    ["hosts: { a: 192.0.2.256 }", /^network.yaml:1: .*IP address or DNS name/],
    ["hosts: { a: 0.0.0.0 }", /^network.yaml:1: .*at which other nodes reach/],
    ["hosts: { a: { address: a.example.com, user: -oProxy } }", /^network.yaml:1: .*user/],
    ["consensus: ibft2\nmode: contract", /^network.yaml: .*IBFT 2.0/],
    ["consensus: clique", /^network.yaml:1: .*qbft/],
    ["fork: berlin\nfees: fixed", /^network.yaml: .*London/],
    ["fees: fixed", /^network.yaml:1.*fixed fees under Prague.*Choose the fork cancun/],
    [`accounts:\n  ${ADDRESS.slice(0, -1)}: 1`, /^network.yaml:2: .*39/],
    ["accounts:\n  1.23E+45: 1", /^network.yaml:2: .*spreadsheet/],
    ["validators:\n  - { name: a, account: policy-owner }", /"policy-owner" is named, but there is none/],
    ["organisations: [North]\nrules: { validators: \"OR('South.admin')\" }", /^network.yaml:2: .*South/],
    ["version: 3", /Upgrade/],
    [`validators: [a, ${ADDRESS}]`, /^network.yaml:1: .*address: 0x/],
    [`validators: [${ADDRESS.slice(2)}]`, /^network.yaml:1: .*address: 0x/],
    [`rpcNodes: [${PUBLIC_KEY}]`, /^network.yaml:1: .*publicKey: 0x/],
    ["validators: [192.0.2.1]", /^network.yaml:1: .*hosts: /],
    [`accounts: { alice: ${ADDRESS} }`, /^network.yaml:1: This is an address/],
    ["freeGas: true", /fees: free/],
    ["request_timeout_seconds: 4", /"request_timeout_seconds" here. Did you mean requestTimeout/],
    ["nodes: [{ name: a, role: validator }]", /under validators, rpcNodes or bootnodes/],
    ["genesis: { chainId: 5 }\nvalidators: 4", /^network.yaml:1: .*at the top of the file/],
    ["organisations: { North: { validators: 2 } }", /organisation: North/],
    ["validators: [{ name: a, rpcPort: 8545 }]", /ports: \{ p2p/],
    ["validators: [{ name: a, host: 192.0.2.1 }]", /hosts: \{ 192.0.2.1: 192.0.2.1 \}/],
    ["hosts: [{ name: a, ip: 192.0.2.1 }]", /^[^\n]*Did you mean address\?$/],
    ["permissions: true", /^[^\n]*nodes: true[^\n]*$/],
    ['{ "version": "2.0.0", "variables": [], "network": {} }', /quorate template import/],
    ['{ "config": {}, "gasLimit": "0x1" }', /is a genesis, not a network file/],
  ] as const) {
    it(`is refused, with the place and the cause, for ${JSON.stringify(text)}`, async () => {
      expect((await refusalOfFile(text)).message).to.match(said);
    });
  }

  it("has all its mistakes named at once, from the top down", async () => {
    const { message } = await refusalOfFile("rpcNodes: [../x]\nfork: dublin\nchainId: -1");
    expect(message.match(/^network.yaml:\d/gm)).to.deep.equal([
      "network.yaml:1",
      "network.yaml:2",
      "network.yaml:3",
    ]);
  });

  it("never has a private key that was pasted into it repeated in a message", async () => {
    const inNode = ["name", "keyFile", "publicKey", "address", "account", "privateKey"].map(
      (key) => `validators: [{ ${key === "name" ? "" : "name: a, "}${key}: "0x${SECRET}" }]`,
    );
    for (const text of [
      ...inNode,
      `accounts: { "0x${SECRET}": 1 }`,
      `accounts: { alice: 0x${SECRET} }`,
      `validators: [0x${SECRET}]`,
      `${SECRET}: 1`,
      `validators: ${SECRET}`,
      `hosts: { a: ${SECRET} }`,
      `a: [${SECRET}`,
    ])
      expect((await refusalOfFile(text)).message, text).not.to.include(SECRET.slice(20, 44));
  });
});

describe("the schema for editors", () => {
  const schema = JSON.parse(readFileSync(path.join(ROOT, "network.schema.json"), "utf8"));
  const validate = new Ajv({ allowUnionTypes: true } as object).compile(schema);
  const isRead = (value: unknown): boolean => {
    try {
      return Boolean(checkNetworkDescription(value));
    } catch {
      return false;
    }
  };

  /** `Required` makes the compiler notice a new key. */
  const EVERY_KEY: Required<NetworkDescription> = {
    name: "all",
    consensus: "qbft",
    mode: "header",
    chainId: 5,
    fork: "muirGlacier",
    blockPeriod: 1,
    requestTimeout: 2,
    epochLength: 10,
    gasLimit: 30_000_000,
    timestamp: 0,
    fees: "market",
    baseFee: "1.5 gwei",
    blockReward: "0x10",
    contractAddress: ADDRESS,
    accounts: { one: "1 ether", [ADDRESS]: "1" },
    alloc: {
      [ADDRESS]: { comment: "A", balance: "1", nonce: "0x1", code: "0x00", storage: { "0x1": "0x2" } },
    },
    predeploys: [
      {
        source: "A.sol",
        contract: "A",
        address: ADDRESS,
        args: [1],
        calls: ["f()"],
        from: ADDRESS,
        value: "1",
        links: { L: ADDRESS },
        setup: "a.yaml",
        abis: ["B.json"],
        gasLimit: "100000",
      },
    ],
    registry: { list: "a.csv", owner: "policy-owner", address: ADDRESS },
    validatorConfig: { list: "b.csv", owner: ADDRESS },
    permissions: { nodes: true, accounts: [ADDRESS] },
    ports: { base: 20_000, band: 1, bandSize: 100, slotSize: 4 },
    subnet: "10.1.0.0/16",
    hosts: [{ name: "h", address: "2001:db8::1", user: "ops", organisation: "A" }],
    organisations: [
      "B",
      "C.org.json",
      {
        name: "A",
        members: [{ account: ADDRESS, roles: ["admin"] }],
        policies: { Admins: "OR('A.admin')" },
        joinsLater: false,
      },
    ],
    rules: { validators: "ANY Admins", membership: "ALL Admins", policies: "MAJORITY Admins" },
    validators: [
      {
        name: "a",
        organisation: "A",
        host: "h",
        ports: { p2p: 1, rpc: 2, ws: 3, metrics: 4 },
        keyFile: "key",
      },
      { name: "b", publicKey: PUBLIC_KEY, account: ADDRESS, joinsLater: true },
      { name: "c", address: ADDRESS },
    ],
    validatorLimits: { minimumSize: 3, commitDelay: 1, rotationDelay: 2, rotationSpacing: 3 },
    rpcNodes: ["edge"],
    bootnodes: 0,
  };

  it("has the reader's keys and forks", () => {
    expect(Object.keys(schema.properties)).to.have.members(["$schema", "version", ...Object.keys(EVERY_KEY)]);
    expect(schema.properties.fork.enum).to.deep.equal(OFFERED_FORKS);
    expect(validate(EVERY_KEY), JSON.stringify(validate.errors)).to.equal(true);
    expect(checkNetworkDescription(EVERY_KEY).findings).to.deep.equal([]);
  });

  it("takes the examples, and the file that a folder keeps beside its copy of the schema", async () => {
    const out = newFolder();
    await createNetwork({
      out,
      overrides: { band: "2", blockPeriod: "5s", gasLimit: "0xFFFFFF", consensus: "QBFT", name: "007" },
    });
    expect(JSON.parse(readFileSync(path.join(out, "network.schema.json"), "utf8"))).to.deep.equal(schema);
    const examples = ["consortium.yaml", "one-machine.yaml"].map((name) =>
      path.join(ROOT, "examples/network", name),
    );
    for (const file of [...examples, path.join(out, "network.yaml")])
      expect(validate(parse(readFileSync(file, "utf8"))), JSON.stringify(validate.errors)).to.equal(true);
  });

  it("refuses what the reader refuses", () => {
    const spoilt = [
      { validaters: 4 },
      { version: 3 },
      { timestamp: "yesterday" },
      { timestamp: "2026-01-01T09:00" },
      { name: "../x" },
      { chainId: 0 },
      { chainId: 1.5 },
      { fork: "dublin" },
      { blockPeriod: 0 },
      { validators: 257 },
      { validators: [{ host: "h" }] },
      { validators: [{ name: "a", key: "k" }] },
      { validators: [{ name: "a", keyFile: "k", address: ADDRESS }] },
      { rpcNodes: [{ name: "a", ports: { rpc: 65_536 } }] },
      { hosts: { h: "a.example.com:22" } },
      { hosts: [{ name: "h" }] },
      { accounts: { "a/b": 1 } },
      { accounts: { a: -1 } },
      { alloc: { [ADDRESS]: { code: "0x0" } } },
      { predeploys: [{ source: "A.sol" }] },
      { ports: { slotSize: 3 } },
      { subnet: "10.0.0.0/30" },
      { permissions: { accounts: ["0x1"] } },
    ];
    for (const value of spoilt)
      expect([validate(value), isRead(value)], JSON.stringify(value)).to.deep.equal([false, false]);
  });
});
