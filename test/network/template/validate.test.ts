import { readdirSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { type TemplateOptions, validateTemplate } from "../../../index";
import { savedAs } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { bindingsFor, exportedShape, KEYS, TREASURY } from "../../support/templates";

type Change = (template: any, bindings: any) => unknown;

function validated(change: Change, options: Partial<TemplateOptions> = {}) {
  const template = exportedShape();
  const bindings = bindingsFor(template);
  change(template, bindings);
  return validateTemplate({ template, bindings, ...options });
}

/** Declares a variable `x`, and binds it unless there is no value. */
const withVariable =
  (declaration: object, value?: unknown): Change =>
  (template, bindings) => {
    template.variables.push({ name: "x", ...declaration });
    if (value !== undefined) bindings.x = value;
  };
const besu =
  (settings: object): Change =>
  (template) =>
    Object.assign(template.network.besu, settings);
const own =
  (network: object): Change =>
  (template) =>
    (template.quorate = { version: 1, network });
const X = "variableBindings.x";

describe("validating a template", () => {
  it("previews a sound one, and writes nothing", async () => {
    const template = exportedShape();
    const file = savedAs("t.json", JSON.stringify({ template, variableBindings: bindingsFor(template) }));
    const { status, json } = await quorateIn(path.dirname(file), "template validate t.json --json");
    expect([status, json.valid, json.errors]).to.deep.equal([0, true, []]);
    expect(json.variables[0]).to.include({ name: "validator1", type: "key", resolved: true });
    expect(json.preview).to.include({ chainId: 1337, fork: "berlin", blockPeriodSeconds: 5 });
    expect(json.preview.genesisHash).to.match(/^0x[0-9a-f]{64}$/);
    expect(readdirSync(path.dirname(file))).to.deep.equal(["t.json"]);
  });

  it("answers no to one that lacks its bindings, and still checks the rest", async () => {
    const template = exportedShape();
    template.network.besu.validatorRefs.length = 2;
    const file = savedAs("t.json", JSON.stringify(template));
    const { status, json } = await quorateIn(path.dirname(file), "template validate t.json --json");
    expect([status, json.valid, json.preview.genesisHash]).to.deep.equal([1, false, null]);
    expect(json.errors.map(({ code }: any) => code)).to.deep.equal(Array(4).fill("MISSING_VARIABLE_BINDING"));
    expect(json.warnings.map(({ code }: any) => code)).to.include("FEW_VALIDATORS");
  });

  for (const [code, field, change] of [
    ["INVALID_VERSION", "version", (template) => delete template.version],
    ["MISSING_BESU_CONFIG", "network.besu", (template) => delete template.network.besu],
    ["MISSING_FABRIC_CONFIG", "network.platform", (template) => (template.network.platform = "corda")],
    ["MISSING_REQUIRED_FIELD", "network.besu.chainId", besu({ chainId: 0 })],
    ["BAD_NUMBER", "network.besu.gasLimit", besu({ gasLimit: "plenty" })],
    [
      "BAD_NUMBER",
      `network.besu.alloc.${TREASURY}.balance`,
      besu({ alloc: { [TREASURY]: { balance: "-1" } } }),
    ],
    ["BAD_NAME", "network.name", (template) => (template.network.name = "../x")],
    ["BAD_NAME", "chaincodes[0].name", (template) => (template.chaincodes[0].name = "../x")],
    ["UNDECLARED_VARIABLE", "network.besu.chainId", besu({ chainId: "${chain}" })],
    [
      "UNDECLARED_VARIABLE",
      "variableBindings.validator5",
      (_, bindings) => (bindings.validator5 = "generate"),
    ],
    [
      "UNDECLARED_VARIABLE",
      "network.besu.validatorRefs[0].variableRef",
      besu({ validatorRefs: [{ variableRef: "v" }, "validator2"] }),
    ],
    [
      "UNKNOWN_PROPERTY",
      "network.description",
      (template) => (template.network.description = "${validator1.privateKey}"),
    ],
    [
      "DUPLICATE_VALIDATOR",
      "network.besu.validatorRefs[1].variableRef",
      (_, bindings) => (bindings.validator2 = KEYS[0]!.address),
    ],
    [
      "KEY_NOT_FOUND",
      "variableBindings.validator1",
      (_, bindings) => (bindings.validator1 = { existingKeyId: 7 }),
    ],
    ["INVALID_VARIABLE_BINDING", "variableBindings.validator1", (_, bindings) => (bindings.validator1 = {})],
    [
      "INVALID_VARIABLE_TYPE",
      "variableBindings.validator1",
      (_, bindings) => (bindings.validator1 = "0x1234"),
    ],
    ["NODE_NOT_FOUND", X, withVariable({ type: "node" }, { nodeId: 3 })],
    ["ORG_NOT_FOUND", X, withVariable({ type: "organization" }, { existingOrgId: 3 })],
    ["MISSING_VARIABLE_BINDING", X, withVariable({ type: "string", required: true, default: "unused" })],
    [
      "MISSING_VARIABLE_BINDING",
      "variableBindings.x.mspId",
      withVariable(
        { type: "organization", properties: [{ name: "mspId", type: "mspId", required: true }] },
        { properties: { name: "A" } },
      ),
    ],
    ["INVALID_VARIABLE_TYPE", X, withVariable({ type: "ethereumAddress" }, TREASURY.slice(2))],
    ["INVALID_VARIABLE_TYPE", X, withVariable({ type: "mspId" }, "Org1")],
    ["INVALID_VARIABLE_TYPE", X, withVariable({ type: "hostPort" }, "example.com:65536")],
    ["INVALID_VARIABLE_TYPE", `${X}.value`, withVariable({ type: "integer" }, { value: "1.5" })],
    ["INVALID_VARIABLE_TYPE", "variables[4].type", withVariable({ type: "colour" })],
    ["INVALID_VARIABLE_BINDING", X, withVariable({ type: "integer", validation: { maxValue: 9 } }, 10)],
    ["INVALID_VARIABLE_BINDING", X, withVariable({ type: "string", validation: { minLength: 3 } }, "ab")],
    [
      "INVALID_VARIABLE_BINDING",
      X,
      withVariable({ type: "string", validation: { pattern: "^[a-z]+$" } }, "A"),
    ],
    ["INVALID_VARIABLE_TYPE", "variables[4].default", withVariable({ type: "key", default: "keys/one.key" })],
    [
      "TEMPLATE_NAMES_FILE",
      "quorate.network.rpcNodes[0].keyFile",
      own({ rpcNodes: [{ name: "a", keyFile: "a.key" }] }),
    ],
    [
      "TEMPLATE_NAMES_FILE",
      "quorate.network.predeploys",
      own({ predeploys: [{ source: "A.sol", address: TREASURY }] }),
    ],
    ["TEMPLATE_NAMES_FILE", "quorate.network.organisations", own({ organisations: ["North.org.json"] })],
    ["BAD_NUMBER", "network.besu.difficulty", besu({ difficulty: "hard" })],
    [
      "EXTRA_DATA_INVALID",
      "quorate.header.extraData",
      (template) => (template.quorate = { version: 1, header: { extraData: "0x00" } }),
    ],
    ["VERSION_UNKNOWN", "quorate.version", (template) => (template.quorate = { version: 2 })],
  ] as [string, string, Change][]) {
    it(`reports ${code} at ${field}, and nothing that only follows from it`, async () => {
      const { valid, errors } = await validated(change);
      expect([valid, errors.map((error) => [error.code, error.field])]).to.deep.equal([
        false,
        [[code, field]],
      ]);
    });
  }

  it("reports every problem at once", async () => {
    const { errors } = await validated((template, bindings) => {
      delete template.version;
      delete bindings.validator2;
      besu({ consensus: "raft", blockPeriod: -1 })(template, bindings);
    });
    expect(errors.map(({ field }) => field)).to.have.members([
      "version",
      "variableBindings.validator2",
      "network.besu.consensus",
      "network.besu.blockPeriod",
    ]);
  });

  it("warns of what it passes over and of public keys, each with a suggestion", async () => {
    const { valid, warnings } = await validated((template, bindings) => {
      template.version = "10.0.0";
      const alloc = {
        fe3b557e8fb62b89f4916b721be55ceb828dbd73: { balance: "0xad78ebc5ac6200000", privateKey: "-" },
      };
      besu({ blockPeriode: 9, alloc })(template, bindings);
    });
    expect(valid).to.equal(true);
    expect(warnings.map(({ code }) => code)).to.include.members([
      "VERSION_NEWER",
      "FIELD_IGNORED",
      "KEY_PUBLIC",
    ]);
    expect(warnings.filter(({ code }) => code === "FIELD_IGNORED")).to.have.length(2);
    expect(warnings.map(({ suggestion }) => suggestion))
      .to.include("Did you mean blockPeriod?")
      .and.not.include("");
  });

  it("fills placeholders once, inside longer text, from bindings, defaults and properties", async () => {
    const { preview } = await validated((template, bindings) => {
      template.variables.push(
        { name: "zone", type: "string", default: "${org.name}" },
        { name: "org", type: "organization", properties: [{ name: "tier", type: "integer", default: 2 }] },
      );
      bindings.org = { properties: { name: "Acme" } };
      template.network.name = "${org.name} ${org.tier} ${zone}";
    });
    expect(preview!.networkName).to.equal("acme-2-org-name");
  });

  it("refuses a private key in a binding without repeating it", async () => {
    const { privateKey } = KEYS[0]!;
    for (const binding of [
      privateKey,
      privateKey.slice(2),
      { publicKey: privateKey },
      { keyFile: privateKey },
    ]) {
      const validation = await validated((_, bindings) => (bindings.validator1 = binding));
      expect(validation.errors.map(({ code }) => code)).to.deep.equal(["POSSIBLE_PRIVATE_KEY"]);
      expect(JSON.stringify(validation)).not.to.include(privateKey.slice(2, 20));
    }
  });

  it("makes a key in the place of a database's id only when asked to", async () => {
    const { valid, variables } = await validated((_, bindings) => (bindings.validator1 = { keyId: 7 }), {
      generateKeys: true,
    });
    expect([valid, variables.map(({ source }) => source)]).to.deep.equal([
      true,
      ["generated", "binding", "binding", "binding"],
    ]);
  });
});
