import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { readCryptogen } from "../../../network/org/cryptogen";
import { ROOT, scratchFolder } from "../../support/cli";
import { filesIn } from "../../support/created-network";
import { secretsIn } from "../../support/secrets";
import { quorateIn } from "../../support/in-process";
import { rejectionOf } from "../../support/simulator";

const EXAMPLE = path.join(ROOT, "examples", "organisations", "crypto-config.yaml");

describe("an organisation list in cryptogen's form", () => {
  let folder: string;
  beforeEach(() => (folder = scratchFolder()));

  function read(text: string) {
    writeFileSync(path.join(folder, "list.yaml"), text);
    return readCryptogen(path.join(folder, "list.yaml"));
  }
  const peers = (rest: string) => `PeerOrgs:\n  - Name: Org1\n    Domain: org1.example.com\n    ${rest}\n`;

  it("names nodes as cryptogen does", async () => {
    const [orderers, org1] = await read(`
OrdererOrgs:
  - { Name: Ordering, Domain: example.com, EnableNodeOUs: true, Template: { Count: 2 } }
PeerOrgs:
  - Name: Org1
    Domain: org1.example.com
    CA: { Hostname: ca, Country: US }
    Specs:
      - Hostname: foo
        CommonName: "{{.Hostname}}-27.{{ .Domain }}"
        SANS: ["alt.{{.CommonName}}", 172.16.10.31]
      - { Hostname: bar, Role: validator, Host: "{{.CommonName}}" }
    Template: { Count: 2, Start: 5, SANS: [localhost] }
    Users: { Count: 3 }
    Policies:
      Writers: { Type: Signature, Rule: "OR('Org1.client')" }
`);
    expect(orderers!.nodes.map(({ name, role }) => [name, role])).to.deep.equal([
      ["orderer0.example.com", "validator"],
      ["orderer1.example.com", "validator"],
    ]);
    expect(org1).to.deep.include({ users: 3, policies: { Writers: "OR('Org1.client')" } });
    expect(org1!.nodes.map(Object.values)).to.deep.equal([
      ["foo-27.org1.example.com", "rpc", undefined, ["foo", "alt.foo-27.org1.example.com", "172.16.10.31"]],
      ["bar.org1.example.com", "validator", "bar.org1.example.com", ["bar"]],
      ["peer5.org1.example.com", "rpc", undefined, ["peer5", "localhost"]],
      ["peer6.org1.example.com", "rpc", undefined, ["peer6", "localhost"]],
    ]);
  });

  for (const [fault, code, line, text] of [
    [
      "a node in Specs and Template",
      "NAME_REPEATED",
      5,
      peers("Specs: [{ Hostname: peer0 }]\n    Template: { Count: 1 }"),
    ],
    ["a pattern without the index", "NAME_REPEATED", 4, peers("Template: { Count: 2, Hostname: peer }")],
    [
      "an organisation twice",
      "NAME_REPEATED",
      5,
      `${peers("Users: { Count: 1 }")}  - { Name: org1, Domain: a.example }`,
    ],
    ["a path for a host name", "BAD_NAME", 4, peers("Specs: [{ Hostname: ../x }]")],
    [
      "an unknown field in a pattern",
      "PATTERN_INVALID",
      4,
      peers('Template: { Count: 1, Hostname: "p{{.Number}}" }'),
    ],
    ["a misspelt key", "KEY_UNKNOWN", 4, peers("Templates: { Count: 1 }")],
    ["a negative count", "BAD_NUMBER", 4, peers("Template: { Count: -1 }")],
    ["no organisation", "NO_ORGANISATIONS", 1, "Profiles: {}"],
  ] as const) {
    it(`is refused for ${fault}`, async () => {
      const error = await rejectionOf(read(text));
      expect([error.code, error.findings[0].path]).to.deep.equal([
        code,
        `${path.join(folder, "list.yaml")}:${line}`,
      ]);
    });
  }

  it("gives one organisation its own keys and nobody else's", async () => {
    const { json } = await quorateIn(folder, "org create South --json --config", EXAMPLE);
    expect(json.nodes.map(({ name }: any) => name)).to.deep.equal([
      "validator1.south.example.com",
      "validator2.south.example.com",
    ]);
    expect([readdirSync(folder), json.findings]).to.deep.equal([["South"], []]);
  });

  it("makes all of them for a test, says so, and changes nothing the second time", async () => {
    const { json } = await quorateIn(folder, "org create --json --config", EXAMPLE);
    expect(json.findings.map(({ code }: any) => code)).to.deep.equal(["KEYS_IN_ONE_PLACE"]);
    expect(readdirSync(path.join(folder, "organisations"))).to.deep.equal(["Audit", "North", "South"]);
    expect(new Set(secretsIn(folder)).size).to.equal(secretsIn(folder).length);
    const before = filesIn(folder);
    expect((await quorateIn(folder, "org create", EXAMPLE)).status).to.equal(0);
    expect(filesIn(folder)).to.deep.equal(before);
  });

  it("makes none if the last one is at fault", async () => {
    copyFileSync(EXAMPLE, path.join(folder, "list.yaml"));
    writeFileSync(path.join(folder, "list.yaml"), "    Policies: { Admins: \"OR('Audit.peer')\" }\n", {
      flag: "a",
    });
    expect((await quorateIn(folder, "org create list.yaml")).status).to.equal(2);
    expect(readdirSync(folder)).to.deep.equal(["list.yaml"]);
  });
});
