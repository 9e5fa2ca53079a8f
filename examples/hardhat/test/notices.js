const { loadFixture } = require("@nomicfoundation/hardhat-network-helpers");
const { expect } = require("chai");
const { ethers, validators } = require("hardhat");

const ALLOWLIST = "0x0000000000000000000000000000000000007777";

const deployNotices = () => ethers.deployContract("Notices", [ALLOWLIST]);

describe("Notices", () => {
  it("takes a validator's post", async () => {
    const notices = await loadFixture(deployNotices);
    const [first] = (await validators.health()).validators;
    const validator = await ethers.getImpersonatedSigner(first);

    await expect(notices.connect(validator).post("Restarting at noon"))
      .to.emit(notices, "Posted")
      .withArgs(ethers.getAddress(first), "Restarting at noon");
  });

  it("refuses anybody else's", async () => {
    const notices = await loadFixture(deployNotices);
    const [stranger] = await ethers.getSigners();

    await expect(notices.post("Hello"))
      .to.be.revertedWithCustomError(notices, "NotAValidator")
      .withArgs(stranger);
  });
});
