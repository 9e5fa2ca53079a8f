import { expect } from "chai";
import fc from "fast-check";
import { parse } from "yaml";

import { formatYaml } from "../../network/format-yaml";

describe("the YAML that a network's files are written in", () => {
  it("is laid out in blocks, with lists of words on one line", () => {
    const services = new Map([
      ["b", { caps: ["A", "B"], mounts: ["./a:/a", { type: "bind", ro: true }], absent: undefined }],
      ["1", {}],
    ]);
    expect(formatYaml({ services })).to.equal(`services:
  b:
    caps: [A, B]
    mounts:
      - ./a:/a
      - type: bind
        ro: true
  "1": {}
`);
  });

  it("reads back as it was, in both versions of YAML", () => {
    const TRAPS =
      "no No ON y null ~ 007 0x1F 0o7 1_000 1.10 1e3 e3 E-3 .5 .inf 22:22 2026-01-01 << = a: - #a *a ./ /";
    const text = fc.oneof(
      fc.constantFrom(...TRAPS.split(" "), "", "a: b", "a #b", "a\n", "\u0085", "\u2028"),
      fc.string({ unit: fc.constantFrom(..."ane01./:@=_-"), maxLength: 4 }),
      fc.string({ unit: "binary", maxLength: 4 }),
    );
    const { object } = fc.letrec<{ object: object; value: unknown }>((tie) => ({
      object: fc.dictionary(text, tie("value"), { maxKeys: 4, noNullPrototype: true }),
      value: fc.oneof(
        { maxDepth: 3 },
        text,
        fc.constantFrom(true, null, 0, -7, 0.5),
        fc.array(tie("value"), { maxLength: 3 }),
        tie("object"),
      ),
    }));
    const readsBack = fc.property(object, (value) => {
      for (const version of ["1.1", "1.2"] as const)
        expect(parse(formatYaml(value), { version })).to.deep.equal(value);
    });
    fc.assert(readsBack, { seed: 8, numRuns: 500 });
  });
});
