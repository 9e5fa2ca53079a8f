import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { SigningKey, Wallet } from "ethers";

import { createOrganisation, type OrganisationOptions, readOrganisation } from "../../../index";
import { scratchFolder } from "../../support/cli";
import { filesIn } from "../../support/created-network";
import { secretsIn } from "../../support/secrets";
import { quorateIn } from "../../support/in-process";
import { rejectionOf } from "../../support/simulator";

describe("an organisation's folder", () => {
  let out: string;
  const file = (name: string) => path.join(out, name);
  const read = (name: string) => readFileSync(file(name), "utf8");
  const addressIn = (name: string) => new Wallet(read(name)).address.toLowerCase();
  const create = (options: Partial<OrganisationOptions> = {}) =>
    createOrganisation({ name: "North", out, ...options });
  beforeEach(() => (out = path.join(scratchFolder(), "North")));

  it("holds the key of everything that its public file lists, and that file holds none", async () => {
    const { publicFile } = await create({
      validators: 2,
      rpcNodes: ["gateway"],
      users: 1,
      host: "203.0.113.7",
    });
    const { nodes, members, policies } = await readOrganisation(publicFile);
    expect(nodes.map(({ name, role }) => `${name} ${role}`)).to.deep.equal([
      "north-validator1 validator",
      "north-validator2 validator",
      "gateway rpc",
    ]);
    for (const { name, address, publicKey, host } of nodes) {
      expect(`0x04${publicKey.slice(2)}`).to.equal(new SigningKey(read(`nodes/${name}/key`)).publicKey);
      expect([address, host]).to.deep.equal([addressIn(`nodes/${name}/key`), "203.0.113.7"]);
    }
    expect(members).to.deep.equal([
      { name: "admin", account: addressIn("accounts/admin.key"), roles: ["admin"] },
      { name: "user1", account: addressIn("accounts/user1.key"), roles: ["client"] },
    ]);
    expect(nodes.map(({ account }) => account)).to.deep.equal([
      addressIn("accounts/admin.key"),
      addressIn("accounts/validators/north-validator2.key"),
      undefined,
    ]);
    expect(policies).to.deep.equal({ Admins: "OR('North.admin')" });

    expect(secretsIn(out)).to.have.length(11);
    for (const secret of secretsIn(out)) expect(read("North.org.json")).not.to.include(secret);
    for (const name of Object.keys(filesIn(out)).filter((each) => each.endsWith("key")))
      expect(statSync(file(name)).mode & 0o777, name).to.equal(0o600);
  });

  it("is left as it is by a second run, with the same options or with none", async () => {
    const options = {
      validators: 2,
      admins: 2,
      host: "North.Example.com",
      alternativeNames: ["2001:db8::7"],
    };
    await create(options);
    const before = filesIn(out);
    expect((await create(options)).written).to.deep.equal([]);
    expect((await create()).written).to.deep.equal([]);
    expect(filesIn(out)).to.deep.equal(before);
  });

  it("grows without a change to any key, certificate or account", async () => {
    const first = await create();
    const before = filesIn(out);
    delete before["North.org.json"];
    const { nodes } = await create({ validators: 2, admins: 2, joinsLater: true });
    expect(filesIn(out)).to.include(before);
    expect(nodes[0]).to.deep.include(first.nodes[0]);
    expect(nodes.map(({ joinsLater }) => joinsLater)).to.deep.equal([undefined, true]);
    expect(nodes[1]!.account).to.equal(addressIn("accounts/admin2.key"));
  });

  it("changes what others may have built on only when told to", async () => {
    await create({ host: "203.0.113.7" });
    const secrets = secretsIn(out);
    for (const change of [{ host: "203.0.113.8" }, { policies: { Admins: "OR('North.member')" } }]) {
      expect((await rejectionOf(create(change))).code).to.equal("ORGANISATION_CHANGED");
      expect((await create({ ...change, overwrite: true })).written).to.include("North.org.json");
    }
    expect(secretsIn(out)).to.deep.equal(secrets);
  });

  it("makes no key in the place of one that was moved away, and refuses one that was exchanged", async () => {
    await create();
    rmSync(file("accounts/admin.key"));
    const { written, findings } = await create();
    expect([written, findings.map(({ code }) => code)]).to.deep.equal([[], ["KEY_MISSING"]]);
    writeFileSync(file("accounts/admin.key"), Wallet.createRandom().privateKey);
    expect((await rejectionOf(create())).code).to.equal("KEY_MISMATCH");
  });

  it("writes a lost public file again from the keys", async () => {
    await create({ validators: 2 });
    const before = filesIn(out);
    rmSync(file("North.org.json"));
    await create({ validators: 2 });
    expect(filesIn(out)).to.deep.equal(before);
  });

  it("keeps out of another organisation's folder, and of any that holds other files", async () => {
    await create();
    mkdirSync(file("../other"));
    writeFileSync(file("../other/notes.txt"), "");
    for (const place of [out, file("nodes/South"), file("../other")])
      expect((await rejectionOf(create({ name: "South", out: place }))).code).to.equal("FOLDER_TAKEN");
  });

  for (const [code, words] of [
    ["BAD_NAME", "../x"],
    ["BAD_NAME", "North --validators ../x"],
    ["BAD_NAME", "North --validators a,,b"],
    ["NAME_REPEATED", "North --validators one --rpc-nodes One"],
    ["BAD_NUMBER", "North --validators 2.5"],
    ["BAD_NUMBER", "North --validators 257"],
    ["BAD_HOST", "North --host 0.0.0.0"],
    ["BAD_HOST", "North --host north.example.com:30303"],
    ["NODE_UNKNOWN", "North --host north-validator2=203.0.113.7"],
    ["NAMED_POLICY_UNREACHABLE", "North --policy Admins=AND('North.admin','North.admin')"],
    ["BAD_USAGE", "North --policy OR('North.admin')"],
    ["BAD_USAGE", "--validators 2"],
  ] as const) {
    it(`is not begun for "org create ${words}"`, async () => {
      const { status, json } = await quorateIn(path.dirname(out), `org create ${words} --json`);
      expect([status, json.error.code]).to.deep.equal([2, code]);
      expect([filesIn(path.dirname(out)), existsSync(out)]).to.deep.equal([{}, false]);
    });
  }

  it("prints no secret", async () => {
    const runs = [
      await quorateIn(path.dirname(out), "org create North --json"),
      await quorateIn(path.dirname(out), "org create North --rpc-nodes 1"),
    ];
    expect(runs[1]!.stdout).to.include(`Hand over ${path.join("North", "North.org.json")} and nothing else.`);
    for (const secret of secretsIn(out)) expect(JSON.stringify(runs)).not.to.include(secret);
  });

  describe("its public file", () => {
    const key = "ab".repeat(32);
    for (const [fault, code, change] of [
      [
        "another node's address",
        "KEY_MISMATCH",
        (json) => (json.nodes[0].nodeAddress = json.members[0].account),
      ],
      ["a private key for a public one", "POSSIBLE_PRIVATE_KEY", (json) => (json.nodes[0].publicKey = key)],
      ["a path for a name", "BAD_NAME", (json) => (json.nodes[0].name = "../x")],
      ["a node twice", "NAME_REPEATED", (json) => json.nodes.push(json.nodes[0])],
      [
        "a damaged certificate",
        "TLS_INVALID",
        (json) => (json.tlsAuthority = json.tlsAuthority.slice(0, 99)),
      ],
      ["a later format", "VERSION_UNKNOWN", (json) => (json.version = 2)],
      ["no mark of its kind", "NOT_AN_ORGANISATION", (json) => delete json.format],
    ] as [string, string, (json: any) => unknown][]) {
      it(`is refused with ${fault}, at its line`, async () => {
        const { publicFile } = await create();
        const json = JSON.parse(read("North.org.json"));
        change(json);
        writeFileSync(publicFile, JSON.stringify(json, null, 2));
        const error = await rejectionOf(readOrganisation(publicFile));
        expect(error.code).to.equal(code);
        expect(error.message)
          .to.match(/North\.org\.json:\d+: /)
          .and.not.include(key);
      });
    }
  });
});
