import { expect } from "chai";
import { encodeBytes32String, id } from "ethers";

import { inPlainWords } from "../../live/proposals/page/plain-words";
import type { ContractKind } from "../../sets/contracts";
import { abiOf } from "../../sets/view";

const [TARGET, NODE, ADMIN] = ["77", "01", "0a"].map((end) => `0x${end.padStart(40, "0")}`);
const WEST = encodeBytes32String("West");
const members = [{ account: ADMIN, organisation: "North", roles: ["admin"] }];

function wordsFor(kind: ContractKind, name: string, args: unknown[], { isOurs = true, value = 0n } = {}) {
  const signature = abiOf(kind).getFunction(name)!.format("full");
  const meaning = { contract: isOurs ? kind : undefined, signature, lines: [`${name}(…)`], isDecoded: true };
  const call = { target: TARGET, value, data: abiOf(kind).encodeFunctionData(name, args), meaning };
  return inPlainWords({ consortium: { members }, calls: [call] } as any).join(" ");
}

describe("a proposal in plain words", () => {
  it("puts each argument in its place, with the names of members and organisations", () => {
    expect([
      wordsFor("consortium", "addNode", [NODE, WEST, true, "0x12"]),
      wordsFor("consortium", "addNode", [NODE, WEST, false, "0x12"]),
      wordsFor("consortium", "setAdmin", [WEST, ADMIN]),
      wordsFor("registry", "changeValidatorActive", [NODE, false]),
      wordsFor("registry", "transferOwnership", [ADMIN]),
    ]).to.deep.equal([
      `Add ${NODE} as a validator of West.`,
      `Add ${NODE} as a standby node of West.`,
      `Make North.admin (${ADMIN}) the admin of the node keys of West.`,
      `Make ${NODE} inactive in the registry's draft.`,
      `Hand the registry contract at ${TARGET} over to North.admin (${ADMIN}).`,
    ]);
  });

  it("leaves a string as it is, and shows a word that is no name in hex", () => {
    expect(wordsFor("validator-config", "addValidator", [NODE, id(""), true, `${ADMIN}`, "{0}"])).to.equal(
      `Add ${NODE} to Validator Config as an active validator, at "${ADMIN}" and "{0}".`,
    );
    const odd = encodeBytes32String("West, if all agree");
    expect(wordsFor("consortium", "removeOrganisation", [odd])).to.include(odd);
  });

  it("does not say what another's code does, and leaves out no payment", () => {
    expect(wordsFor("allowlist", "deactivate", [], { isOurs: false, value: 1n })).to.equal(
      `Call deactivate(…) on the unknown contract at ${TARGET}. Pay 1 wei to ${TARGET}.`,
    );
  });
});
