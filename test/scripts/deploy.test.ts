import { type ChildProcess, spawn } from "node:child_process";
import path from "node:path";

import { expect } from "chai";

import { RpcClient, type RunningNode, startNode } from "../../index";
import { ROOT, scratchFolder } from "../support/cli";
import { deployWith, HARDHAT, hardhatRun, INHERITED } from "../support/deploy-scripts";
import { ORGS } from "../support/running-chain";

const { key, account } = ORGS[0]!;

describe("the deploy scripts", function () {
  this.timeout(300_000);
  let besu: RunningNode;
  let hardhatNode: ChildProcess;
  let hardhatUrl: Promise<string>;

  before(async () => {
    hardhatNode = spawn(process.execPath, [HARDHAT, "node", "--hostname", "127.0.0.1", "--port", "0"], {
      cwd: ROOT,
      env: { ...INHERITED, QUORATE_SIMULATOR: "off" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    hardhatUrl = new Promise((resolve) => {
      hardhatNode.stdout!.on("data", (chunk) => {
        const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(String(chunk)) ?? [];
        if (url) resolve(url);
      });
    });
    besu = await startNode({ besu: true, mining: "auto", port: 0, minGasPriceWei: 0n });
  });

  after(async () => {
    hardhatNode.kill();
    await besu.close();
  });

  it("deploy an allowlist to a node that answers as Besu does, and print its transition", async () => {
    const { output, contracts } = await deployWith("allowlist", besu.url, besu.chainId);
    expect(output).to.contain(`"validatorcontractaddress": "${contracts.allowlist.address}"`);
    expect(output).to.contain("DEPLOY_LIST is not set");
  });

  it("deploy the registry to hardhat node, owned by the deployer", async () => {
    const url = await hardhatUrl;
    const { contracts } = await deployWith("registry", url, 31337n);
    const call = { to: contracts.registry.address, data: "0x8da5cb5b" };
    expect(await new RpcClient(url).call("eth_call", call, "latest")).to.contain(account.slice(2));
  });

  it("name a variable in a way out, where the command would name a flag", async () => {
    const { status, output } = await hardhatRun("registry", {
      BESU_RPC_URL: besu.url,
      BESU_CHAIN_ID: String(besu.chainId),
      BESU_PRIVATE_KEY: key,
      DEPLOY_DEPLOYMENTS: path.join(scratchFolder(), "deployments.json"),
      DEPLOY_NONCE: "99",
    });
    expect(status).to.equal(2);
    expect(output).to.contain("DEPLOY_NONCE").and.not.contain("--nonce");
  });

  it("explain each variable that is missing or wrong, without showing a key", async () => {
    const { status, output } = await hardhatRun("registry", {
      BESU_PRIVATE_KEY: key.slice(0, -1),
      BESU_CHAIN_ID: key,
    });
    expect(status).to.equal(1);
    expect(output).to.match(
      /BESU_RPC_URL is not set.*\nBESU_PRIVATE_KEY cannot be used.*\nBESU_CHAIN_ID cannot be/,
    );
    expect(output).not.to.contain(key.slice(2, 30));
  });
});
