import * as helpers from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { ethers, network } from "hardhat";

import { rejectionOf, STRANGER } from "../support/simulator";

const deploy = () => ethers.deployContract("Workbench");

// Like everything in this folder, these run on the simulator and on Hardhat Network, which keeps the two alike.
describe("Hardhat's toolbox", () => {
  before(() => helpers.reset());
  after(() => helpers.reset());

  it("matches every kind of revert", async () => {
    const bench = await deploy();
    await expect(bench.fail(0)).to.be.revertedWith("not today");
    await expect(bench.fail(1)).to.be.revertedWithCustomError(bench, "TooLarge").withArgs(7, "wei");
    await expect(bench.fail(2)).to.be.revertedWithPanic(0x12);
    await expect(bench.fail(3)).to.be.revertedWithoutReason();
    await expect(bench.fail(4)).to.be.reverted;
    await expect(bench.store(1, 1)).to.not.be.reverted;
  });

  it("names the project's custom errors, and mines the failed transaction", async () => {
    const bench = await deploy();
    const before = await ethers.provider.getBlockNumber();
    expect((await rejectionOf(bench.fail(1))).message).to.include(
      `reverted with custom error 'TooLarge(7, "wei")'`,
    );
    expect(await ethers.provider.getBlockNumber()).to.equal(before + 1);
  });

  it("matches events and balance changes", async () => {
    const [bench, [sender]] = [await deploy(), await ethers.getSigners()];
    const sent = await bench.store(1, 2, { value: 30, gasPrice: 10n ** 10n });
    await expect(sent).to.emit(bench, "Stored").withArgs(sender, 1, 2);
    await expect(sent).to.changeEtherBalances([sender, bench], [-30, 30]);
  });

  it("delivers events to listeners", async () => {
    const bench = await deploy();
    let deliver: (value: bigint) => void;
    const heard = new Promise<bigint>((resolve) => (deliver = resolve));
    await bench.once(bench.filters.Stored, (_by, _key, value) => deliver(value));
    // The listener starts polling a moment after it is added, so keep sending until it hears.
    const sender = setInterval(() => void bench.store(1, 8), 50);
    expect(await heard.finally(() => clearInterval(sender))).to.equal(8n);
  });

  it("restores fixtures", async () => {
    await (await helpers.loadFixture(deploy)).store(1, 5);
    expect(await (await helpers.loadFixture(deploy)).values(1)).to.equal(0n);
  });

  it("travels in time and blocks", async () => {
    const start = await helpers.time.latest();
    expect(await helpers.time.increase(3600)).to.equal(start + 3600);
    await helpers.time.setNextBlockTimestamp(start + 9000);
    await helpers.mine(10, { interval: 60 });
    expect(await helpers.time.latest()).to.equal(start + 9000 + 9 * 60);
    await helpers.mineUpTo(500);
    expect(await helpers.time.latestBlock()).to.equal(500);
  });

  it("edits and impersonates accounts", async () => {
    const bench = await deploy();
    await helpers.setBalance(STRANGER, 10n ** 19n);
    await helpers.setNonce(STRANGER, 9);
    await helpers.setStorageAt(
      await bench.getAddress(),
      ethers.solidityPackedKeccak256(["uint", "uint"], [4, 0]),
      44,
    );
    const sent = await bench.connect(await ethers.getImpersonatedSigner(STRANGER)).store(5, 1);
    expect([sent.from.toLowerCase(), sent.nonce, await bench.values(4)]).to.deep.equal([STRANGER, 9, 44n]);
  });

  it("puts waiting transactions in one block", async () => {
    const bench = await deploy();
    await network.provider.send("evm_setAutomine", [false]);
    const sent = [await bench.store(1, 1), await bench.store(1, 2), await bench.store(1, 3)];
    await helpers.dropTransaction(sent[2]!.hash);
    await helpers.mine();
    await network.provider.send("evm_setAutomine", [true]);
    expect((await ethers.provider.getBlock("latest"))!.transactions).to.deep.equal([
      sent[0]!.hash,
      sent[1]!.hash,
    ]);
  });
});
