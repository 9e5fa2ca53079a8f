import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import fc from "fast-check";

import { FindingsError, rehearse } from "../../index";
import { scratchFolder } from "../support/cli";
import { chainOf, codesOf, validator } from "../support/rehearsal";
import { rejectionOf } from "../support/simulator";

const contract = chainOf(4);
const header = chainOf(4, { mode: "header" });
const KEY = "ac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80";

function fileWith(text: string | Buffer, name = "plan.yaml"): string {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}

describe("a wrong plan", () => {
  const call = (fields: object) => ({ call: { from: "v0", function: "activate", args: ["v4"], ...fields } });
  const cases: [step: unknown, code: string, words: string, chain?: typeof header][] = [
    [{ mien: 3 }, "PLAN_KEY_UNKNOWN", "The keys here are"],
    [{ ofline: "v0" }, "PLAN_KEY_UNKNOWN", "Did you mean offline?"],
    [{ mine: 1, wait: 1 }, "PLAN_VALUE_INVALID", "both mine and wait"],
    [{}, "PLAN_VALUE_MISSING", "no action"],
    ["mine 10", "PLAN_VALUE_INVALID", '"mine: 10"'],
    [{ call: null, from: "v0" }, "PLAN_VALUE_MISSING", "Indent"],
    [{ mine: -1 }, "PLAN_VALUE_INVALID", "from 0 to 5,000,000"],
    [{ mine: 2.5 }, "PLAN_VALUE_INVALID", "whole number"],
    [{ mine: 10n ** 30n }, "PLAN_VALUE_INVALID", "whole number"],
    [{ wait: -5 }, "PLAN_VALUE_INVALID", "whole seconds"],
    [{ wait: 1e12 }, "PLAN_VALUE_INVALID", "ten years"],
    [{ offline: [] }, "PLAN_VALUE_INVALID", "empty"],
    [{ offline: null }, "PLAN_VALUE_INVALID", "an address or a label"],
    [{ offline: ["v0", validator(0)] }, "PLAN_VALUE_INVALID", "repeat"],
    [{ offline: "0x1234" }, "BAD_ADDRESS", "4 hex digits"],
    [{ offline: "v00" }, "LABEL_UNKNOWN", 'Did you mean "v0"?'],
    [{ offline: "constructor" }, "LABEL_UNKNOWN", "neither"],
    [{ offline: `0x${KEY}` }, "POSSIBLE_PRIVATE_KEY", "private key"],
    [{ partition: ["v0", "v1"] }, "PLAN_VALUE_INVALID", "list of lists"],
    [{ partition: [["v0"], ["v0"]] }, "PLAN_VALUE_INVALID", "earlier group"],
    [{ heal: ["v0"] }, "PLAN_VALUE_INVALID", "whole partition"],
    [{ slow: { validators: "v0" } }, "PLAN_VALUE_MISSING", "slow.seconds"],
    [call({ from: undefined }), "PLAN_VALUE_MISSING", "call.from"],
    [{ call: { from: "v0", funtion: "deactivate" } }, "PLAN_KEY_UNKNOWN", "Did you mean function?"],
    [{ call: { from: "v0", function: "activate", arg: ["v4"] } }, "PLAN_KEY_UNKNOWN", "Did you mean args?"],
    [call({ function: "activte" }), "FUNCTION_UNKNOWN", "Did you mean activate(address)?"],
    [call({ function: "activate(adress)" }), "PLAN_VALUE_INVALID", "signature"],
    [call({ function: "changeValidatorWeight" }), "FUNCTION_UNKNOWN", '"to: registry"'],
    [call({ args: [] }), "BAD_ARGUMENT", "Give 1: address newValidator"],
    [call({ function: "f(uint8)", args: [256] }), "BAD_ARGUMENT", "from 0 to 255"],
    [call({ function: "f(uint8)", args: [KEY] }), "BAD_ARGUMENT", "64 digits"],
    [call({ function: "f(bytes4[2])", args: [["0x01020304"]] }), "BAD_ARGUMENT", "Give 2"],
    [call({ function: "f(address)" }), "LABEL_AMBIGUOUS", '"v4.account" or "v4.validator"'],
    [{ call: { from: "v0", data: "0x123" } }, "PLAN_VALUE_INVALID", "pairs of hex"],
    [call({ data: "0x", args: undefined }), "PLAN_VALUE_INVALID", "either data"],
    [call({ to: "registry", function: "remove" }), "CONTRACT_NOT_FOUND", "No registry"],
    [call({}), "CONTRACT_NOT_FOUND", "vote steps", header],
    [{ vote: { by: "v0", add: "v4" } }, "VOTE_IN_CONTRACT_MODE", "call step"],
    [{ vote: { by: "v0", add: "v4", drop: "v1" } }, "PLAN_VALUE_INVALID", "one of add", header],
    [{ transition: { validator: ["v0"] } }, "KEY_UNKNOWN", "validators"],
    [{ transition: { validatorselectionmode: "contract" } }, "TRANSITION_INCOMPLETE", "names no contract"],
    [{ expect: {} }, "PLAN_VALUE_MISSING", "expects nothing"],
    [{ expect: { verdict: "fine" } }, "PLAN_VALUE_INVALID", "safe, degraded, halts"],
    [{ expect: { revert: true } }, "PLAN_VALUE_INVALID", "No call"],
    [{ expect: { epoch: 1 } }, "CONTRACT_NOT_FOUND", "validator-config"],
  ];
  for (const [step, code, words, chain = contract] of cases) {
    it(`gets ${code} and ${words}`, async () => {
      const error = await rejectionOf(chain.run([{ mine: 1 }, step]));
      expect(codesOf(error)).to.deep.equal([code]);
      expect(error.message)
        .to.match(/^Step 2\b/)
        .and.include(words)
        .and.not.include(KEY.slice(8));
    });
  }

  it("is refused with the line of every fault, before any step runs", async () => {
    const yaml = [
      "steps:",
      "  - mine: 5000000",
      "  - offline:",
      "      - v0",
      "      - nobody",
      "  - mine: 1",
      "stepz: 1",
    ];
    const json = [
      '{ "steps": [',
      '{ "mine": 5000000 },',
      '{ "offline": [',
      '"v0",',
      '"nobody" ] },',
      '{ "mine": 1 } ],',
      '"stepz": 1 }',
    ];
    for (const file of [fileWith(yaml.join("\n")), fileWith(json.join("\n"), "plan.json")]) {
      const error = await rejectionOf(
        rehearse(file, { ...contract, onProgress: () => expect.fail("It ran.") }),
      );
      expect(error.findings.map(({ path, code }: any) => `${path} ${code}`)).to.deep.equal([
        `${file}:5 LABEL_UNKNOWN`,
        `${file}:6 PLAN_TOO_LONG`,
        `${file}:7 PLAN_KEY_UNKNOWN`,
      ]);
    }
  });

  it("is refused for a vote after a switch to a contract that is certain to have come", async () => {
    const chain = chainOf(4, { mode: "header" });
    const entry = { block: 5, validatorselectionmode: "contract", validatorcontractaddress: validator(99) };
    chain.genesis.config.transitions = { qbft: [entry] };
    const vote = { vote: { by: "v0", add: "v4" } };
    const error = await rejectionOf(chain.run([{ mine: 5 }, vote]));
    expect(codesOf(error)).to.deep.equal(["VOTE_IN_CONTRACT_MODE"]);
    expect(codesOf(await chain.run([{ mine: 3 }, vote]))).to.include("VOTE_NOT_CARRIED");
  });

  it("gets one error if it is of a later version, or no plan at all", async () => {
    const codes = async (plan: any) => codesOf(await rejectionOf(rehearse(plan, contract)));
    expect(await codes({ version: 2, stages: [] })).to.deep.equal(["PLAN_VERSION_UNSUPPORTED"]);
    expect(await codes(contract.genesis)).to.deep.equal(["PLAN_VALUE_INVALID"]);
    expect(await codes({})).to.deep.equal(["PLAN_VALUE_MISSING"]);
    expect(await codes({ labels: { a: "0x12" }, steps: [{ offline: ["a", "v1"] }] })).to.deep.equal([
      "BAD_ADDRESS",
    ]);
  });

  it("never gets anything but findings, whatever it holds", async () => {
    const keys =
      "offline slow partition heal call vote transition wait expect from to function args data value by add validators seconds revert leader block __proto__";
    const leaf = fc.constantFrom<unknown>(
      null,
      true,
      0,
      3,
      -1,
      0.5,
      "",
      "all",
      "v0",
      "registry",
      "activate",
      "f((uint8,string)[])",
      "0x",
      validator(0),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        leaf,
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom(...keys.split(" ")), tie("value"), { maxKeys: 3 }),
      ),
    }));
    const step = fc.dictionary(fc.constantFrom(...keys.split(" ").slice(0, 9)), value, {
      minKeys: 1,
      maxKeys: 1,
    });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 12 }), value, async (steps, labels) => {
      await header.run(steps, { labels }).catch((error) => expect(error).to.be.instanceOf(FindingsError));
    });
    await fc.assert(property, { seed: 11, numRuns: 200 });
  });
});

