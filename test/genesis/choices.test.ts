import { expect } from "chai";

import { addTransition } from "../../genesis/transition/transition";
import { genesisFile, soundGenesis } from "../support/genesis-files";

describe("choices given by name", () => {
  for (const mode of ["Header", "blockheader", "block-header"]) {
    it(`takes the mode "${mode}" for a new genesis and for a transition`, async () => {
      expect(soundGenesis({ mode: mode as never })).to.deep.equal(soundGenesis({ mode: "header" }));
      const { transitions } = await addTransition(genesisFile(soundGenesis()), {
        block: 9,
        mode: mode as never,
      });
      expect(transitions[0]).to.include({ validatorselectionmode: "blockheader" });
    });
  }

  it("refuses a transition to an unknown mode, even beside another change", async () => {
    const request = { block: 9, mode: "votes" as never, blockPeriodSeconds: 5 };
    await expect(addTransition(genesisFile(soundGenesis()), request)).to.be.rejectedWith('cannot be "votes"');
  });

  it("does not steer somebody who asks for IBFT to QBFT", () => {
    expect(() => soundGenesis({ engine: "ibft" as never })).to.throw("Choose one of qbft, ibft2.");
  });
});
