import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import Ajv from "ajv";
import { expect } from "chai";
import { parse } from "yaml";

import { SCHEMAS } from "../../tools/schemas";
import { ROOT } from "../support/cli";
import { chainOf } from "../support/rehearsal";

const textOf = (...parts: string[]) => readFileSync(path.join(ROOT, ...parts), "utf8");

describe("the schemas for editors", () => {
  for (const [file, text] of Object.entries(SCHEMAS)) {
    it(`${file} is what its reader gives, and is shipped`, () => {
      expect(JSON.parse(textOf(file)), 'Run "npm run schemas"').to.deep.equal(JSON.parse(text));
      const { files, exports } = JSON.parse(textOf("package.json"));
      expect([files.includes(file), exports[`./${file}`]]).to.deep.equal([true, `./${file}`]);
    });
  }
});

describe("the schema of a plan", () => {
  const validate = new Ajv({ allowUnionTypes: true } as object).compile(
    JSON.parse(textOf("plan.schema.json")),
  );

  it("takes every example, and a plan that quorate wrote", () => {
    const examples = readdirSync(path.join(ROOT, "examples"), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".yaml") && !name.includes("node_modules"))
      .map((name) => textOf("examples", name))
      .filter((text) => /^steps:/m.test(text));
    expect(examples).to.have.length.above(5);
    for (const text of [
      ...examples,
      textOf("test/fixtures/plan-1.yaml"),
      "- heal\n- wait: 1m30s\n- expect: { halted: no }",
    ])
      expect(validate(parse(text)), `${text}\n${JSON.stringify(validate.errors)}`).to.equal(true);
  });

  it("refuses what the reader refuses", async () => {
    const chain = chainOf(4);
    for (const step of [
      { mien: 1 },
      {},
      { mine: 1, wait: 1 },
      { mine: -1 },
      { wait: "soon" },
      { offline: [] },
      { slow: { validators: "v0" } },
      { partition: ["v0", "v1"] },
      { call: { function: "deactivate" } },
      { call: { from: "v0", data: "0x123" } },
      { expect: {} },
      { expect: { verdict: "fine" } },
    ]) {
      const isRead = await chain.run([step]).then(Boolean, () => false);
      expect([validate({ steps: [step] }), isRead], JSON.stringify(step)).to.deep.equal([false, false]);
    }
  });
});
