import { expect } from "chai";
import { AbiCoder, ParamType } from "ethers";
import fc from "fast-check";
import { decodeAbiParameters, parseAbiParameters } from "viem";

import { bytesToHex, type Hex, hexToBytes, toWord } from "../../base/hex";
import { decodeArguments } from "../../evm/precompile/decode";

type Typed = { type: string; value: fc.Arbitrary<unknown> };

const hex = (constraints: fc.IntArrayConstraints) => fc.uint8Array(constraints).map(bytesToHex);
const LEAVES: Typed[] = [
  { type: "bool", value: fc.boolean() },
  { type: "uint48", value: fc.bigInt(0n, 2n ** 48n - 1n) },
  { type: "uint56", value: fc.bigInt(0n, 2n ** 56n - 1n) },
  { type: "int8", value: fc.integer({ min: -128, max: 127 }) },
  { type: "int256", value: fc.bigInt(-(2n ** 255n), 2n ** 255n - 1n) },
  { type: "bytes3", value: hex({ minLength: 3, maxLength: 3 }) },
  { type: "bytes", value: hex({ maxLength: 70 }) },
  { type: "string", value: fc.string({ unit: "grapheme" }) },
];

function typed(depth: number): fc.Arbitrary<Typed> {
  if (depth === 0) return fc.constantFrom(...LEAVES);
  const inner = typed(depth - 1);
  return fc.oneof(
    inner,
    inner.map(({ type, value }) => ({ type: `${type}[]`, value: fc.array(value, { maxLength: 3 }) })),
    inner.map(({ type, value }) => ({ type: `${type}[2]`, value: fc.tuple(value, value) })),
    fc.tuple(inner, inner, fc.boolean()).map(([one, two, isNamed]) => ({
      type: isNamed ? `(${one.type} a, ${two.type} b)` : `(${one.type}, ${two.type})`,
      value: fc.tuple(one.value, two.value),
    })),
  );
}

const decode = (types: string[], data: string) =>
  decodeArguments(
    types.map((type) => ParamType.from(type)),
    hexToBytes(data as Hex),
  );

describe("a precompile's arguments", () => {
  it("are what viem decodes, for any nesting of types", () => {
    const calls = fc
      .array(typed(3), { minLength: 1, maxLength: 3 })
      .chain((list) =>
        fc.tuple(fc.constant(list.map(({ type }) => type)), fc.tuple(...list.map(({ value }) => value))),
      );
    const property = fc.property(calls, ([types, values]) => {
      const data = AbiCoder.defaultAbiCoder().encode(types, values) as Hex;
      expect(decode(types, data)).to.deep.equal(
        decodeAbiParameters(parseAbiParameters(types.join(", ")), data),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it("cannot claim more elements than the calldata holds", () => {
    const withLength = (length: bigint) => toWord(32) + toWord(length).slice(2) + toWord(7).slice(2);
    expect(decode(["uint8[]"], withLength(1n))).to.deep.equal([[7]]);
    for (const length of [2n, 2n ** 32n, 2n ** 255n])
      expect(decode(["uint8[]"], withLength(length))).to.equal(undefined);
  });
});
