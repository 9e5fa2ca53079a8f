import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import YAML from "yaml";

import type { Finding } from "../../../base/findings";
import { formatBls } from "../../../input/bls-text";
import { readRegistryList } from "../../../sets/registry/read";
import { readValidatorConfigList } from "../../../sets/validator-config/read";
import { blsIdentity } from "../../support/bls";
import { scratchFolder } from "../../support/cli";
import { addressFor } from "../../support/members";
import { rejectionOf } from "../../support/simulator";
import { ed25519Key, OWNER } from "../../support/twin";

const SECRET = "3f".repeat(32);
const folder = scratchFolder();
const stringify = (value: unknown) => YAML.stringify(value, { lineWidth: 0 });

function save(name: string, content: string | Buffer | unknown[][]): string {
  const file = path.join(folder, name);
  writeFileSync(file, Array.isArray(content) ? content.map((row) => row.join(",")).join("\n") : content);
  return file;
}

function summarize(findings: readonly Finding[]): string[] {
  return findings.map(({ path, code }) => `${/:(\d+)$/.exec(path)?.[1] ?? "all"} ${code}`);
}

async function faultsOf(reading: Promise<unknown>): Promise<string[]> {
  const error = await rejectionOf(reading);
  expect(JSON.stringify([error.message, error.findings])).not.to.include(SECRET.slice(0, 12));
  return summarize(error.findings);
}