describe("a plan as people write it", () => {
  it("means the same in every spelling", async () => {
    const [first, second] = [validator(0), validator(1)];
    const yaml = `steps:\n  - offline: [${first}]\n  - partition: [[${second}]]\n  - heal\n  - wait: 60\n`;
    const json = JSON.stringify({
      steps: [{ offline: [first] }, { partition: [[second]] }, { heal: true }, { wait: 60 }],
    });
    const files = [
      fileWith(yaml),
      fileWith(json, "plan.json"),
      fileWith(json, "plan"),
      fileWith(`labels: { Far East: ${first} }\n${yaml.replace(first, "FAR\u00a0EAST")}`),
      fileWith(Buffer.from(`\ufeff${yaml.replaceAll("\n", "\r\n")}`, "utf16le")),
      fileWith(`- offline: ${first.slice(2)}\n- partition:\n  - - v1\n- heal:\n- wait: 1m\n`),
      fileWith(
        `version: 1\nlabels:\n  ${first}: Zürich\n  7: ${second}\n${yaml.replace(first, "Zu\u0308rich").replace(second, "7")}`,
      ),
    ];
    const ends = await Promise.all(files.map(async (file) => (await rehearse(file, contract)).end));
    // Three blocks and a missed turn take ten seconds.
    expect(ends[0]!.number).to.equal(18);
    for (const end of ends) expect(end).to.deep.equal(ends[0]);
  });

  it("may have an empty title and a count with a point, and is warned of an old code page", async () => {
    const text = `title:\nlabels: { Zürich: ${validator(0)} }\nsteps:\n- wait: 4.0`;
    const rehearsal = await rehearse(fileWith(Buffer.from(text, "latin1")), contract);
    expect(rehearsal.labels[validator(0)]).to.equal("Zürich");
    expect(rehearsal.end.number).to.equal(2);
    expect(codesOf(rehearsal)).to.deep.equal(["ENCODING_ASSUMED"]);
  });

  it("is warned of a wrong checksum", async () => {
    const labels = { typo: "0xAd25e7B0975A4C61df4c6009D2ac0F1Ec5CACA0e" };
    expect(codesOf(await contract.run([], { labels }))).to.deep.equal(["WRONG_CHECKSUM"]);
  });

  it("cannot use a name that the list gives to two members", async () => {
    const members = contract.members.map((member) => ({ ...member, name: "Acme" }));
    const error = await rejectionOf(rehearse({ steps: [{ offline: "Acme" }] }, { ...contract, members }));
    expect(error.code).to.equal("LABEL_AMBIGUOUS");
  });
});
