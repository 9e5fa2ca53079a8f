const { mine } = require("@nomicfoundation/hardhat-network-helpers");
const { expect } = require("chai");
const { ethers, validators } = require("hardhat");
const { abi } = require("quorate/compiled/ValidatorSmartContractAllowList.json");

const ALLOWLIST = "0x0000000000000000000000000000000000007777";
const MEMBER = "0xAd25e7B0975A4C61df4c6009D2ac0F1Ec5CACA0f";

describe("our chain", () => {
  it("hands a member's turn to its new validator", async () => {
    const member = await ethers.getImpersonatedSigner(MEMBER);
    const allowlist = await ethers.getContractAt(abi, ALLOWLIST, member);
    const replacement = ethers.Wallet.createRandom().address;

    await expect(allowlist.activate(replacement)).to.emit(allowlist, "Validator");

    const proposers = [];
    for (let turn = 0; turn < 4; turn++) {
      await mine();
      proposers.push((await ethers.provider.getBlock("latest")).miner);
    }
    expect(proposers).to.have.members([...(await allowlist.getValidators())]);
    expect(proposers).to.include(replacement);
  });

  it("outlives one validator, and not two", async () => {
    const [first, second] = (await validators.health()).validators;

    await validators.offline(first);
    expect(await validators.wait(60)).to.be.above(0);

    await validators.offline(second);
    expect(await validators.health()).to.include({ isLive: false, margin: -1 });
    await expect(mine()).to.be.rejectedWith("only 2 are online");

    await validators.online(first, second);
  });

  it("takes no orders from strangers", async () => {
    const allowlist = await ethers.getContractAt(abi, ALLOWLIST);
    await expect(allowlist.deactivate()).to.be.revertedWith("sender is not on the allowlist");
  });
});
