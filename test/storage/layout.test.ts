import { expect } from "chai";
import { AbiCoder, keccak256 } from "ethers";

import { InputError } from "../../base/errors";
import { parseStorageLayout } from "../../storage/layout";
import { locateStorage } from "../../storage/locate";
import { ALICE, bareVaultLayout, MAIN_SLOT, vaultLayout } from "./vault";

const hashOf = (types: string[], values: unknown[]) =>
  BigInt(keccak256(AbiCoder.defaultAbiCoder().encode(types, values)));

describe("parseStorageLayout", () => {
  it("moves the variables to a base slot, and leaves the namespaces", () => {
    const layout = vaultLayout({ baseSlot: "0x100" });
    expect(["supply", "fee"].map((path) => locateStorage(layout, path).slot)).to.deep.equal([
      0x102n,
      MAIN_SLOT,
    ]);
    expect(locateStorage(bareVaultLayout({ baseSlot: "erc7201:example.main" }), "supply").slot).to.equal(
      MAIN_SLOT + 2n,
    );
  });

  it("puts a named struct in a namespace", () => {
    const layout = bareVaultLayout({ namespaces: { "erc7201:example.main": "Deposit" } });
    expect(locateStorage(layout, "erc7201:example.main.amount")).to.include({ slot: MAIN_SLOT, offset: 1 });
    expect(() => bareVaultLayout({ namespaces: { "1": "Main" } })).to.throw(InputError, "build-info");
    expect(() => bareVaultLayout({ baseSlot: "-1" })).to.throw(InputError, "not a place");
  });

  it("reads OpenZeppelin's dialect, which has namespaces and leaves out parts and slots", () => {
    const members = [
      { label: "open", type: "t_bool" },
      { label: "sizes", type: "t_mapping(t_address,t_array(t_uint64)5_storage)" },
    ];
    const types = {
      "t_mapping(t_address,t_array(t_uint64)5_storage)": { label: "mapping(address => uint64[5])" },
      "t_array(t_uint64)5_storage": { label: "uint64[5]" },
    };
    const layout = parseStorageLayout({
      storage: [],
      types,
      namespaces: { "erc7201:example.main": members },
    });
    expect(locateStorage(layout, `sizes[${ALICE}][4]`).slot).to.equal(
      hashOf(["address", "uint256"], [ALICE, MAIN_SLOT + 1n]) + 1n,
    );
  });

  const field = { label: "a", slot: "0", offset: 0, type: "t_uint256" };
  const loop = { ...field, type: "t_struct(S)1_storage" };
  for (const [fault, json] of Object.entries({
    "storage is not a list": {},
    "storage[0].slot is not an exact": { storage: [{ ...field, slot: 2 ** 60 }] },
    "storage[0] does not fit": { storage: [{ ...field, offset: 1 }] },
    "is missing": { storage: [loop] },
    "nested without end": { storage: [loop], types: { [loop.type]: { label: "struct S", members: [loop] } } },
  })) {
    it(`refuses a damaged layout: ${fault}`, () => {
      expect(() => parseStorageLayout(json))
        .to.throw(InputError, fault)
        .that.includes({ code: "LAYOUT_INVALID" });
    });
  }
});

describe("locateStorage", () => {
  it("derives each step", () => {
    const { slot, offset, size, steps } = locateStorage(vaultLayout(), `deposits[ ${ALICE} ].amount`);
    expect([slot, offset, size]).to.deep.equal([hashOf(["address", "uint256"], [ALICE, 5]), 1, 8n]);
    expect(steps.map(({ derivation }) => derivation)).to.deep.equal([
      "from the layout",
      `keccak256(0x${ALICE.slice(2).padStart(64, "0")} . p)`,
      "p + 0",
    ]);
  });

  it("finds packed elements, lengths and string keys in any quotes", () => {
    expect(locateStorage(vaultLayout(), "limits[2]")).to.include({ slot: 3n, offset: 4 });
    expect(locateStorage(vaultLayout(), "holders.length").slot).to.equal(4n);
    const expected = BigInt(keccak256(`0x41${"8".padStart(64, "0")}`));
    for (const key of ['"A"', "'A'", "A"])
      expect(locateStorage(vaultLayout(), `scores[${key}]`).slot).to.equal(expected);
  });

  for (const [path, text] of Object.entries({
    "limits[3]": "from 0 to 2",
    "supply[0]": "not a mapping or an array",
    "deposits.amount": "Go on with [key]",
    "deposits[7]": "40 hex digits",
    "holders[0": "cannot follow",
    "holder[0]": "Did you mean holders?",
    "tree.lef": "Did you mean leaf?",
  })) {
    it(`refuses ${path}`, () => {
      expect(() => locateStorage(vaultLayout(), path)).to.throw(InputError, text);
    });
  }
});
