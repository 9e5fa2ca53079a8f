import { expect } from "chai";
import { formatEther, parseEther } from "ethers";
import fc from "fast-check";

import { formatWei, parseSeconds, parseWei, parseWholeNumber } from "../../input/units";

describe("amounts", () => {
  it("reads each unit exactly", () => {
    const spellings = [
      "100ether",
      " 100 ETH ",
      "1e2 Ether",
      "100_000_000_000gwei",
      "1e20",
      "0x56bc75e2d63100000",
    ];
    for (const text of spellings) expect(parseWei(text, "x"), text).to.equal(parseEther("100"));
    expect(parseWei("1.5 gwei", "x")).to.equal(1_500_000_000n);
    expect(parseWei(".5gwei", "x")).to.equal(500_000_000n);
  });

  it("agrees with ethers on any amount of ether", () => {
    const property = fc.property(
      fc.bigInt(0n, 2n ** 256n - 1n),
      (wei) => parseWei(`${formatEther(wei)} ether`, "x") === wei,
    );
    fc.assert(property, { seed: 1 });
  });

  it("refuses what it would have to round or guess", () => {
    for (const text of [
      "",
      "ether",
      "-1ether",
      "1,5ether",
      "1.000",
      "0.5wei",
      "1.0000000001gwei",
      "5 btc",
      "0x",
    ]) {
      expect(() => parseWei(text, "--fund"), text).to.throw(/^--fund: ".*" is not a whole number of wei/);
    }
  });

  it("neither reads nor repeats what may be a private key", () => {
    expect(() => parseWei(`0x${"ab".repeat(32)}`, "--fund")).to.throw("--fund: this value is not");
  });

  it("reads counts and times", () => {
    for (const text of ["30000", "30_000", "0x7530", "3e4", "30000.0", "30000.00"])
      expect(parseWholeNumber(text, "x")).to.equal(30_000n);
    for (const text of ["120", "120s", "2 min"]) expect(parseSeconds(text, "x")).to.equal(120n);
    for (const text of ["30.000", "30.5", "30,000", "-1", "12abc"])
      expect(() => parseWholeNumber(text, "x"), text).to.throw();
    for (const text of ["0.5", "500ms"]) expect(() => parseSeconds(text, "x"), text).to.throw();
  });

  it("formats without rounding", () => {
    const amounts = [0n, 7n, 1_500_000_000n, 10n ** 21n + 1n];
    expect(amounts.map(formatWei)).to.deep.equal([
      "0 wei",
      "7 wei",
      "1.5 gwei",
      "1,000.000000000000000001 ether",
    ]);
  });
});
