import { expect } from "chai";

import { castVote, fetchTally } from "../../live/header-vote";
import { RpcClient } from "../../live/rpc-client";
import { ORGS, startChain, stopChains } from "../support/running-chain";
import { quorateAsync } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

const NEWCOMER = ORGS[4]!.validator;

async function headerChain(engine: "qbft" | "ibft2" = "qbft") {
  const chain = await startChain({ mode: "header", engine });
  const urls = (await Promise.all([0, 1, 2, 3, 4].map((org) => chain.nodeOf(org)))).map(({ url }) => url);
  await chain.control("evm_setIntervalMining", 40);
  const pending = () => chain.control(`${engine === "qbft" ? "qbft" : "ibft"}_getPendingVotes`);
  return {
    ...chain,
    urls,
    nodes: urls.map((url) => new RpcClient(url)) as [RpcClient, ...RpcClient[]],
    pending,
  };
}

describe("quorate vote", () => {
  afterEach(stopChains);

  it("adds a validator through three nodes, and discards their proposals", async () => {
    const { urls, pending } = await headerChain();
    const nodes = [
      "--rpc",
      urls[0]!,
      "--voter-rpc",
      urls[1]!,
      "--voter-rpc",
      urls[2]!,
      "--candidate-rpc",
      urls[4]!,
    ];
    const { status, stdout, stderr } = await quorateAsync(["vote", "add", NEWCOMER, ...nodes, "--json"]);
    expect(status, stderr).to.equal(0);
    expect(JSON.parse(stdout))
      .to.include({ status: "carried" })
      .and.property("validators")
      .includes(NEWCOMER);
    expect(await pending()).to.deep.equal({});
  });

  it("does not call it a carried vote when the address to drop is no validator", async () => {
    const { stdout } = await (await startChain({ mode: "header" })).quorate(["vote", "drop", NEWCOMER]);
    expect(stdout).to.include(`${NEWCOMER} is not a validator`).and.not.include("carried");
  });

  it("says how to reach one validator's node of the simulator", async () => {
    const { url } = await startChain({ mode: "header" });
    const { message } = await rejectionOf(castVote(new RpcClient(url), NEWCOMER, true));
    expect(message).to.include("/validators/ADDRESS");
  });

  it("leaves a minority's proposals standing, and clears them once others have carried the vote", async () => {
    const { nodes, pending } = await headerChain("ibft2");
    const vote = (first: number, ...others: number[]) =>
      castVote(nodes[first]!, NEWCOMER, true, {
        assumeOnline: true,
        voters: others.map((org) => nodes[org]!),
      });
    expect((await vote(0)).status).to.equal("waiting");
    const { motions, votesNeeded } = await fetchTally(nodes[0], {});
    expect([motions, votesNeeded]).to.deep.equal([
      [{ subject: NEWCOMER, add: true, voters: [ORGS[0]!.validator] }],
      3,
    ]);

    expect((await vote(1, 2)).status).to.equal("carried");
    expect(await pending()).to.deep.equal({ [NEWCOMER]: true });
    expect((await vote(0)).status).to.equal("carried");
    expect(await pending()).to.deep.equal({});
  });

  it("asks no node to vote if passing would halt the chain, or if one is not a validator's", async () => {
    const { nodes, control, pending } = await headerChain();
    const stranger = await rejectionOf(
      castVote(nodes[0], NEWCOMER, true, { assumeOnline: true, voters: [nodes[4]!] }),
    );
    expect(stranger.code).to.equal("VOTER_NOT_READY");
    await control("quorate_setOffline", ORGS[3]!.validator);
    await control("hardhat_mine", 20);
    expect((await rejectionOf(castVote(nodes[0], NEWCOMER, true))).code).to.equal("WOULD_HALT");
    expect(await pending()).to.deep.equal({});
  });

  it("points a contract-mode chain to the allowlist", async () => {
    const { status, stderr } = await (await startChain()).quorate(["vote", "tally"]);
    expect(status).to.equal(2);
    expect(stderr).to.include('Use "quorate allowlist"');
  });
});
