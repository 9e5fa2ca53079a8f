import { expect } from "chai";

import type { BftSchedule } from "../../consensus/settings";
import { settingsAfter, settingsForBlock, validatorOverride } from "../../consensus/transitions";
import { parseGenesis } from "../../genesis/parse";
import { VALIDATORS } from "../support/genesis-files";

function scheduleOf(forks: object, qbft: object[]): BftSchedule {
  const config = { ...forks, qbft: { blockperiodseconds: 2 }, transitions: { qbft } };
  return parseGenesis({ config, gasLimit: 30_000_000, difficulty: 1 }).config as BftSchedule;
}

describe("transitions", () => {
  it("apply from their block, in any order, and carry forward", () => {
    const schedule = scheduleOf({ londonBlock: 0 }, [
      { block: 20, miningbeneficiary: "" },
      { block: 10, blockperiodseconds: 5, miningbeneficiary: VALIDATORS[0] },
    ]);
    const at = (number: number) => settingsForBlock(schedule, { number, timestamp: 1e9 });
    expect(
      [9, 10, 19, 20].map(at).map((each) => [each.blockPeriodSeconds, each.miningBeneficiary]),
    ).to.deep.equal([
      [2, undefined],
      [5, VALIDATORS[0]],
      [5, VALIDATORS[0]],
      [5, undefined],
    ]);
    expect(settingsAfter(schedule, { number: 9, timestamp: 0 })).to.equal(at(10));
  });

  it("compare with the block's own time to judge it, and with its parent's to build it", () => {
    const schedule = scheduleOf({ shanghaiTime: 0 }, [{ block: 1000, blockperiodseconds: 5 }]);
    expect(settingsForBlock(schedule, { number: 1, timestamp: 1000 }).blockPeriodSeconds).to.equal(5);
    expect(settingsForBlock(schedule, { number: 2000, timestamp: 999 }).blockPeriodSeconds).to.equal(2);
    expect(settingsAfter(schedule, { number: 2000, timestamp: 999 }).blockPeriodSeconds).to.equal(2);
    expect(settingsAfter(schedule, { number: 1, timestamp: 1000 }).blockPeriodSeconds).to.equal(5);
  });

  it("are dragged in by a time fork, except for the timer", () => {
    const schedule = scheduleOf({ shanghaiTime: 5000 }, [{ block: 100, blockreward: "7" }]);
    expect(settingsForBlock(schedule, { number: 3, timestamp: 4999 }).blockRewardWei).to.equal(0n);
    expect(settingsForBlock(schedule, { number: 3, timestamp: 5000 }).blockRewardWei).to.equal(7n);
    expect(settingsAfter(schedule, { number: 3, timestamp: 5000 })).to.equal(schedule.bft.initial);
  });

  it("override the validators at one block number, whatever the forks", () => {
    const { bft } = scheduleOf({ shanghaiTime: 0 }, [{ block: 7, validators: VALIDATORS.toReversed() }]);
    expect([6, 7, 8].map((number) => validatorOverride(bft, number))).to.deep.equal([
      undefined,
      VALIDATORS,
      undefined,
    ]);
  });
});
