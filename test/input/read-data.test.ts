import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { InputError } from "../../base/errors";
import { JsonDecimal } from "../../input/json";
import { readData } from "../../input/read-data";
import { scratchFolder } from "../support/cli";

function read(name: string, content: string | Buffer) {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, content);
  return readData(file);
}

describe("readData", () => {
  const big = 2n ** 200n + 1n;

  for (const [name, text] of Object.entries({
    "a.json": `{ "n": ${big}, /* why */ "list": [1, 1e18, true, null,], } // end`,
    "a.yaml": `---\nn: ${big}\nlist:\n  - 1\n  - 1e18 # why\n  - true\n  -\n---\n`,
    "flow.txt": `{ n: ${big}, list: [1, 1e18, true, ~] }`,
    "json.yml": `{\n\t"n": ${big},\n\t"list": [1, 1e18, true, null]\n}`,
  })) {
    it(`rounds no number in ${name}, whatever the encoding and the line ends`, async () => {
      const saved = [
        text,
        text.replaceAll("\n", "\r"),
        Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
      ];
      for (const content of saved) {
        expect((await read(name, content)).value).to.deep.equal({
          n: big,
          list: [1, new JsonDecimal("1e18"), true, null],
        });
      }
    });
  }

  it("keeps hex, leading zeros and keys as they were typed", async () => {
    const { value } = await read("a.yaml", "0x00Ab: 0x0012\n007: 007\n1.0: no\ntrue: '5'\nnull: !!str 6\n");
    expect(value).to.deep.equal({ "0x00Ab": "0x0012", "007": "007", "1.0": "no", true: "5", null: "6" });
  });

  it("treats __proto__ as a key like any other", async () => {
    expect(Object.keys((await read("a.yaml", "__proto__: {a: 1}")).value as object)).to.deep.equal([
      "__proto__",
    ]);
  });

  it("follows aliases and merges", async () => {
    const { value } = await read("a.yaml", "k: &k 0x01\na: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}\n*k : *a\n");
    expect(value).to.deep.equal({ k: "0x01", a: { x: 1, y: 2 }, b: { x: 1, y: 3 }, "0x01": { x: 1, y: 2 } });
  });

  it("tells the line of a path, or of its nearest parent", async () => {
    const yaml = await read("a.yaml", "a: 1\nb:\n  - 0\n  - x: 1\n    0x01: 2\n");
    const json = await read("a.json", '{"a": 1,\n"b": [\n0,\n{"x": 1,\n"0x01": 2}]}');
    for (const { lineOf } of [yaml, json]) {
      expect([["a"], ["b", 1], ["b", 1, "0x01"], ["b", 7, "z"]].map(lineOf)).to.deep.equal([1, 4, 5, 2]);
    }
  });

  const deep = (inner: string): string => "[".repeat(150) + inner + "]".repeat(150);
  const bomb = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join(
    "\n",
  );
  for (const [fault, name, text, code, place] of [
    ["a repeated JSON key", "a.json", '{"a": 1,\n "a": 2}', "DUPLICATE_KEY", "line 2, column 2"],
    ["a repeated YAML key", "a.yaml", '1: x\n"1": y', "DUPLICATE_KEY", "line 2, column 1"],
    ["truncated JSON", "a.json", '{"a": [1,\n', "JSON_INVALID", "line 2"],
    ["a tab as indent", "a.yaml", "a:\n\tb: 1", "YAML_INVALID", "line 2, column 1"],
    ["a no-break space", "a.yaml", "a:\u00a01\nb: 2", "YAML_INVALID", "no-break space"],
    [
      "no-break spaces as indent",
      "a.yaml",
      "a:\n\u00a0\u00a0b: 2",
      "YAML_INVALID",
      "line 2, column 1: this line has a no-",
    ],
    ["a no-break space in a list", "a.yaml", "- a: 1\n- b:\u00a02", "YAML_INVALID", "no-break space"],
    ["a Markdown fence", "a.yaml", "```yaml\na: 1\n```", "YAML_INVALID", "Markdown"],
    ["curly quotes", "a.json", "{\u201ca\u201d: 1}", "JSON_INVALID", "curly quotes"],
    ["an invisible character", "a.json", '{"a":\u200b1}', "JSON_INVALID", "invisible"],
    ["a merge conflict", "a.json", '{\n<<<<<<< HEAD\n"a": 1}', "JSON_INVALID", "merge conflict"],
    ["a second document", "a.yaml", "a: 1\n---\na: 2", "YAML_INVALID", "line 3"],
    ["an unknown tag", "a.yaml", "a: !env HOME", "YAML_INVALID", "line 1"],
    ["a list as a key", "a.yaml", "? [a]\n: 1", "YAML_INVALID", "line 1"],
    ["an alias within its anchor", "a.yaml", "a: &a [*a]", "YAML_INVALID", "line 1, column 8"],
    ["an alias bomb", "a.yaml", `a0: &a0 x\n${bomb}`, "YAML_INVALID", "a million"],
    ["absurd JSON nesting", "a.json", "[".repeat(1e6), "JSON_INVALID", "levels deep"],
    ["absurd flow nesting", "a.yaml", `a: ${"[".repeat(1e6)}`, "YAML_INVALID", "levels deep"],
    ["absurd block nesting", "a.yaml", "- ".repeat(1e6), "YAML_INVALID", "levels deep"],
    [
      "absurd nesting through aliases",
      "a.yaml",
      `a: &a ${deep("x")}\nb: ${deep("*a")}`,
      "YAML_INVALID",
      "levels deep",
    ],
    ["an empty file", "a.json", " \n", "DATA_EMPTY", "a.json"],
    ["a file of comments", "a.yaml", "# to do\n", "DATA_EMPTY", "a.yaml"],
  ] as const) {
    it(`refuses ${fault}`, async () => {
      const error = await read(name, text).catch((thrown) => thrown);
      expect(error).to.be.instanceOf(InputError).and.include({ code });
      expect(error.message).to.contain(place);
    });
  }
});
