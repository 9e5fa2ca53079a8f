import { expect } from "chai";

import { hardhatNetworkAt } from "../../support/hardhat-fork";
import { measureRegistryGas } from "../../support/registry-gas";
import { ownVector } from "../../support/vectors";

const SIZES = [4, 250];

describe("registry: gas against the original", () => {
  const original = ownVector("gas-baseline.json").ConsensusRegistry.reference.gas;
  const gas: Record<number, Record<string, number>> = {};

  function expectAtMost(rows: RegExp, count: number, limit: (row: string, size: number) => number) {
    for (const size of SIZES) {
      const matching = Object.entries(gas[size]!).filter(([row]) => rows.test(row));
      expect(matching).to.have.length(count);
      for (const [row, used] of matching) expect(used, `${row} at ${size}`).to.be.at.most(limit(row, size));
    }
  }

  before("run the baseline's scenario under the baseline's fork", async () => {
    const provider = await hardhatNetworkAt("cancun");
    for (const size of SIZES) gas[size] = await measureRegistryGas(provider, size);
  });

  it("makes no call, nor the deployment, more than 10% dearer", () => {
    const allButRenouncing = Object.keys(original).length - 1;
    expectAtMost(/./, allButRenouncing, (row, size) => 1.1 * original[row][size]);
  });

  it("commits for one price, under 60,000, wherever the leader is and however long the list", () => {
    expectAtMost(/^commit\./, 4, () => Math.min(60_000, gas[4]!["commit.first"]!));
  });

  it("makes the first edit after a commit, keys aside, for at most 0.4", () => {
    const firstEdits = /^(?!changeValidatorKey).*\.(firstEdit|secondCommit|thirdCommit|editedBefore)$/;
    expectAtMost(firstEdits, 7, (row, size) => 0.4 * original[row][size]);
  });

  it("reads a committee of 250 for at most 0.65", () => {
    for (const row of ["getValidatorCommittee", "getValidatorCommittee.whilePending"]) {
      expect(gas[250]![row], row).to.be.at.most(0.65 * original[row][250]);
    }
  });

  it("reads past 246 more removed records for less than one member costs", () => {
    const [few, many] = SIZES.map((size) => gas[size]!) as [Record<string, number>, Record<string, number>];
    const extra = (row: string) => many[row]! - few[row]!;
    expect(extra("getValidatorCommittee.allButOneRemoved")).to.be.below(extra("getValidatorCommittee") / 246);
  });
});
