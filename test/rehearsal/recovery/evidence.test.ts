import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { recoverLiveChain } from "../../../live/changes";
import { RpcClient } from "../../../live/rpc-client";
import { recoverChain } from "../../../rehearsal/recovery/recover";
import { codesOf, refusalOf, savedAs } from "../../support/created-network";
import { RECORDINGS } from "../../support/node-recordings";
import { stopServing } from "../../support/served-chain";
import { startChain, VALIDATORS } from "../../support/watched-chain";

function recorded(name: string) {
  const { genesis, addresses, nodes } = JSON.parse(
    readFileSync(path.join(RECORDINGS, `${name}.json`), "utf8"),
  );
  const blockAt = (tag: string) => nodes.North[`eth_getBlockByNumber ["${tag}",false]`].result;
  const number = Number(blockAt("latest").number);
  const [parentTime, timestamp] = [number - 1, number].map((one) =>
    Number(blockAt(`0x${one.toString(16)}`).timestamp),
  );
  const log = readFileSync(path.join(RECORDINGS, `${name}.log`), "utf8");
  return { genesis, addresses, head: { number, timestamp }, parentTime, log };
}
const logsOf = (text: string) => [savedAs("besu.log", text)];

describe("a recovery from evidence", () => {
  afterEach(stopServing);

  it("withdraws a bad transition by the log of a node that no longer starts", async () => {
    const { genesis, head, log } = recorded("bad-transition");
    const recovery = await recoverChain({ genesis, logs: logsOf(log) });
    expect(recovery).to.deep.include({ remedy: "withdraw-transition", head });
    expect(codesOf(recovery)).to.include("RESTART_UNSAFE");
  });

  it("dates a transition between the last two blocks if the log has only when they came", async () => {
    const { genesis, head, parentTime, log, addresses } = recorded("bad-transition");
    delete genesis.config.transitions;
    const logs = logsOf(log.replace(/New Chain Head Header.*/g, ""));
    const recovery = await recoverChain({ genesis, logs, newValidators: [addresses.North] });
    expect(recovery.genesis!.added.at(-1)!.block).to.be.within(parentTime + 1, head.timestamp);
    expect(recovery.findings.filter(({ code }) => code === "HEAD_FROM_LOG")).to.have.length(2);
  });

  it("prescribes one genesis for all where the log shows forks that differ", async () => {
    const { genesis, log } = recorded("shanghai-halted");
    const { remedy, diagnosis } = await recoverChain({ genesis, logs: logsOf(log) });
    expect(remedy).to.equal("same-genesis");
    expect(diagnosis).to.include("different forks");
  });

  it("never takes a log that simply ends for a chain that goes on", async () => {
    const { genesis, log } = recorded("bad-transition");
    const early = log.slice(0, log.indexOf("block #9 "));
    expect((await recoverChain({ genesis, logs: logsOf(early) })).remedy).to.equal("none");
    const start = log.slice(0, log.indexOf("block #1 "));
    expect((await refusalOf(recoverChain({ genesis, logs: logsOf(start) }))).message).to.include("no block");
  });

  it("names the low gas target that has broken the contract", async () => {
    const targetGasLimits = { [VALIDATORS[2]]: 5000n };
    const chain = await startChain("qbft contract", { gasLimit: 37_000n, targetGasLimits });
    await chain.wait(4000);
    const { genesis, now } = chain;
    const { diagnosis, steps } = await recoverLiveChain(
      new RpcClient(chain.node.url),
      { genesis, now },
      { genesis },
    );
    expect(diagnosis).to.include(`A low target-gas-limit on ${VALIDATORS[2]}`);
    expect(steps[0]).to.include(`Raise target-gas-limit on ${VALIDATORS[2]}`);
  });
});
