import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { keccak256 } from "ethers";

import { findBesu } from "../../besu/find";
import { networkUp } from "../../besu/local/up";
import { chainStatus, RpcClient } from "../../index";
import { openGuide } from "../support/admit-and-retire";
import { addressOfKey } from "../support/created-network";
import { deployWith } from "../support/deploy-scripts";
import { localFolders, onFreePorts, until } from "../support/local-network";
import { describeOnBesu } from "../support/real-besu";

describeOnBesu("operating a chain", () => {
  const create = localFolders();

  for (const fees of ["free", "market"] as const) {
    it(`runs each deploy script, with ${fees} fees`, async () => {
      const { out, network, read } = await create({ validators: await onFreePorts("a", "b"), fees });
      const { rpcUrl } = (await networkUp(out, { findBesu })).nodes[0]!;
      for (const script of ["allowlist", "registry", "validator-config", "policy-owner"]) {
        const { contracts } = await deployWith(
          script,
          rpcUrl,
          BigInt(network.chain.chainId),
          read("accounts/deployer.key"),
        );
        const code = await new RpcClient(rpcUrl).call("eth_getCode", contracts[script].address, "latest");
        expect(code).not.to.equal("0x");
        expect(keccak256(code as string)).to.equal(contracts[script].codeHash);
      }
    });
  }

  it("follows the guide to admitting and retiring an organisation", async () => {
    const { setUp, steps, cwd, shell } = openGuide();
    shell(setUp);
    // Nobody has the keys of the guide's validators, so the same members get nodes of their own.
    const members = readFileSync(path.join(cwd, "members.txt"), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(", "));
    const harbour = {
      name: "Harbour",
      account: addressOfKey(path.join(cwd, "harbour.key")),
      joinsLater: true,
    };
    const validators = await onFreePorts(...members.map(([account, , name]) => ({ name, account })), harbour);
    const { out, network } = await create({ validators, blockPeriod: 2 });
    const { nodes } = await networkUp(out, { findBesu });
    const { rpcUrl } = nodes[0]!;

    const script = steps
      .replace("http://127.0.0.1:8545", rpcUrl)
      .replace(/(?<=^HARBOUR_NODE=).*/m, nodes[4]!.address!)
      // The guide's way for a real chain.
      .replace(/(?<=^quorate allowlist activate .*)--assume-online/m, `--network ${out}`);
    expect(script).to.include("--network");
    expect(shell(script).stderr).to.include("leaves no margin");

    const set = network.nodes.filter(({ name }) => name !== "West").map(({ address }) => address);
    expect(await new RpcClient(rpcUrl).call("qbft_getValidatorsByBlockNumber", "latest")).to.have.members(
      set,
    );
    await until(async () =>
      (await chainStatus(rpcUrl)).validators.every(({ blocksProposed }) => blocksProposed > 0),
    );
  });
});