describe("readRegistryList", () => {
  const validators = [0, 1].map((index) => ({
    owner: addressFor(`owner ${index}`),
    weight: 1000 * (index + 1),
    leader: index === 0,
    active: true,
    ...blsIdentity(index),
  }));
  const HEADER = ["owner", "key", "proof", "weight", "leader"];
  const row = (index: number, changes: object = {}) =>
    Object.values({
      owner: addressFor(`owner ${index}`),
      ...blsIdentity(index),
      weight: 1000 * (index + 1),
      leader: index === 0,
      ...changes,
    });

  const spellings: Record<string, string | Buffer | unknown[][]> = {
    "plain.csv": [HEADER, row(0), row(1)],
    "commented-header.txt": [[`# ${HEADER}`], row(0), [], row(1)],
    "long-headings.csv": [
      ["Org account", "Company key", "Key proof", "Company stake", "Proposer"],
      row(0),
      row(1),
    ],
    "spaces.txt": [HEADER, row(0), row(1)].map((cells) => cells.join("  ")).join("\n"),
    "spreadsheet.csv": Buffer.from(
      `\ufeffCommittee, March\r\nValidator;Is leader?;Voting power;Proof of possession;BLS public key;Owner address;Notes\r\n` +
        validators
          .map(({ owner, leader, weight, publicKey, proofOfPossession: proof }) =>
            [
              "Acme, Inc.",
              leader ? "YES" : "0",
              `${weight},00`,
              formatBls("pop", proof),
              formatBls("public", publicKey),
              owner.toUpperCase(),
              "#1",
            ].join(";"),
          )
          .join("\r\n"),
      "utf16le",
    ),
    "array.json": JSON.stringify(validators),
    "json-under-another-name.txt": JSON.stringify({ validators }, null, 2),
    "by-name.yaml": stringify({ validators: { alice: validators[0], bob: validators[1] } }).replaceAll(
      '"',
      "",
    ),
    "abi.json": JSON.stringify(
      validators.map(({ owner, weight, leader, publicKey: key, proofOfPossession: proof }) => ({
        validatorOwner: owner,
        validatorWeight: String(weight),
        validatorIsLeader: leader,
        validatorPubKey: { a: key.slice(0, 66), b: `0x${key.slice(66, 130)}`, c: `0x${key.slice(130)}` },
        validatorPoP: [proof.slice(0, 66), `0x${proof.slice(66)}`],
      })),
    ),
  };
  for (const [name, content] of Object.entries(spellings)) {
    it(`reads ${name}`, async () => {
      expect(await readRegistryList(save(name, content))).to.deep.include({ validators, findings: [] });
    });
  }

  it("reads the owner and the settings beside the list", async () => {
    const settings = {
      owner: OWNER,
      activation_delay: 5,
      leaderSelection: { frequency: 2n ** 64n - 1n, weighted: true },
    };
    expect(await readRegistryList(save("all.yml", stringify({ ...settings, validators })))).to.deep.include({
      owner: OWNER,
      activationDelay: 5,
      leaderSelection: settings.leaderSelection,
    });
  });

  it("makes everybody a leader of weight 1 if the list does not say", async () => {
    const list = await readRegistryList(
      save(
        "short.csv",
        [HEADER, row(1)].map((cells) => cells.slice(0, 3)),
      ),
    );
    expect(list.validators).to.deep.equal([{ ...validators[1], weight: 1, leader: true }]);
  });

  it("tells columns by their form without a header, warns of that, and refuses it under strict", async () => {
    const file = save("bare.csv", [row(0), row(1)]);
    const list = await readRegistryList(file);
    expect([list.validators, summarize(list.findings)]).to.deep.equal([validators, ["1 COLUMNS_ASSUMED"]]);
    expect(await faultsOf(readRegistryList(file, { strict: true }))).to.deep.equal(["1 COLUMNS_ASSUMED"]);
  });

  it("does not read a negated heading as its opposite", async () => {
    const list = await readRegistryList(save("negated.csv", [HEADER.with(4, "non-leader"), row(1)]));
    expect(summarize(list.findings)).to.deep.equal(["2 UNKNOWN_COLUMN"]);
  });

  it("keeps what may be a secret out of a syntax error", async () => {
    for (const file of [
      save("bare.json", `[{ "key": 0x${SECRET} }]`),
      save("alias.yaml", `- key: *${SECRET}`),
    ]) {
      const { message } = await rejectionOf(readRegistryList(file));
      expect(message).to.include("line 1").and.not.include(SECRET.slice(0, 6));
    }
  });

  it("names every bad line at once", async () => {
    const file = save("bad.csv", [
      HEADER,
      row(0),
      row(1, { proofOfPossession: blsIdentity(0).proofOfPossession }),
      row(2, { publicKey: `0x${"11".repeat(96)}`, weight: 0 }),
      row(3, { weight: "1.5", leader: "perhaps" }),
      row(4, { owner: "0x1234", publicKey: "0xabcd" }),
      row(0),
      row(5, { leader: "" }),
      row(6, { weight: "1,000" }),
    ]);
    expect(await faultsOf(readRegistryList(file))).to.deep.equal([
      ...[
        "3 BLS_PROOF_MISMATCH",
        "4 REGISTRY_WEIGHT_INVALID",
        "4 BLS_KEY_INVALID",
        "5 BAD_NUMBER",
        "5 BAD_FLAG",
      ],
      ...["6 BAD_ADDRESS", "6 BLS_TEXT_INVALID", "7 REGISTRY_DUPLICATE_OWNER", "7 REGISTRY_DUPLICATE_KEY"],
      ...["8 MISSING_VALUE", "9 MISALIGNED_ROW"],
    ]);
  });

  const refusals: Record<string, [content: string | unknown[][], ...faults: string[]]> = {
    "no-leader.csv": [[HEADER, row(1)], "all REGISTRY_NO_LEADER"],
    "empty.csv": ["", "all REGISTRY_NO_LEADER"],
    "misspelt.csv": [[HEADER.with(3, "wieght"), row(0)], "2 UNKNOWN_COLUMN"],
    "thousands.csv": [[HEADER, row(0, { weight: "1.000" })], "2 BAD_NUMBER"],
    "no-proofs.csv": [[HEADER, row(0), row(1)].map((cells) => cells.toSpliced(2, 1)), "2 MISSING_COLUMN"],
    "two-weights.csv": [
      [
        [...HEADER, "stake"],
        [...row(0), 7],
      ],
      "2 COLUMNS_UNCLEAR",
    ],
    "numbered-without-header.csv": [[[1, ...row(0)]], "1 COLUMNS_UNCLEAR"],
    "line-of-the-value.yaml": [
      stringify([validators[0], { ...validators[1], weight: 0 }]),
      "8 REGISTRY_WEIGHT_INVALID",
    ],
    "no-list.json": ['{ "config": {} }', "1 NO_VALIDATORS"],
    "no-record.json": ["[\n3]", "2 BAD_RECORD"],
    "secret-as-key.csv": [
      [HEADER, row(0, { publicKey: formatBls("secret", `0x${SECRET}`) })],
      "2 SECRET_IN_LIST",
    ],
    "bare-secret.csv": [[HEADER, row(0, { weight: SECRET })], "2 POSSIBLE_PRIVATE_KEY"],
    "secret-in-notes.csv": [
      [
        [...HEADER, "notes"],
        [...row(0), SECRET],
      ],
      "2 POSSIBLE_PRIVATE_KEY",
    ],
    "secret-field.json": [JSON.stringify([{ ...validators[0], secretKey: SECRET }]), "1 SECRET_IN_LIST"],
    "secret-in-broken.json": [`[\nvalidator:secret:bls12_381:${SECRET}`, "2 SECRET_IN_LIST"],
  };
  for (const [name, [content, ...faults]] of Object.entries(refusals)) {
    it(`refuses ${name}`, async () => {
      expect(await faultsOf(readRegistryList(save(name, content)))).to.deep.equal(faults);
    });
  }
});

