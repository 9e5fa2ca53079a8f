import { expect } from "chai";
import fc from "fast-check";

import { formatJsonPath, JsonDecimal, JsonSyntaxError, parseJson, parseJsonDocument } from "../../input/json";
import { editJson, type JsonEdit } from "../../input/json-edit";
import { locateJsonPaths } from "../../input/json-outline";

describe("parseJson", () => {
  it("agrees with JSON.parse on random values", () => {
    const viaDoubles = (_key: string, value: unknown) => (typeof value === "bigint" ? Number(value) : value);
    fc.assert(
      fc.property(fc.json(), (text) => {
        expect(JSON.stringify(parseJson(text), viaDoubles)).to.equal(JSON.stringify(JSON.parse(text)));
      }),
      { seed: 1 },
    );
  });

  it("rounds no number", () => {
    expect(parseJson("[9007199254740993, 1e18, 7]")).to.deep.equal([
      9007199254740993n,
      new JsonDecimal("1e18"),
      7,
    ]);
  });

  it("keeps __proto__ as a key", () => {
    const value = parseJson('{"__proto__": {"a": 1}}') as any;
    expect([Object.keys(value), value.a]).to.deep.equal([["__proto__"], undefined]);
  });

  for (const [text, line, column, words] of [
    ['{\r\n "a": 1\r\n "b": 2}', 3, 2, "expected a comma"],
    ['{"a": [1,', 1, 10, "ends before"],
    ['{"a": "0x12', 1, 7, "ends before"],
    ['{"a": 1,}', 1, 8, "trailing comma"],
    ["// x\n{}", 1, 1, "comment"],
    ["{} {}", 1, 4, "end of the file"],
    ["{'a': 1}", 1, 2, "double quotes"],
    [" ", 1, 2, "empty"],
    ["[".repeat(1e6), 1, 1001, "levels deep"],
  ] as const) {
    it(`places the fault in ${JSON.stringify(text.slice(0, 24))}`, () => {
      expect(() => parseJson(text))
        .to.throw(JsonSyntaxError, words)
        .that.deep.includes({ position: { line, column } });
    });
  }

  it("tells of repeated keys and of what it tolerated", () => {
    const { value, duplicates, liberties } = parseJsonDocument('{"a": [{"b": 1, "b": 2},], /* c */}', {
      lenient: true,
    });
    expect(value).to.deep.equal({ a: [{ b: 2 }] });
    expect(duplicates.map(({ path }) => formatJsonPath(path))).to.deep.equal(["a[0].b"]);
    expect(liberties.map(({ kind }) => kind)).to.deep.equal(["trailing comma", "comment", "trailing comma"]);
  });

  it("finds a path's line, or its parent's", () => {
    const places = locateJsonPaths('{\n"a": [\n1,\n{"b": 2}]}', [
      ["a", 1, "b"],
      ["a", 7],
    ]);
    expect(places).to.deep.equal([
      { line: 4, column: 2 },
      { line: 2, column: 1 },
    ]);
  });
});

describe("editJson", () => {
  it("leaves line ends, comments, spacing and big numbers alone", () => {
    const text = '{\r\n\t// why\r\n\t"A" : 100000000000000000001,\r\n\t"gone" : 1.50,\r\n\t"b" : {}\r\n}';
    const edits: JsonEdit[] = [
      { path: ["gone"], remove: true },
      { path: ["b", "c", 0], value: 2n ** 64n },
      { path: ["A"], key: "a" },
    ];
    expect(editJson(text, edits)).to.equal(
      '{\r\n\t// why\r\n\t"a" : 100000000000000000001,\r\n\t"b" : {\r\n\t\t"c" : [\r\n\t\t\t18446744073709551616\r\n\t\t]\r\n\t}\r\n}',
    );
  });

  it("writes what JSON.stringify would for the changed object, at any indentation", () => {
    const key = fc.constantFrom("a", "b", "c", "d");
    const value = fc.oneof(fc.nat(), fc.array(fc.string()), fc.dictionary(key, fc.boolean()));
    const changes = fc.dictionary(key, fc.option(value, { nil: undefined }));
    fc.assert(
      fc.property(
        fc.dictionary(key, value),
        changes,
        fc.constantFrom("", "  ", "\t"),
        (inner, change, unit) => {
          const changed = { ...inner, ...change };
          fc.pre(Object.values(changed).some((member) => member !== undefined));
          const edits = Object.entries(change).flatMap(([name, next]): JsonEdit[] => {
            if (next !== undefined) return [{ path: ["inner", name], value: next }];
            return name in inner ? [{ path: ["inner", name], remove: true }] : [];
          });
          expect(editJson(JSON.stringify({ inner, z: 1 }, null, unit), edits)).to.equal(
            JSON.stringify({ inner: changed, z: 1 }, null, unit),
          );
        },
      ),
      { seed: 2, numRuns: 500 },
    );
  });
});
