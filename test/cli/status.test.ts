import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";

import { expect } from "chai";

import { ROOT } from "../support/cli";
import { until } from "../support/operations";
import { quorateAsync, stopServing } from "../support/served-chain";
import { startChain } from "../support/watched-chain";

/** Its blocks date from 1970. The command reads the real clock, so it is stalled unless it says that it only rests. */
async function startOldChain(isResting: boolean, chainId?: number) {
  const chain = await startChain("qbft header", { chainId });
  await chain.wait(10);
  if (isResting) Object.assign(chain.node, { hidden: undefined, answer: undefined });
  return chain.node;
}

describe("quorate status", () => {
  afterEach(stopServing);

  it("exits with 0 for a healthy chain, and shows no password", async () => {
    const { url } = await startOldChain(true);
    const { status, stdout, stderr } = await quorateAsync([
      "status",
      "--rpc",
      url.replace("//", "//u:hunter2@"),
    ]);
    expect([status, stderr]).to.deep.equal([0, ""]);
    expect(stdout)
      .to.include("The chain is healthy")
      .and.include("4, quorum 3; 1 more may fail")
      .and.not.include("hunter2");
  });

  it("exits with 1 if the chain has stopped or nodes disagree, and with 2 if none answers", async () => {
    const [stopped, resting, other, away] = [
      await startOldChain(false),
      await startOldChain(true),
      await startOldChain(true, 5),
      await startOldChain(true),
    ];
    away.isDown = true;
    const runs = await Promise.all(
      [stopped.url, `${resting.url},${other.url}`, away.url].map((urls) =>
        quorateAsync(["status", "--json", "--rpc", urls]),
      ),
    );
    expect(runs.map(({ status }) => status)).to.deep.equal([1, 1, 2]);
    const [first, second, third] = runs.map(({ stdout }) => JSON.parse(stdout));
    expect([first.verdict, first.stall.isRestartQuicker]).to.deep.equal(["stalled", true]);
    expect(second).to.include({ verdict: "healthy", nodesAgree: false });
    expect(third.error.code).to.equal("RPC_UNREACHABLE");
  });
});

describe("quorate monitor", () => {
  afterEach(stopServing);

  it("starts while its node is away, serves once it is back, and ends on SIGTERM", async () => {
    const node = await startOldChain(true);
    node.isDown = true;
    const words = `monitor --json --rpc ${node.url} --interval 20ms --operations-listen-address 0 --log-format json`;
    const child = spawn(process.execPath, [path.join(ROOT, "dist", "cli", "main.js"), ...words.split(" ")]);
    const closed = once(child, "close");
    let log = "";
    child.stderr.on("data", (data) => (log += data));
    try {
      const { operationsUrl } = JSON.parse(await once(child.stdout, "data").then(String));
      const health = async () => (await fetch(`${operationsUrl}/healthz`)).status;
      expect(await health()).to.equal(503);
      node.isDown = false;
      await until(async () => (await health()) === 200);
    } finally {
      child.kill();
    }
    expect(await closed).to.deep.equal([0, null]);
    const messages = log
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).msg);
    expect(messages).to.include("The chain is healthy");
  });
});
