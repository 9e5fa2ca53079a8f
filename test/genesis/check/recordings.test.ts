import { expect } from "chai";

import { checkGenesisText } from "../../../genesis/check/check";
import { expectedOutcome } from "../../../genesis/check/outcome";
import { ownVector } from "../../support/vectors";

/** A few days before the files were started. */
const RECORDED_AT = Date.UTC(2026, 11, 20) / 1000;
const recording = (name: string): any[] => ownVector(`../recordings/besu/${name}.json`);

function check(genesis: string) {
  const hasByteOrderMark = genesis.startsWith("\ufeff");
  const file = {
    text: genesis.slice(Number(hasByteOrderMark)),
    encoding: "utf-8",
    hasByteOrderMark,
  } as const;
  return checkGenesisText(file, { besuVersion: "26.8.0", now: RECORDED_AT });
}

describe("checkGenesis, against what Besu 26.8.0 did", () => {
  for (const { name, genesis, besu, hash, transfer } of [
    ...recording("genesis-verdicts"),
    ...recording("genesis-verdicts-more"),
  ]) {
    it(`${name}: ${besu}`, async () => {
      const report = await check(genesis);
      const messages = report.findings.map(({ message }) => message).join("\n");
      expect(expectedOutcome(report.findings), messages).to.equal(besu);
      // A timestamp below 0 is the one value that Besu hashes and quorate does not read.
      if (hash) expect(report.hash).to.equal(name === "timestamp-negative" ? undefined : hash);
      if (besu !== "runs" || transfer === undefined) return;
      const takesNone = report.findings.some((finding) => finding.besu === "Besu includes no transaction");
      expect(takesNone, messages).to.equal(transfer !== "mined");
    });
  }

  for (const { name, genesis, besu } of recording("two-nodes")) {
    it(`${name}: ${besu}`, async () => {
      const { findings } = await check(genesis);
      expect(expectedOutcome(findings)).to.equal(besu);
      expect(findings.some(({ severity }) => severity === "error")).to.equal(besu === "halts");
    });
  }
});
