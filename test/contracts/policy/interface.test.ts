import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { hexToBytes } from "../../../base/hex";
import { missingOpcodes, scanCode } from "../../../genesis/check/bytecode";
import { POLICY_ABI, POLICY_OWNER } from "../../support/policy-owner";

/** Every variable and every member of a struct, with its place and type. */
function layoutLines(): string[] {
  const { storage, types } = POLICY_OWNER.storageLayout as any;
  const structs = Object.values<any>(types).filter(({ members }) => members);
  return [{ label: "contract", members: storage }, ...structs].flatMap(({ label, members }) =>
    members.map(
      (each: any) => `${label}: ${each.slot}+${each.offset} ${types[each.type].label} ${each.label}`,
    ),
  );
}

describe("policy owner: what never changes", () => {
  it("keeps the storage layout and the ABI that genesis files and signers rely on", () => {
    const pinned = readFileSync(path.join(__dirname, "released.txt"), "utf8").trim().split("\n");
    expect([...layoutLines(), ...POLICY_ABI.format()]).to.include.members(pinned);
  });

  it("runs on Berlin, within the limit on code size", () => {
    const code = hexToBytes(POLICY_OWNER.deployedBytecode);
    expect(code.length).to.be.below(24_576);
    expect(missingOpcodes(scanCode(code), "berlin")).to.deep.equal([]);
  });
});
