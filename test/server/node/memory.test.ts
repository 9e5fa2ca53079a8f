import { expect } from "chai";

import { scratchFolder } from "../../support/cli";
import { nodes } from "../../support/node";
import { ALICE, rejectionOf, type Rpc, STRANGER } from "../../support/simulator";

describe("the node's memory", function () {
  this.timeout(120_000);
  const { start, launch } = nodes();
  const pay = (rpc: Rpc) => rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, value: "0x1" });

  it("prunes old states as anvil does, and keeps their blocks, their receipts and a snapshot's state", async () => {
    const { rpc } = await start({ pruneHistory: 2 });
    const hash = await pay(rpc);
    const block = await rpc("eth_getBlockByNumber", "0x1");
    const snapshot = await rpc("evm_snapshot");
    for (let paid = 0; paid < 4; paid++) await pay(rpc);

    expect(await rpc("eth_getBalance", STRANGER, "0x3")).to.equal("0x3");
    for (const refused of [
      rpc("eth_getBalance", STRANGER, "0x2"),
      rpc("eth_call", { to: STRANGER }, "0x1"),
      rpc("qbft_getValidatorsByBlockNumber", "0x1"),
    ].map(rejectionOf))
      expect((await refused).message).to.include("has been pruned");
    expect(await rpc("eth_getBlockByNumber", "0x1")).to.deep.equal(block);
    expect(await rpc("eth_getTransactionReceipt", hash)).to.include({ blockHash: block.hash });

    await rpc("evm_revert", snapshot);
    expect(await rpc("eth_getProof", STRANGER, [], "latest")).to.include({ balance: "0x1" });
    for (let paid = 0; paid < 3; paid++) await pay(rpc);
    expect(await rpc("eth_getBalance", STRANGER)).to.equal("0x4");
    expect((await rejectionOf(rpc("eth_getBalance", STRANGER, "0x1"))).message).to.include("has been pruned");
    await rpc("hardhat_reset");
    expect(await rpc("eth_getBalance", STRANGER)).to.equal("0x0");
  });

  it("answers for a pruned state as Besu does, with besu", async () => {
    const { rpc, simulator } = await start({ pruneHistory: true, besu: true, mining: "auto" });
    await simulator.request({ method: "evm_mine" });
    expect(await rpc("eth_getBalance", STRANGER, "0x0")).to.equal(null);
    expect(await rpc("eth_getBalance", STRANGER, "0x1")).to.equal("0x0");
  });

  it("refuses a count that is none, and salvage without a folder", async () => {
    expect((await rejectionOf(start({ pruneHistory: -1 }))).code).to.equal("BAD_OPTION");
    expect((await rejectionOf(start({ salvage: true }))).code).to.equal("CONFLICTING_OPTIONS");
  });

  it("warns and then stops before its heap is full, where a state folder goes on", async function () {
    if (process.platform === "win32") this.skip();
    const smallHeap = ["env", "NODE_OPTIONS=--max-old-space-size=48"];
    /** Each block logs half a megabyte, which is a megabyte as text. */
    const fill = async (rpc: Rpc) => {
      await rpc("hardhat_setCode", STRANGER, "0x620800006000a0");
      for (let sent = 0; sent < 50; sent++)
        await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, gas: "0x600000" });
    };
    const node = await launch(["--prune-history"], smallHeap);
    expect((await rejectionOf(fill(node.rpc))).message).to.include("so it stops");
    expect(await node.exited).to.equal(1);
    expect(node.printed.stderr)
      .to.match(/will stop at 80%[^]*so it stops/)
      .and.include("--max-old-space-size")
      .and.include("with --state");

    const { rpc } = await launch(["--state", scratchFolder()], smallHeap);
    await fill(rpc);
    expect(await rpc("eth_blockNumber")).to.equal("0x32");
  });
});
