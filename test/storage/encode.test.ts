import { expect } from "chai";

import { InputError } from "../../base/errors";
import { JsonDecimal } from "../../input/json";
import { encodeStorage } from "../../storage/encode";
import { constructedStorage } from "../support/solidity";
import { ALICE, bareVaultLayout, BOB, compiledVault, CONSTRUCTED, MAIN_SLOT, vaultLayout } from "./vault";

describe("encodeStorage", () => {
  const encode = (values: unknown) => encodeStorage(vaultLayout(), values);
  const warningsOf = (values: unknown) => {
    const found: string[] = [];
    encodeStorage(bareVaultLayout(), values, {
      onWarning: ({ code, path }) => found.push(`${path} ${code}`),
    });
    return found;
  };

  it("matches Solidity on namesakes, a recursive struct and a vast array", async () => {
    expect(encode(CONSTRUCTED)).to.deep.equal(await constructedStorage(compiledVault()));
  });

  it("orders slots by the layout, with a length before its elements and entries as given", () => {
    const slots = encode({
      scores: new Map([
        ["b", 8],
        ["a", 7],
      ]),
      holders: [ALICE, BOB],
      supply: 5,
      title: "",
    });
    expect([...slots.values()]).to.deep.equal([5n, 2n, BigInt(ALICE), BigInt(BOB), 8n, 7n]);
  });

  it("reads every spelling of an integer exactly", () => {
    for (const supply of [
      1500000000000000001n,
      "1500000000000000001",
      "0x14D1120D7B160001",
      "1_500_000_000_000_000_001",
      new JsonDecimal("1.500000000000000001e18"),
    ]) {
      expect(encode({ supply })).to.deep.equal(new Map([[2n, 1500000000000000001n]]));
    }
  });

  it("tells namesakes apart by contract, by namespace or by number", () => {
    for (const values of [{ "Right.count": 2 }, { Right: { count: 2 } }, { "count#2": 2 }]) {
      expect(encode(values)).to.deep.equal(new Map([[0n, 0x200n]]));
    }
    for (const values of [{ "erc7201:example.main": { owner: BOB } }, { "example.main.owner": BOB }]) {
      expect(encode(values)).to.deep.equal(new Map([[MAIN_SLOT, BigInt(BOB)]]));
    }
    expect(encode({ owner: BOB })).to.deep.equal(new Map([[0n, BigInt(BOB) << 16n]]));
  });

  it("does not guess the padding of a key whose underlying type is unknown", () => {
    expect(() => encodeStorage(bareVaultLayout(), { tags: { "0x01020304": 9 } })).to.throw(
      InputError,
      "bytes4(0x…)",
    );
    expect(
      encodeStorage(bareVaultLayout(), { tags: { "bytes4(0x01020304)": 9 }, marks: { [BOB]: 1 } }),
    ).to.deep.equal(encode({ tags: { "0x01020304": 9 }, marks: { [BOB]: 1 } }));
    expect(warningsOf({ marks: { [ALICE]: 1, [BOB]: 1 } })).to.deep.equal(["marks STORAGE_KEY_TYPE_ASSUMED"]);
  });

  it("warns of text that is not what it looks like, and of no other", () => {
    for (const key of ["a\u00a0b", "a\u200bb", "a ", "a\0", "“a”", "e\u0301"])
      expect(warningsOf({ scores: { [key]: 1 } }).join()).to.match(/^scores.* TEXT_DOUBTFUL$/);
    expect(warningsOf({ scores: { "a b": 1, "\u00e9": 1, "👩\u200d💻": 1 } })).to.deep.equal([]);
  });

  it("warns of a number in a spreadsheet's short form", () => {
    expect(warningsOf({ supply: new JsonDecimal("1.23E+11") })).to.deep.equal(["supply NUMBER_DOUBTFUL"]);
    expect(warningsOf({ supply: new JsonDecimal("1.23e11") })).to.deep.equal([]);
  });

  it("warns of a wrong checksum", () => {
    expect(warningsOf({ holders: [BOB, ALICE.replace("b", "B")] })).to.deep.equal([
      "holders[1] WRONG_CHECKSUM",
    ]);
  });

  it("does not repeat a private key that stands in place of an address", () => {
    const key = "ab12".repeat(16);
    for (const values of [
      { owner: `0x${key}` },
      { deposits: { [key]: {} } },
      { [key]: 1 },
      { tree: { [key]: 1 } },
    ]) {
      expect(() => encode(values))
        .to.throw(InputError)
        .with.property("message")
        .not.contains(key.slice(0, 8));
    }
  });

  it("refuses two values for the same bytes", () => {
    const layout = vaultLayout({ namespaces: { "0": "Far" } });
    expect(() => encodeStorage(layout, { "count#1": 1, near: 1 }))
      .to.throw(InputError)
      .that.includes({ code: "STORAGE_COLLISION" });
  });

  for (const [values, code, text] of [
    [{ delta: 128 }, "VALUE_INVALID", "delta: 128 does not fit in int8. Give a number from -128 to 127."],
    [{ delta: -129 }, "VALUE_INVALID", "delta: -129"],
    [{ supply: -1 }, "VALUE_INVALID", "0 to 2^256 - 1"],
    [{ supply: 2 ** 53 }, "VALUE_INVALID", "rounded"],
    [{ supply: 1.5 }, "VALUE_INVALID", "whole number"],
    [{ supply: "1.000" }, "VALUE_INVALID", "whole number"],
    [{ supply: "" }, "VALUE_INVALID", "whole number"],
    [{ supply: true }, "VALUE_INVALID", "whole number"],
    [{ supply: null }, "VALUE_INVALID", "An empty value"],
    [{ paused: 2 }, "VALUE_INVALID", "true or false"],
    [{ owner: ALICE.slice(0, -1) }, "VALUE_INVALID", "40 hex digits"],
    [{ magic: "0x0102" }, "VALUE_INVALID", "exactly 8 hex digits"],
    [{ status: "Opn" }, "VALUE_INVALID", "Did you mean Open?"],
    [{ status: 2 }, "VALUE_INVALID", "Choose from Closed, Open."],
    [{ title: 7 }, "VALUE_INVALID", "in quotes"],
    [{ title: "\ud800" }, "VALUE_INVALID", "Unicode"],
    [{ limits: [1, 2, 3, 4] }, "VALUE_INVALID", "at most 3"],
    [{ limits: { 0: 1 } }, "VALUE_INVALID", "a list"],
    [{ limits: { length: 3, items: { 3: 1 } } }, "KEY_INVALID", "below 3"],
    [{ owners: [ALICE] }, "VALUE_INVALID", "by key"],
    [{ deposits: { [BOB]: { amount: 2n ** 64n } } }, "VALUE_INVALID", `deposits[${BOB}].amount: `],
    [{ deposits: { [BOB]: { amont: 1 } } }, "NAME_UNKNOWN", "Did you mean amount?"],
    [{ suply: 1 }, "NAME_UNKNOWN", "Did you mean supply?"],
    [{ count: 1 }, "NAME_UNKNOWN", "Left.count (slot 0) or Right.count (slot 0)"],
    [{ owners: { x: ALICE } }, "KEY_INVALID", "owners: "],
    [{ owners: { 1: ALICE, "0x01": BOB } }, "KEY_REPEATED", "owners[0x01]: "],
    [{ fee: 1, "example.main": { fee: 2 } }, "KEY_REPEATED", "twice"],
    [[], "VALUE_INVALID", "by name"],
  ] as const) {
    it(`refuses with ${code}: ${text}`, () => {
      expect(() => encode(values))
        .to.throw(InputError, text)
        .that.includes({ code: `STORAGE_${code}` });
    });
  }
});
