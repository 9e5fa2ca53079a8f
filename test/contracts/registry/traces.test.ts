import { expect } from "chai";
import { network } from "hardhat";

import { deployImplementation, proxyDeployment } from "../../support/registry";
import { replayTrace } from "../../support/traces";
import { call, send } from "../../support/transactions";
import { ownVector, ownVectorNames } from "../../support/vectors";

describe("registry: traces of the original, behind an ERC-1967 proxy", () => {
  const { provider } = network;

  async function deployment(setup: { _initialOwner: string }) {
    return proxyDeployment((await deployImplementation(provider)).contractAddress!, setup._initialOwner);
  }

  for (const name of ownVectorNames("consensus-registry")) {
    it(`gives the answers and logs of ${name}`, async () => {
      const { setup, steps } = ownVector(name);
      await replayTrace(provider, steps, async () => {
        return (await send(provider, await deployment(setup))).contractAddress!;
      });
    });
  }

  it("refuses the first owners that the original refuses, with the same data", async () => {
    const { rejectedSetups } = ownVector("consensus-registry/ownership-and-scalars.json");
    expect(rejectedSetups.length).to.be.above(0);
    for (const { setup, reason, output } of rejectedSetups) {
      expect(await call(provider, await deployment(setup)), reason).to.deep.equal({ ok: false, output });
    }
  });
});
