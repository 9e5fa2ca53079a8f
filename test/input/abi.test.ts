import { expect } from "chai";
import { Interface } from "ethers";
import fc from "fast-check";
import { encodeFunctionData, parseAbi } from "viem";

import { deploymentCursor } from "../../genesis/predeploy/values";
import { readCall, readCallText } from "../../input/abi/arguments";
import { functionsIn } from "../../input/abi/functions";
import { A } from "../genesis/predeploy/fixture";

const SIGNATURES = [
  "function pay((address to, uint96 amount)[] grants, bool[2] flags)",
  "function note(string[][] lines, int256 delta)",
  "function tag(bytes4 id, bytes data)",
  "function set(uint8 small)",
  "function set(bool flag)",
  "function set(uint8 small, bool flag)",
];
const functions = functionsIn(new Interface(SIGNATURES).fragments);
const expected = (functionName: string, ...args: unknown[]) =>
  encodeFunctionData({ abi: parseAbi(SIGNATURES), functionName, args } as any);

function encode(call: string | object): string {
  const cursor = deploymentCursor({ call }, []).child("call");
  if (typeof call === "string") return readCallText(cursor, functions)!.data;
  return readCall(cursor.child("function"), cursor.child("args"), functions)!.data;
}

describe("the arguments of a call", () => {
  it("reads lists, structs by position or name, and units", () => {
    const data = expected("pay", [{ to: A, amount: 1_500_000_000_000_000_001n }], [true, false]);
    expect(encode(`pay([(${A}, 1.500000000000000001ether)], [true, false])`)).to.equal(data);
    expect(encode(`pay([{"amount": 1500000000000000001, "to": "${A}"}], [1, 0])`)).to.equal(data);
    const args = { flags: [true, "false"], grants: [{ amount: "1500000000.000000001 gwei", to: A }] };
    expect(encode({ function: "pay", args })).to.equal(data);
  });

  it("keeps any text and any integer exact", () => {
    const lines = fc.array(
      fc.array(fc.oneof(fc.string(), fc.string({ unit: "grapheme" })), { maxLength: 3 }),
      { maxLength: 3 },
    );
    fc.assert(
      fc.property(lines, fc.bigInt(-(2n ** 255n), 2n ** 255n - 1n), (text, delta) => {
        expect(encode(`note(${JSON.stringify(text)}, ${delta})`)).to.equal(expected("note", text, delta));
      }),
      { seed: 1, numRuns: 200 },
    );
    expect(encode("note([[O'Brien, 007, 'a, b']], -1gwei)")).to.equal(
      expected("note", [["O'Brien", "007", "a, b"]], -(10n ** 9n)),
    );
  });

  it("encodes a call given for bytes, and tells overloads apart", () => {
    expect(encode("tag(0x01020304, set(1, true))")).to.equal(
      expected("tag", "0x01020304", expected("set", 1, true)),
    );
    expect(encode("set(bool)(true)")).to.equal(expected("set", true));
  });

  const misfits: [string | object, string][] = [
    [`pay([(${A}, 1), (${A}, 1e29)], [1, 1])`, 'call.args.grants[1].amount: "1e29" does not fit in uint96'],
    [`pay([(${A}, 0.5wei)], [1, 1])`, "call.args.grants[0].amount:"],
    [`pay([{to: ${A}, amuont: 1}], [1, 1])`, "Did you mean amount?"],
    ["pay([(0x12, 1)], [1, 1])", "grants[0].to"],
    ["pay([], [true])", "flags: bool[2] takes 2 values, not 1"],
    ["pay([], [maybe, no])", "flags[0]"],
    ["pay([])", "takes 2 values, not 1"],
    ["pay([, ], [1, 1])", "A value is missing"],
    ["pay([), [1, 1])", "brackets do not match"],
    [`pay(${"[".repeat(5000)})`, "nested too deeply"],
    ["tag(0x01, 0x)", "exactly 8 hex digits"],
    ["set(1)", "Write set(bool) or set(uint8) or set(uint8,bool)"],
    ["py()", "Did you mean pay?"],
    [{ function: "note", args: [[], 2 ** 60] }, "may already be rounded"],
    [{ function: "note", args: [[[7]], 1] }, "lines[0][0]: 7 is not a valid string"],
    [{ function: "note", args: [null, 1] }, "lines: The value is empty"],
  ];
  for (const [call, words] of misfits)
    it(`refuses with "${words}"`, () => expect(() => encode(call)).to.throw(words));

  it("does not repeat a private key given as an address", () => {
    expect(() => encode(`pay([(0x${"ab".repeat(32)}, 1)], [1, 1])`)).to.throw(/abab… \(64 digits\)/);
  });
});
