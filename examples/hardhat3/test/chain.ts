import { expect } from "chai";
import { network } from "hardhat";
import { ValidatorSmartContractAllowList__factory } from "quorate/typechain-types";

const ALLOWLIST = "0x0000000000000000000000000000000000007777";
const MEMBER = "0xAd25e7B0975A4C61df4c6009D2ac0F1Ec5CACA0f";

// Each connection is a chain of its own.
describe("our chain", () => {
  it("keeps one spare validator when a member replaces its own", async () => {
    const { ethers } = await network.create();
    const quorum = await ethers.deployContract("Quorum");
    const member = await ethers.getImpersonatedSigner(MEMBER);
    const allowlist = ValidatorSmartContractAllowList__factory.connect(ALLOWLIST, member);
    expect(await quorum.spares()).to.equal(1);

    await expect(allowlist.activate(ethers.Wallet.createRandom())).to.emit(allowlist, "Validator");
    await expect(quorum.requireSpares(2))
      .to.be.revertedWithCustomError(quorum, "TooFewSpares")
      .withArgs(1, 2);
  });

  it("comes back from an outage with a snapshot", async () => {
    const { networkHelpers, validators } = await network.create();
    const healthy = await networkHelpers.takeSnapshot();

    await validators.offline(...(await validators.health()).validators.slice(0, 2));
    await expect(networkHelpers.mine()).to.be.rejectedWith("only 2 are online");

    await healthy.restore();
    await networkHelpers.mine(3);
    expect(await networkHelpers.time.latestBlock()).to.equal(3);
  });

  it("lets only members change the set", async () => {
    const { ethers } = await network.create();
    const [stranger] = await ethers.getSigners();
    const allowlist = ValidatorSmartContractAllowList__factory.connect(ALLOWLIST, stranger);
    await expect(allowlist.deactivate()).to.be.revertedWith("sender is not on the allowlist");
  });
});
