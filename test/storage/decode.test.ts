import { expect } from "chai";

import { decodeStorage } from "../../storage/decode";
import { encodeStorage } from "../../storage/encode";
import { parseStorageLayout } from "../../storage/layout";
import { constructedStorage } from "../support/solidity";
import { ALICE, bareVaultLayout, BOB, compiledVault, vaultLayout } from "./vault";

/** Without the recursive struct, in which a search for a missing key only ends with its budget. */
function flatLayout() {
  return { variables: vaultLayout().variables.filter(({ name }) => name !== "tree") };
}

function roundTrip(values: object, keys: string[] = []) {
  return decodeStorage(flatLayout(), encodeStorage(flatLayout(), values), { keys });
}

describe("decodeStorage", () => {
  it("explains what a constructor wrote, even from a bare layout", async () => {
    const slots = await constructedStorage(compiledVault());
    const { values, unexplained } = decodeStorage(bareVaultLayout(), slots, { keys: ["0x01020304", 3] });
    expect(unexplained.size).to.equal(0);
    expect(values).to.deep.include({
      "count#2": 2n,
      deposits: { [ALICE]: { locked: true, amount: 500n } },
      tags: { "bytes4(0x01020304)": 9n },
      vast: { length: 2n ** 100n, items: { [`${2n ** 90n}`]: 6n } },
    });
    expect(encodeStorage(bareVaultLayout(), values)).to.deep.equal(slots);
  });

  it("finds keys in counters, in strings and in the values of other entries", () => {
    const given = {
      supply: 900n,
      title: "__proto__",
      owners: { 899: BOB, 7: ALICE },
      allowed: { [BOB]: { [ALICE]: 1n } },
      scores: JSON.parse('{"__proto__": 3}'),
    };
    const { values, unexplained } = roundTrip(given);
    expect(unexplained.size).to.equal(0);
    expect(values).to.deep.include({ owners: given.owners, allowed: given.allowed });
    expect(Object.entries(values.scores as object)).to.deep.equal([["__proto__", 3n]]);
  });

  it("lists the slots whose key it cannot see, until it is given", () => {
    const given = { allowed: { [ALICE]: { [BOB]: 77n } } };
    expect([...roundTrip(given).unexplained.values()]).to.deep.equal([77n]);
    expect(roundTrip(given).isSearchCutShort).to.equal(false);
    expect(roundTrip(given, [BOB.toUpperCase(), ALICE]).values).to.deep.include(given);
    expect(roundTrip(given, [`allowed[${ALICE}][${BOB}]`]).values).to.deep.include(given);
  });

  it("leaves unexplained the bits that are no value", () => {
    const stray = [
      [0n, (2n << 192n) | (1n << 255n)],
      [1n, 2n ** 200n + 1n],
    ] as const;
    const { values, unexplained } = decodeStorage(flatLayout(), new Map(stray));
    expect(values).to.include({ paused: null, title: null });
    expect([...unexplained]).to.deep.equal(stray);
  });

  it("keeps a string that is not UTF-8, and an absurd length, in forms that encode again", () => {
    const slots = new Map([
      [1n, (0xffn << 248n) | 2n],
      [4n, 2n ** 60n],
    ]);
    const { values } = decodeStorage(flatLayout(), slots);
    expect(values).to.deep.include({ title: { hex: "0xff" }, holders: { length: 2n ** 60n, items: {} } });
    expect(encodeStorage(flatLayout(), values)).to.deep.equal(slots);
  });

  it("gives up on an endless search, and says so", () => {
    const { storageLayout } = compiledVault();
    const layout = parseStorageLayout({
      ...storageLayout,
      storage: storageLayout.storage.filter(({ label }: any) => label === "tree"),
    });
    expect(decodeStorage(layout, new Map([[999n, 1n]]))).to.deep.include({
      isSearchCutShort: true,
      unexplained: new Map([[999n, 1n]]),
    });
  });
});
