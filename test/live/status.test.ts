import { expect } from "chai";

import { readBftHeader } from "../../consensus/seals";
import type { ChainStatus } from "../../live/status/report";
import { chainStatus } from "../../live/status/watcher";
import { serve, stopServing } from "../support/served-chain";
import { rejectionOf, startRpc } from "../support/simulator";

import { KINDS, startChain, VALIDATORS, WALLETS } from "../support/watched-chain";

const [A, B, C, D, E] = VALIDATORS as [any, any, any, any, any];
const CONTRACT = "0x0000000000000000000000000000000000007777";
const codesOf = ({ findings }: ChainStatus) => findings.map(({ code }) => code);
const statesOf = ({ nodes }: ChainStatus) => nodes.map(({ state }) => state);
const offlineIn = ({ validators }: ChainStatus) =>
  validators.filter(({ status }) => status === "offline").map(({ address }) => address);

describe("the status of a running chain", () => {
  afterEach(stopServing);

  for (const kind of KINDS) {
    it(`follows ${kind} through an outage and back, with only standard methods`, async () => {
      const chain = await startChain(kind);
      await chain.wait(16);
      let status = await chain.status();
      expect(status).to.deep.include({ verdict: "healthy", nodesAgree: true, findings: [] });
      expect(status.chain).to.include({
        validatorCount: 4,
        quorum: 3,
        failuresTolerated: 1,
        averageBlockSeconds: 2,
      });
      expect(status.chain?.mode).to.equal(kind === "qbft contract" ? "contract" : "header");
      expect(status.nodes[0]).to.include({ state: "in-sync", peers: 3 });
      expect(status.validators.map(({ address, blocksProposed }) => [address, blocksProposed])).to.deep.equal(
        [A, B, C, D].map((address) => [address, 2]),
      );

      // Three turns of the ring: three periods and one timeout each. In IBFT 2.0 the timeout includes a period.
      // GoQuorum makes up a period with the next block, and in IBFT 1 does both.
      await chain.offline(B);
      const ring = { ibft2: 8, "goquorum qbft": 8, "goquorum ibft1": 6 }[kind] ?? 10;
      expect(await chain.wait(3 * ring)).to.equal(9);
      status = await chain.status();
      expect(status.verdict).to.equal("degraded");
      expect(offlineIn(status)).to.deep.equal([B]);
      expect(status.validators[1]).to.include({ turnsMissed: 3, secondsLost: 12 });
      expect(status.chain).to.include({ failuresTolerated: 0, requestTimeoutSeconds: 4 });
      expect(codesOf(status)).to.have.members(["NO_MARGIN", "VALIDATOR_OFFLINE"]);

      await chain.offline(D);
      await chain.wait(25);
      expect(codesOf(await chain.status()))
        .to.include("BLOCK_LATE")
        .and.not.include("CHAIN_STALLED");
      await chain.wait(700);
      status = await chain.status();
      expect(status.verdict).to.equal("stalled");
      expect(status.stall?.suspects).to.have.length(2).and.include(B);
      expect(status.stall?.round).to.equal((await chain.health()).rounds[A]);

      await chain.restart(A, B, C, D);
      await chain.wait(20);
      expect((await chain.status()).verdict).to.equal("healthy");
    });
  }

  it("does not take a missing seal for an outage", async () => {
    const chain = await startChain("qbft header");
    // Its seals come after a quorum has been collected, but its proposals come within the round.
    await chain.slow(D, 0.3);
    await chain.wait(30);
    const block = await chain.rpc("eth_getBlockByNumber", "0x2", false);
    expect(readBftHeader(block).seals).to.have.length(3);
    const status = await chain.status();
    expect(status.verdict).to.equal("healthy");
    expect(status.chain?.failuresTolerated).to.equal(1);
  });

  it("charges the second of two absent proposers a doubled timeout", async () => {
    const chain = await startChain("qbft header", { count: 7 });
    await chain.offline(B, C);
    await chain.wait(2 * (5 * 2 + 4 + 8));
    const { validators } = await chain.status();
    expect(validators.map(({ secondsLost }) => secondsLost)).to.deep.equal([0, 8, 16, 0, 0, 0, 0]);
  });

  it("counts a validator that has come back before its next turn", async () => {
    const chain = await startChain("qbft header");
    await chain.offline(B);
    await chain.wait(8);
    await chain.online(B);
    await chain.wait(2);
    const status = await chain.status();
    expect(codesOf(status)).to.deep.equal(["VALIDATOR_SLOW"]);
    expect(status.chain?.failuresTolerated).to.equal(1);
  });

  it("tells links that are too slow for the timeout, or for the period, from absent validators", async () => {
    const codesWith = async (delaySeconds: number, section?: object) => {
      const chain = await startChain("qbft header", { section });
      for (const validator of [A, B, C, D]) await chain.slow(validator, delaySeconds);
      await chain.wait(120);
      const status = await chain.status(section && { genesis: chain.genesis });
      expect([status.verdict, offlineIn(status)]).to.deep.equal(["degraded", []]);
      return codesOf(status).filter((code) => code !== "BLOCK_LATE");
    };
    expect(await codesWith(0.8)).to.deep.equal(["TIMEOUT_TOO_SHORT"]);
    expect(await codesWith(0.8, { requesttimeoutseconds: 20 })).to.deep.equal(["BLOCKS_SLOW"]);
  });

  it("knows that IBFT 2.0 loses rounds to a timeout below its period, and blames nobody for them", async () => {
    const chain = await startChain("ibft2", {
      count: 5,
      section: { blockperiodseconds: 8, requesttimeoutseconds: 2 },
    });
    const both = () => Promise.all([chain.status(), chain.status({ genesis: chain.genesis })]);
    await chain.wait(10 * 14 + 13);
    for (const status of await both()) {
      expect([status.verdict, codesOf(status)]).to.deep.equal(["degraded", ["TIMEOUT_TOO_SHORT"]]);
      expect(status.chain?.isIdle).to.equal(false);
    }
    await chain.offline(B);
    await chain.wait(200);
    expect(offlineIn(await chain.status({ genesis: chain.genesis }))).to.deep.equal([B]);
  });

  it("goes by the nodes' own release, and says when that is newer than any it knows", async () => {
    const section = { xemptyblockperiodseconds: 300 };
    const chain = await startChain("qbft header", { section, besuVersion: "26.8.0" });
    await chain.wait(500);
    const statusAs = async (version: string, besuVersion?: string) => {
      chain.node.answer = (method) => (method === "web3_clientVersion" ? { result: version } : undefined);
      const status = await chain.status({ genesis: chain.genesis, besuVersion });
      return [status.verdict, ...codesOf(status).filter((code) => /^(BESU|KEY)_/.test(code))];
    };
    // Only up to 26.8.0 is that key read, and the chain idle.
    expect(await statusAs("besu/v26.8.0")).to.deep.equal(["healthy"]);
    expect(await statusAs("besu/v26.8.0", "26.9.0")).to.deep.equal(["healthy", "BESU_VERSION_UNUSED"]);
    expect(await statusAs("hidden", "26.8.0")).to.deep.equal(["healthy"]);
    expect(await statusAs("hidden")).to.deep.equal(["stalled", "KEY_UNKNOWN"]);
    expect(await statusAs("besu/v99.1.0")).to.deep.equal(["stalled", "KEY_UNKNOWN", "BESU_NEWER"]);
  });

  it("blames nobody under GoQuorum's sticky policy", async () => {
    const chain = await startChain("goquorum ibft1", { section: { policy: 1 } });
    await chain.wait(20);
    const { verdict, validators } = await chain.status();
    expect(verdict).to.equal("healthy");
    expect(validators.map(({ turnsMissed }) => turnsMissed)).to.deep.equal([0, 0, 0, 0]);
  });

  describe("in a stall", () => {
    const cases = [
      ["qbft contract", {}, 4],
      ["ibft2", {}, 7],
      ["goquorum qbft", {}, 4],
      ["goquorum qbft", { maxRequestTimeoutSeconds: 30 }, 4],
      ["goquorum qbft", { emptyblockperiodseconds: 10 }, 4],
      ["goquorum ibft1", {}, 4],
    ] as const;
    for (const [kind, section, count] of cases) {
      it(`foretells what ${kind} ${JSON.stringify(section)} then does`, async () => {
        const chain = await startChain(kind, { section, count });
        await chain.wait(20);
        const absent = count === 4 ? [C, D] : [C, D, E];
        await chain.offline(...absent);
        // Early in a round the wait depends on who is missing, which the nodes that still answer settle.
        const running = WALLETS.slice(0, count).filter((_, index) => !absent.includes(VALIDATORS[index]));
        const urls = (await Promise.all(running.map(chain.addNode))).map(({ url }) => url);
        for (const seconds of [70, 400, 5000]) {
          await chain.wait(seconds);
          const { stall } = await chain.status({ genesis: chain.genesis }, urls);
          expect(stall?.round).to.equal((await chain.health()).rounds[A]);

          const snapshot = await chain.rpc("evm_snapshot");
          await chain.online(...absent);
          const wait = (await chain.health()).nextBlock!.timestamp - chain.now() / 1000;
          expect(stall).to.include({ waitSeconds: wait, isRestartQuicker: wait > 60 });
          if (!kind.startsWith("goquorum"))
            expect(stall!.waitRangeSeconds!.withoutRestart!.least).to.be.at.least(wait);
          expect(stall!.waitRangeSeconds!.withRestart!.least).to.be.at.most(15);
          await chain.restart(...VALIDATORS);
          expect((await chain.health()).nextBlock).to.include({ round: 0, timestamp: chain.now() / 1000 });
          await chain.rpc("evm_revert", snapshot);
        }
      });
    }

    it("knows when the round ends", async () => {
      const chain = await startChain("qbft header");
      await chain.wait(10);
      await chain.offline(C, D);
      await chain.wait(100);
      const { round, roundEndsInSeconds } = (await chain.status()).stall as any;
      await chain.wait(roundEndsInSeconds - 1);
      expect((await chain.health()).rounds[A]).to.equal(round);
      await chain.wait(1);
      expect((await chain.health()).rounds[A]).to.equal(round + 1);
    });

    it("suspects last the validators whose nodes answer", async () => {
      const chain = await startChain("qbft header");
      await chain.wait(10);
      await chain.offline(C, D);
      await chain.wait(100);
      const nodes = await Promise.all(WALLETS.slice(0, 2).map(chain.addNode));
      const status = await chain.status(
        {},
        nodes.map(({ url }) => url),
      );
      expect(status.stall?.suspects).to.deep.equal([C, D]);
      expect(status.nodes.map(({ address }) => address)).to.deep.equal([A, B]);
    });

    it("sees that the head's vote added a validator that is not running", async () => {
      const chain = await startChain("qbft header");
      await chain.offline(B, E);
      await chain.wait(10);
      await chain.rpc("qbft_proposeValidatorVote", E, true);
      await chain.wait(200);
      const { stall, chain: summary } = await chain.status();
      expect(summary).to.include({ validatorCount: 5, quorum: 4 });
      expect(stall?.suspects).to.deep.equal([B, E]);
    });

    it("says that no restart mends a broken contract", async () => {
      const chain = await startChain("qbft contract");
      await chain.wait(10);
      await chain.rpc("hardhat_setCode", CONTRACT, "0xfe");
      expect((await chain.health()).isLive).to.equal(false);
      const status = await chain.status();
      expect(status.stall).to.deep.equal({ cause: "validator-set", suspects: [] });
      expect(status.findings[0]?.message).to.include("transition at block 6");
    });

    it("sees a genesis without the contract's code, and does not blame it for a node that refuses calls", async () => {
      const chain = await startChain("qbft contract");
      const { genesis } = chain;
      await chain.rpc("hardhat_setCode", CONTRACT, "0x");
      expect((await chain.status({ genesis })).findings[0]?.message).to.include(`${CONTRACT} fails`);

      const sound = await startChain("qbft contract");
      await sound.wait(20);
      sound.node.hidden = /^(qbft_|quorate_|eth_call)/;
      const status = await sound.status({ genesis });
      expect([status.verdict, ...codesOf(status)]).to.deep.equal(["healthy", "VALIDATORS_GUESSED"]);
    });

    it("gives no round for a chain that never started", async () => {
      const chain = await startChain("qbft contract");
      await chain.offline(A, B);
      await chain.wait(1000);
      expect((await chain.status()).stall).to.deep.equal({ cause: "never-started", suspects: [] });
    });
  });

  describe("with an empty-block period", () => {
    const cases = [
      ["qbft header", "26.5.0", 4, 60],
      ["qbft header", "26.5.0", 1, 1000],
      ["qbft header", "26.8.0", 4, 1000],
      ["qbft contract", "26.10.2", 4, 1000],
      ["goquorum qbft", undefined, 4, 1000],
    ] as const;
    for (const [kind, besuVersion, count, seconds] of cases) {
      it(`finds ${count} idle validators of ${kind} ${besuVersion ?? ""} healthy, until they stop`, async () => {
        const chain = await startChain(kind, {
          section: { emptyblockperiodseconds: 300 },
          count,
          besuVersion,
        });
        const both = () => Promise.all([chain.status(), chain.status({ genesis: chain.genesis })]);
        await chain.wait(seconds);
        await chain.transact();
        await chain.transact();
        await chain.wait(seconds === 60 ? 5 : 290);
        for (const { verdict, validators, chain: summary } of await both()) {
          expect([verdict, summary?.isIdle]).to.deep.equal(["healthy", true]);
          expect(validators.filter(({ turnsMissed }) => turnsMissed > 0)).to.deep.equal([]);
        }
        await chain.offline(A, B);
        await chain.wait(100);
        expect((await both()).map(({ verdict }) => verdict)).to.deep.equal(["stalled", "stalled"]);
      });
    }
  });

  it("says that a chain may be idle if neither a genesis nor a block shows its empty-block period", async () => {
    const chain = await startChain("qbft header", { section: { emptyblockperiodseconds: 300 } });
    await chain.wait(500);
    expect(codesOf(await chain.status())).to.include("MAY_BE_IDLE");
  });

  it("finds quorate's own node healthy while it waits for a transaction", async () => {
    const rpc = await startRpc();
    const { url } = await serve({ request: ({ method, params }) => rpc(method, ...params) });
    await rpc("evm_mine");
    expect(await chainStatus(url)).to.deep.include({ verdict: "healthy", findings: [] });
    await rpc("quorate_setOffline", (await rpc("quorate_health")).validators.slice(2));
    expect((await chainStatus(url, { now: () => 0 })).verdict).to.equal("stalled");
  });

  it("works the set out from blocks if the contract cannot be found", async () => {
    const contractAddress = "0x00000000000000000000000000000000000abcde";
    const chain = await startChain("qbft contract", { contractAddress });
    await chain.offline(C);
    await chain.wait(40);
    const guessed = await chain.status();
    expect(codesOf(guessed)).to.include("VALIDATORS_GUESSED");
    expect(guessed.chain).to.include({
      mode: "contract",
      validatorCount: 4,
      quorum: 3,
      failuresTolerated: 0,
    });
    expect(offlineIn(await chain.status({ contractAddress }))).to.deep.equal([C]);
    chain.node.hidden = /^quorate_/;
    expect(offlineIn(await chain.status())).to.deep.equal([C]);
  });

  it("does not call quorate's own node isolated when it answers as Besu", async () => {
    const chain = await startChain("qbft header");
    await chain.wait(100);
    const node = Object.assign(await chain.addNode(), { peers: 0 });
    const { answer } = node;
    node.answer = (method, params) =>
      method === "web3_clientVersion"
        ? { result: "besu/v26.8.0/simulated/quorate-0.1.0" }
        : answer?.(method, params);
    expect(codesOf(await chain.status({}, [node.url]))).to.deep.equal([]);
  });

  describe("from several nodes", () => {
    it("tells a node that lags or is away from a chain that has stopped", async () => {
      const chain = await startChain("qbft header");
      await chain.wait(100);
      const [behind, away] = [await chain.addNode(), await chain.addNode()];
      Object.assign(behind, { frozenAt: 3, peers: 0 });
      away.isDown = true;
      const status = await chain.status({}, [behind.url, away.url, chain.node.url]);
      expect(status).to.include({ verdict: "healthy", nodesAgree: true });
      expect(statesOf(status)).to.deep.equal(["behind", "unreachable", "in-sync"]);
      expect(codesOf(status)).to.deep.equal(["NODE_BEHIND", "NODE_ISOLATED", "NODE_UNREACHABLE"]);

      const { answer } = behind;
      behind.answer = (method, params) =>
        method === "eth_syncing" ? { result: { highestBlock: "0x32" } } : answer?.(method, params);
      expect((await chain.status({}, [behind.url])).verdict).to.equal("unknown");
      expect((await rejectionOf(chain.status({}, [away.url]))).code).to.equal("RPC_UNREACHABLE");
    });

    it("names the block at which a node parts from the majority, even if it is ahead", async () => {
      const [ours, theirs] = [await startChain("qbft header"), await startChain("qbft header")];
      await Promise.all([ours.wait(20), theirs.wait(12)]);
      await theirs.transact();
      await theirs.wait(20);
      const status = await ours.status({}, [theirs.node.url, ours.node.url, (await ours.addNode()).url]);
      expect(status.nodesAgree).to.equal(false);
      expect(statesOf(status)).to.deep.equal(["disagrees", "in-sync", "in-sync"]);
      expect(status.findings[0]).to.include({ code: "CHAIN_FORKED", path: theirs.node.url });
      expect(status.findings[0]?.message).to.include("block 7 ");
    });

    it("sees another chain id, another genesis and other validators", async () => {
      const chain = await startChain("qbft contract");
      await chain.wait(10);
      const others = [await startChain("qbft contract", { chainId: 5 }), await startChain("qbft header")];
      const odd = await chain.addNode();
      odd.hidden = /^quorate_/;
      odd.answer = (method) =>
        method === "qbft_getValidatorsByBlockNumber" ? { result: [A, B, C, E] } : undefined;
      const status = await chain.status(
        {},
        [chain.node, odd, ...others.map(({ node }) => node)].map(({ url }) => url),
      );
      expect(codesOf(status)).to.deep.equal(["VALIDATORS_DIFFER", "OTHER_CHAIN", "OTHER_CHAIN"]);
      expect(status.findings[0]?.message).to.include(`also names ${E} and leaves out ${D}`);
      expect((await rejectionOf(chain.status({ genesis: others[1]!.genesis }))).code).to.equal(
        "GENESIS_MISMATCH",
      );
    });

    it("goes on without a node that hangs, answers nonsense or fails half-way", async () => {
      const chain = await startChain("qbft header");
      await chain.wait(20);
      const [failing, hanging, garbled] = [
        await chain.addNode(),
        await chain.addNode(),
        await chain.addNode(),
      ];
      failing.intercept = (_, body) => (body.length > 8 ? "cut" : undefined);
      hanging.intercept = () => new Promise(() => undefined);
      garbled.answer = (method) =>
        method === "eth_getBlockByNumber" ? { result: { number: "x" } } : undefined;
      const status = await chain.status(
        { timeoutSeconds: 1.5 },
        [failing, hanging, garbled, chain.node].map(({ url }) => url),
      );
      expect(statesOf(status)).to.deep.equal(["unreachable", "unreachable", "unreachable", "in-sync"]);
      expect(status.verdict).to.equal("healthy");
    });
  });
});
