import { expect } from "chai";
import {
  BrowserProvider,
  ContractFactory,
  HDNodeWallet,
  verifyMessage,
  verifyTypedData,
  Wallet,
} from "ethers";
import { artifacts } from "hardhat";
import * as viem from "viem";
import { privateKeyToAccount } from "viem/accounts";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { createSimulator } from "../../index";
import { ALICE, BOB, genesisWith, rejectionOf } from "../support/simulator";

const CHAINS = {
  "the default chain": undefined,
  "a chain with fees": genesisWith({ londonBlock: 0, pragueTime: 0 }),
  "a Berlin chain": genesisWith({ berlinBlock: 0 }),
};

describe("the simulator behind client libraries", () => {
  for (const [name, genesis] of Object.entries(CHAINS)) {
    it(`serves ethers on ${name}`, async () => {
      const provider = new BrowserProvider(await createSimulator({ genesis }), undefined, {
        cacheTimeout: -1,
      });
      const { abi, bytecode } = artifacts.readArtifactSync("Workbench");
      const contract: any = await new ContractFactory(abi, bytecode, await provider.getSigner()).deploy();
      const receipt = await (
        await contract.connect(new Wallet(DEV_PRIVATE_KEYS[1]!, provider)).store(1, 2)
      ).wait();

      expect(receipt.logs[0].args.by.toLowerCase()).to.equal(BOB);
      expect(await contract.values(1)).to.equal(2n);
      expect(await contract.queryFilter(contract.filters.Stored(BOB))).to.have.length(1);
      expect((await provider.getBlock("latest", true))?.prefetchedTransactions[0]?.hash).to.equal(
        receipt.hash,
      );
      expect(await rejectionOf(contract.fail(0))).to.include({ code: "CALL_EXCEPTION", reason: "not today" });
      expect((await rejectionOf(contract.fail.staticCall(1))).revert.name).to.equal("TooLarge");
      provider.destroy();
    });

    it(`serves viem on ${name}`, async () => {
      const transport = viem.custom(await createSimulator({ genesis }), { retryCount: 0 });
      const client = viem
        .createTestClient({ mode: "hardhat", transport })
        .extend(viem.publicActions)
        .extend(viem.walletActions);
      const { abi, bytecode } = artifacts.readArtifactSync("Workbench") as any;
      const deployment = await client.deployContract({
        abi,
        bytecode,
        account: ALICE as viem.Hex,
        chain: null,
        args: [],
      });
      const address = (await client.waitForTransactionReceipt({ hash: deployment })).contractAddress!;
      const call = { abi, address, account: privateKeyToAccount(DEV_PRIVATE_KEYS[1]!), chain: null };

      await client.writeContract({ ...call, functionName: "store", args: [1n, 2n] });
      await client.mine({ blocks: 3 });
      expect(await client.getBlockNumber()).to.equal(5n);
      expect(await client.readContract({ ...call, functionName: "values", args: [1n] })).to.equal(2n);
      expect(await client.getContractEvents({ abi, address, fromBlock: 0n })).to.have.length(1);
      const error = await rejectionOf(client.simulateContract({ ...call, functionName: "fail", args: [1n] }));
      expect(error.cause.data.errorName).to.equal("TooLarge");
    });
  }

  it("has Hardhat's accounts, and signs messages and typed data with them", async () => {
    const provider = new BrowserProvider(await createSimulator());
    const root = HDNodeWallet.fromPhrase(`${"test ".repeat(11)}junk`, undefined, "m/44'/60'/0'/0");
    const derived = Array.from({ length: 20 }, (_, index) => root.deriveChild(index).address);
    expect((await provider.listAccounts()).map(({ address }) => address)).to.deep.equal(derived);

    const signer = await provider.getSigner(3);
    expect(verifyMessage("héllo", await signer.signMessage("héllo"))).to.equal(derived[3]);
    const types = { Mail: [{ name: "to", type: "Person[]" }], Person: [{ name: "age", type: "uint8" }] };
    const typed = [{ name: "Post", chainId: 1337 }, types, { to: [{ age: 3 }] }] as const;
    expect(verifyTypedData(...typed, await signer.signTypedData(...typed))).to.equal(derived[3]);
    provider.destroy();
  });
});
