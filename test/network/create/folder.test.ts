import { expect } from "chai";

import { createFrom } from "../../support/created-network";

describe("a new network's folder", () => {
  it("has four validators and an RPC node if nothing is asked for", async () => {
    const { network, provenBlocks } = await createFrom({});
    expect(network.nodes.map(({ name }) => name).join()).to.equal(
      "validator1,validator2,validator3,validator4,rpc1",
    );
    expect(provenBlocks).to.equal(4);
  });
});
