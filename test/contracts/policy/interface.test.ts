import { expect } from "chai";

import { hexToBytes } from "../../../base/hex";
import { missingOpcodes, scanCode } from "../../../evm/bytecode";
import { POLICY_OWNER } from "../../support/policy-owner";

describe("policy owner: its code", () => {
  it("runs on Berlin, within the limit on code size", () => {
    const code = hexToBytes(POLICY_OWNER.deployedBytecode);
    expect(code.length).to.be.below(24_576);
    expect(missingOpcodes(scanCode(code), "berlin")).to.deep.equal([]);
  });
});