describe("readValidatorConfigList", () => {
  const HEADER = ["Validator address", "Ed25519 public key", "Inbound address", "Outbound IP", "Status"];
  const row = (index: number, ...rest: string[]) => [addressFor(`node ${index}`), ed25519Key(index), ...rest];
  const entry = (index: number, inboundAddress: string, outboundAddress: string, active: boolean) => {
    const [validatorAddress, publicKey] = row(index);
    return { validatorAddress, publicKey, inboundAddress, outboundAddress, active };
  };
  const validators = [entry(0, "[::1]:80", "[::1]:80", true), entry(1, "b.example:1", "10.0.0.2:2", false)];
  const rows = [row(0, "[::1]:80"), row(1, "b.example:1", "10.0.0.2:2", "inactive")];

  it("reads CSV with or without a header, and YAML, filling in the outbound address and the status", async () => {
    for (const content of [[HEADER, ...rows], rows]) {
      expect((await readValidatorConfigList(save("nodes.csv", content))).validators).to.deep.equal(
        validators,
      );
    }
    const list = await readValidatorConfigList(save("nodes.yaml", stringify({ owner: OWNER, validators })));
    expect(list).to.deep.include({ owner: OWNER, validators, findings: [] });
  });

  it("refuses a hostname under the ip-only policy", async () => {
    const reading = readValidatorConfigList(save("nodes.csv", [HEADER, ...rows]), {
      inboundPolicy: "ip-only",
    });
    expect(await faultsOf(reading)).to.deep.equal(["3 BAD_ENDPOINT"]);
  });

  it("names every bad line at once", async () => {
    const file = save("bad.csv", [
      HEADER,
      row(0, "[::1]:80"),
      row(0, "[0::1]:080"),
      row(1, "10.0.0.256:1", "b.example:1"),
      row(2, "c.example:1"),
      row(3, "10.0.0.3:1").with(1, `0x02${"00".repeat(31)}`),
      row(4, "10.0.0.4:1").with(1, SECRET + SECRET),
      row(5, SECRET),
    ]);
    expect(await faultsOf(readValidatorConfigList(file))).to.deep.equal([
      ...[
        "3 REPEATED_VALIDATOR",
        "3 REPEATED_KEY",
        "3 REPEATED_ENDPOINT",
        "4 BAD_ENDPOINT",
        "4 BAD_ENDPOINT",
      ],
      ...["5 BAD_ENDPOINT", "6 BAD_PUBLIC_KEY", "7 BAD_PUBLIC_KEY", "8 POSSIBLE_PRIVATE_KEY"],
    ]);
  });

  it("refuses a column of private keys, and a list in which nobody is active", async () => {
    const withSecrets = save("secrets.csv", [
      HEADER.with(1, "private key"),
      row(0, "[::1]:80").with(1, SECRET),
    ]);
    expect(await faultsOf(readValidatorConfigList(withSecrets))).to.include("2 SECRET_IN_LIST");
    expect(await faultsOf(readValidatorConfigList(save("idle.csv", [HEADER, rows[1]!])))).to.deep.equal([
      "all NO_VALIDATORS",
    ]);
  });
});
