import { expect } from "chai";
import fc from "fast-check";

import type { Hex } from "../../../base/hex";
import { HashIndex } from "../../../server/store/hash-index";
import { NumberIndex } from "../../../server/store/number-index";
import { Pages } from "../../../server/store/pages";
import { RecordLog } from "../../../server/store/record-log";
import { scratchFolder } from "../../support/cli";

describe("the store's indexes", () => {
  let log: RecordLog;
  beforeEach(() => {
    log = new RecordLog(scratchFolder(), []);
    log.startWriting(0, 0);
    log.append("{}");
  });
  afterEach(() => log.close());

  it("finds every number of every hash, through merges and with keys that fill several pages", () => {
    const hashOf = (key: number): Hex =>
      `0x${((key * 0x9e3779b1) % 2 ** 48).toString(16).padStart(12, "0").padEnd(64, "f")}`;
    const expected = new Map<number, number[]>();
    let index = new HashIndex(new Pages(log));
    for (const [number, key] of fc
      .sample(fc.oneof(fc.nat(1000), fc.constant(7)), { seed: 5, numRuns: 4000 })
      .entries()) {
      index.add(hashOf(key), number);
      expected.set(key, [...(expected.get(key) ?? []), number]);
      if (number % 53 === 52) index = new HashIndex(new Pages(log), JSON.parse(JSON.stringify(index.save())));
    }
    for (let key = 0; key <= 1001; key++)
      expect([...index.candidates(hashOf(key))].sort((a, b) => a - b)).to.deep.equal(expected.get(key) ?? []);
    // 75 saves are one run of 64, one of 8 and three of 1. The rest makes a fourth.
    expect(index.save().map(({ level }) => level)).to.deep.equal([2, 1, 0, 0, 0, 0]);
  });

  it("gives each block's position as a plain list would, through reverts across pages", () => {
    const list: number[] = [];
    let index = new NumberIndex(new Pages(log));
    let position = 0;
    for (const [back, more] of [
      [0, 5000],
      [1, 1],
      [904, 1],
      [2, 3000],
      [5047, 2],
      [1, 4100],
      [6149, 3],
    ] as const) {
      list.length -= back;
      for (let made = 0; made < more; made++) index.endWith(list.push(++position) - 1, position);
      index = new NumberIndex(new Pages(log), JSON.parse(JSON.stringify(index.save())));
      expect(Array.from({ length: index.length + 1 }, (_, number) => index.positionOf(number))).to.deep.equal(
        [...list, 0],
      );
    }
  });
});
