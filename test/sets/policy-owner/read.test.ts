import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { formatPolicy } from "../../../consensus/policy/text";
import { readConsortium } from "../../../sets/policy-owner/read";
import { ROOT, scratchFolder } from "../../support/cli";
import { rejectionOf } from "../../support/simulator";

const EXAMPLE = path.join(ROOT, "examples", "consortium", "consortium.yaml");
const TEXT = readFileSync(EXAMPLE, "utf8");
const [ONE, TWO] = ["11", "22"].map((byte) => `0x${byte.repeat(20)}`);

function read(content: string | Buffer, name = "consortium.yaml", strict = false) {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, content);
  return readConsortium(file, { strict });
}

async function faultsOf(text: string, strict = false): Promise<string[]> {
  const { findings } = await rejectionOf(read(text, undefined, strict));
  return findings.map(({ path: place, code }: any) => `${place.split(":").at(-1)} ${code}`);
}

describe("consortium file", () => {
  it("gives organisations, members and rules, with each organisation's admins as its default policy", async () => {
    const { consortium, findings } = await readConsortium(EXAMPLE);
    expect(findings).to.deep.equal([]);
    expect(consortium.members[3]).to.deep.equal({
      account: "0x90f79bf6eb2c4f870365e785982e1f101e93b906",
      organisation: "East",
      roles: ["client"],
    });
    expect(consortium.organisations.map(({ policies }) => formatPolicy(policies[0]!.rule))).to.deep.equal([
      "OR('North.admin')",
      "OR('South.admin')",
      "AND('East.admin', 'East.member')",
    ]);
    expect(formatPolicy(consortium.rules.policies)).to.equal("ALL Admins");
  });

  it("reads the same from UTF-16 with CRLF, and from JSON in Fabric's spelling", async () => {
    const saved = Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le");
    expect(await read(saved)).to.deep.equal(await readConsortium(EXAMPLE));
    const json = {
      Organizations: [
        {
          Name: "A",
          Members: [{ address: ONE, role: "Admin, peer" }, TWO],
          Policies: { Admins: { Type: "Signature", Rule: "OR('A.admin')" } },
        },
      ],
      rules: { policies: { Type: "ImplicitMeta", Rule: "MAJORITY Admins" } },
    };
    const yaml = `organisations: { A: { members: [{ account: ${ONE}, roles: [peer, admin] }, { account: ${TWO} }] } }`;
    expect(await read(JSON.stringify(json), "c.json")).to.deep.equal(await read(yaml));
  });

  it("gives the line of every mistake in its form", async () => {
    const text = TEXT.replace("2266, roles", "226, roles")
      .replace("[client]", "[owner]")
      .replace("    policies:", "    polices:")
      .replace("'South.admin',", "'South.admin'")
      .replace("policies: ALL Admins", "policies:");
    expect(await faultsOf(text)).to.deep.equal([
      "6 BAD_ADDRESS",
      "14 KEY_UNKNOWN",
      "13 BAD_VALUE",
      "17 POLICY_SYNTAX",
      "19 VALUE_MISSING",
    ]);
  });

  it("gives the line of what would open or lock the contract, or count a key twice", async () => {
    expect(await faultsOf(TEXT.replace("OutOf(2", "OutOf(0").replace("[client]", "[peer]"))).to.deep.equal([
      "17 POLICY_WOULD_OPEN",
    ]);
    expect(await faultsOf(TEXT.replace("'East.member'", "'East.admin'"))).to.deep.equal([
      "15 NAMED_POLICY_UNREACHABLE",
      "18 POLICY_WOULD_LOCK",
      "19 POLICY_WOULD_LOCK",
    ]);
    expect(await faultsOf(TEXT.replace(/0x7099\w+/, ONE!).replace(/0x90F7\w+/, ONE!))).to.deep.equal([
      "13 DUPLICATE_MEMBER",
    ]);
  });

  it("takes no default for a key that has lost its lines", async () => {
    const text = TEXT.replace(/ +Admins: .*\n/, "").replace(/rules:[^]*/, "rules:\n");
    expect(await faultsOf(text)).to.deep.equal(["14 VALUE_MISSING", "15 VALUE_MISSING"]);
  });

  it("refuses a later version, and under strict a wrong checksum", async () => {
    expect(await faultsOf("version: 2\nnovelty: 1")).to.deep.equal(["1 VERSION_UNKNOWN"]);
    expect(await faultsOf(TEXT.replace("0xf39F", "0xf39f"), true)).to.deep.equal(["6 WRONG_CHECKSUM"]);
  });

  it("never repeats a key that was pasted in", async () => {
    const secret = "5de4111afa1a4b94908f83103eb1f1706367c2e68ca870fc3fb9a804cdab365a";
    for (const place of [
      /0x7099\w+/,
      "client",
      "ALL Admins",
      "Admins\n",
      "members",
      "North",
      /Admins(?=:)/,
    ]) {
      const { message } = await rejectionOf(
        read(TEXT.replace(place, `${secret}${place === "Admins\n" ? "\n" : ""}`)),
      );
      expect(message).to.not.include(secret.slice(0, 8));
    }
  });
});
