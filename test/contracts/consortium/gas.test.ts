import { expect } from "chai";
import { network } from "hardhat";

import { measureAllowlistRead, measureConsortiumGas } from "../../support/consortium-gas";

/** What a transaction costs before any code runs. Besu's own call does not pay it. */
const INTRINSIC = 21_064;

describe("ConsortiumValidators: gas", () => {
  let smaller: Record<string, number> | undefined;

  for (const size of [4, 25, 250]) {
    it(`reads ${size} validators within 1.3 times the allowlist's gas, and changes them for no more than fewer`, async () => {
      const allowlist = await measureAllowlistRead(network.provider, size);
      const gas = await measureConsortiumGas(network.provider, size);
      // Calldata differs by a few zero bytes. Among four, a rotation also earns a refund for a slot that it clears.
      const slack = size === 25 ? 5000 : 500;
      for (const [row, used] of Object.entries(gas)) {
        if (row.startsWith("getValidators"))
          expect((used - INTRINSIC) / (allowlist - INTRINSIC), row).to.be.at.most(1.3);
        else if (smaller) expect(used, row).to.be.at.most(smaller[row]! + slack);
      }
      smaller = gas;
    });
  }
});
