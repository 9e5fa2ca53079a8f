import { expect } from "chai";
import { concat, Interface, toBeHex, toQuantity, zeroPadValue } from "ethers";

import { createSimulator, readBftHeader, VALIDATOR_CONFIG_ADDRESS, validatorControls } from "../../index";
import { copyLiveChain, type CopyOptions, type LiveCopy } from "../../live/copy/copy-chain";
import { RpcClient } from "../../live/rpc-client";
import { defaultGenesis } from "../../simulator/default-genesis";
import { Provider } from "../../simulator/provider";
import { serve, stopServing } from "../support/served-chain";
import {
  ACCOUNTS,
  ALICE,
  BOB,
  CAROL,
  genesisWith,
  rejectionOf,
  type Rpc,
  rpcOf,
  STRANGER,
} from "../support/simulator";
import { ownVector } from "../support/vectors";

const CONTRACT = toBeHex(0x7777, 20);
const allowlist = new Interface(["function activate(address)", "function deactivate()"]);
const voting = ownVector("besu/chain-qbft-voting.json");
const [A, B, C, D] = voting.blocks[0].validators;
const NEWCOMER = voting.blocks[1].vote.address;
const LONG_EPOCH = {
  ...voting.genesis,
  config: { ...voting.genesis.config, qbft: { blockperiodseconds: 2, requesttimeoutseconds: 7 } },
};

const contractGenesis = (options = {}): any =>
  defaultGenesis(ACCOUNTS as any, { blockPeriodSeconds: 3, requestTimeoutSeconds: 5, ...options });
const codesOf = ({ findings }: LiveCopy) => findings.map(({ code }) => code);
const statusOf = ({ presence }: LiveCopy) =>
  Object.fromEntries(presence.map(({ address, status }) => [address, status]));

async function start(genesis: any, options = {}) {
  const validatorKeys = Object.values<string>(voting.privateKeys);
  const simulator = await createSimulator({ genesis, validatorKeys, clock: () => 0, ...options });
  const served = await serve(simulator);
  // As a real node, it has no word on its own health.
  served.hidden = /^quorate_/;
  const real = rpcOf(simulator);
  /** A copy made just as the newest block has come, unless `now` says otherwise. */
  async function copy(options: CopyOptions = {}) {
    const { timestamp } = await real("eth_getBlockByNumber", "latest", false);
    const rpc = new RpcClient(served.url, { retryDelayMilliseconds: 1 });
    const parts = await copyLiveChain(rpc, { now: () => 1000 * Number(timestamp), ...options });
    const provider = new Provider(parts);
    await parts.node.chain.head.state.remote?.load(...(ACCOUNTS as any));
    await Promise.all(ACCOUNTS.map((account) => rpcOf(provider)("hardhat_impersonateAccount", account)));
    return { ...parts, rpc: rpcOf(provider), validators: validatorControls(provider) };
  }
  return {
    served,
    real,
    copy,
    validators: validatorControls(simulator),
    mine: (count: number) => real("hardhat_mine", toQuantity(count)),
  };
}

/** All of the next blocks that does not depend on the whole state. */
async function nextBlocks(rpc: Rpc, count: number) {
  const blocks = [];
  while (blocks.length < count) {
    await rpc("evm_mine");
    const header = readBftHeader(await rpc("eth_getBlockByNumber", "latest", false));
    const { number, timestamp, round, proposer, validators, gasLimit, baseFeePerGas, requestsHash } = header;
    blocks.push({ number, timestamp, round, proposer, validators, gasLimit, baseFeePerGas, requestsHash });
  }
  return blocks;
}

describe("a copy of a live chain", () => {
  afterEach(stopServing);

  for (const withGenesis of [true, false]) {
    it(`goes on as the chain itself does, ${withGenesis ? "with" : "without"} its genesis`, async () => {
      const genesis = contractGenesis();
      const { served, real, copy, validators, mine } = await start(genesis);
      const [absent] = (await validators.health()).validators;
      await mine(5);
      await validators.offline(absent);
      await mine(10);
      served.hidden = /^(qbft|quorate)_/;
      const copied = await copy({ genesis: withGenesis ? genesis : undefined });
      expect(Object.values(statusOf(copied))).to.deep.equal(["offline", "online", "online", "online"]);
      expect(codesOf(copied).filter((code) => code.startsWith("ASSUMED"))).to.have.length(
        withGenesis ? 0 : 7,
      );

      const play = async (rpc: Rpc) => {
        await rpc("eth_sendTransaction", {
          from: BOB,
          to: CONTRACT,
          data: allowlist.encodeFunctionData("activate", [NEWCOMER]),
        });
        return [await nextBlocks(rpc, 8), await rpc("qbft_getValidatorsByBlockNumber", "latest")];
      };
      const outcome = await play(copied.rpc);
      expect(await real("eth_blockNumber")).to.equal("0xf");
      expect(outcome).to.deep.equal(await play(real));
      expect(outcome[1]).to.include(NEWCOMER);
      for (const { method } of served.calls)
        expect(method).to.match(
          /^(eth_(get|call|chainId|blockNumber)|qbft_get|web3_clientVersion|quorate_health)/,
        );
    });
  }

  it("fetches only what is read, once, in few requests, and at the pinned block", async () => {
    const members = Array.from({ length: 30 }, (_, index) => ({
      account: toBeHex(index + 1000, 20),
      validator: toBeHex(index + 2000, 20),
    }));
    const genesis = contractGenesis({ members });
    const { served, copy, mine } = await start(genesis);
    await mine(9);
    const copied = await copy({ block: 4, genesis });
    expect((await nextBlocks(copied.rpc, 3)).map(({ number }) => number)).to.deep.equal([5, 6, 7]);
    const reads = served.calls.filter(({ method }) => /Storage|Balance|Code|Count/.test(method));
    expect(new Set(reads.map(({ params }) => params.at(-1)))).to.deep.equal(new Set(["0x4"]));
    expect(new Set(reads.map((call) => JSON.stringify(call))).size).to.equal(reads.length);
    expect(reads.filter(({ method }) => method === "eth_getStorageAt").length).to.be.within(30, 62);
    expect(served.batchSizes.length).to.be.below(15);
  });

  it("keeps a slot that is set to zero and an account that is destroyed, and knows earlier hashes", async () => {
    const [CLEARS, DIES, HASHES] = [0xc1, 0xc2, 0xc3].map((number) => toBeHex(number, 20));
    const returnsTop = "0x60005260206000f3";
    const alloc = {
      // Returns slot 0, and clears it.
      [CLEARS]: { code: concat(["0x6000546000600055", returnsTop]), storage: { "0x0": "0x2a" } },
      // With no data it destroys itself.
      [DIES]: { code: concat(["0x3660065733ff5b6001", returnsTop]), balance: "5" },
      [HASHES]: { code: concat(["0x60003540", returnsTop]) },
    };
    const genesis = genesisWith({ londonBlock: 0, qbft: { blockreward: "1000" } }, { alloc });
    const { real, copy, mine } = await start(genesis);
    await mine(299);
    await real("eth_sendTransaction", { from: CAROL, to: STRANGER, value: "0x1" });
    const copied = await copy({ genesis });

    const play = async (rpc: Rpc) => {
      const call = (to: string, data = "0x01") => rpc("eth_call", { from: ALICE, to, data }, "latest");
      const hashes = [];
      for (const number of [43, 44, 299]) hashes.push(await call(HASHES, zeroPadValue(toBeHex(number), 32)));
      const before = [await call(CLEARS), await call(DIES)];
      for (const to of [CLEARS, DIES])
        await rpc("eth_sendTransaction", { from: ALICE, to, gas: "0x20000", gasPrice: "0x1000" });
      const blocks = await nextBlocks(rpc, 4);
      const balances = [await rpc("eth_getBalance", ALICE), await rpc("eth_getBalance", blocks[3].proposer)];
      return { hashes, before, after: [await call(CLEARS), await call(DIES)], blocks, balances };
    };
    const outcome = await play(copied.rpc);
    expect(outcome).to.deep.equal(await play(real));
    expect([outcome.before, outcome.after]).to.deep.equal([
      [toBeHex(42, 32), toBeHex(1, 32)],
      [toBeHex(0, 32), "0x"],
    ]);
    expect(outcome.hashes.map((hash) => BigInt(hash) > 0n)).to.deep.equal([false, true, true]);
  });

  it("finds the validator contract of a chain that its last block has broken", async () => {
    const { real, copy, mine } = await start(contractGenesis());
    await mine(3);
    await real("hardhat_setCode", CONTRACT, "0x60006000fd");
    const { isLive, haltReason } = await (await copy()).validators.health();
    expect(isLive).to.equal(false);
    expect(haltReason).to.include(`getValidators() at ${CONTRACT}`);
  });

  it("works out the next base fee from the gas that the pinned block used", async () => {
    const { real, copy } = await start(genesisWith({ londonBlock: 0 }));
    await real("eth_sendTransaction", { from: ALICE, to: BOB });
    expect(await nextBlocks((await copy()).rpc, 2)).to.deep.equal(await nextBlocks(real, 2));
  });

  it("runs the Validator Config precompile on the chain's storage", async () => {
    const { copy, mine } = await start(contractGenesis(), { validatorConfig: { owner: CAROL } });
    await mine(2);
    const call = {
      from: ALICE,
      to: VALIDATOR_CONFIG_ADDRESS,
      data: new Interface(["function owner()"]).encodeFunctionData("owner"),
    };
    expect(await (await copy()).rpc("eth_call", call, "latest")).to.equal(zeroPadValue(CAROL, 32));
  });

  it("counts the votes that are open, the pinned block's too", async () => {
    for (const genesis of [LONG_EPOCH, undefined]) {
      const { real, copy, mine } = await start(LONG_EPOCH);
      await real("qbft_proposeValidatorVote", NEWCOMER, true, A);
      await mine(1);
      await real("qbft_discardValidatorVote", NEWCOMER, A);
      await mine(20);
      await real("qbft_proposeValidatorVote", NEWCOMER, true, B);
      await mine(1);
      const copied = await copy({ genesis });
      expect(copied.findings.find(({ code }) => code === "OPEN_VOTES")?.message).to.include(
        `2 votes to add ${NEWCOMER}`,
      );
      for (const rpc of [real, copied.rpc]) await rpc("qbft_proposeValidatorVote", NEWCOMER, true, C);
      const blocks = await nextBlocks(copied.rpc, 3);
      expect(blocks).to.deep.equal(await nextBlocks(real, 3));
      expect(blocks[1].validators).to.include(NEWCOMER);
    }
  });

  for (const [name, config] of Object.entries({
    "IBFT 2.0": ownVector("besu/chain-ibft2-voting.json").genesis,
    "GoQuorum's IBFT 1": {
      ...voting.genesis,
      config: {
        chainId: 5,
        berlinBlock: 0,
        isQuorum: true,
        ibft: { blockperiodseconds: 2, requesttimeoutseconds: 4 },
      },
      extraData: concat([
        toBeHex(0, 32),
        "0xf858f854",
        ...[A, B, C, D].flatMap((one) => ["0x94", one]),
        "0x80c0",
      ]),
    },
  })) {
    it(`follows ${name}`, async () => {
      const { real, copy, validators, mine } = await start(config);
      await validators.offline(C);
      await mine(7);
      const [inferred, copied] = [await copy(), await copy({ genesis: config })];
      expect(statusOf(inferred)).to.deep.equal({
        [A]: "online",
        [B]: "online",
        [C]: "offline",
        [D]: "online",
      });
      const timesOf = async (rpc: Rpc) =>
        (await nextBlocks(rpc, 5)).map(({ number, timestamp }) => [number, timestamp]);
      const expected = await timesOf(real);
      expect([await timesOf(copied.rpc), await timesOf(inferred.rpc)]).to.deep.equal([expected, expected]);
    });
  }

  describe("judges who is online", () => {
    it("by missed turns, not by missing seals, and says who has had no turn", async () => {
      const { served, copy } = await start(voting.genesis);
      const presenceAt = async (head: number) => {
        // The vector's headers hold only a quorum of seals each.
        served.answer = (method, params) => {
          const tag = Number(params.find((param) => /^0x.{1,2}$/.test(param)));
          if (method === "eth_blockNumber") return { result: toQuantity(head) };
          if (method === "eth_getBlockByNumber")
            return tag > 0 ? { result: voting.blocks[tag - 1].header } : undefined;
          return /^eth_get/.test(method) ? { result: method === "eth_getCode" ? "0x" : "0x0" } : undefined;
        };
        return copy({ genesis: voting.genesis });
      };
      expect(Object.values(statusOf(await presenceAt(2)))).to.deep.equal(Array(4).fill("online"));
      expect(statusOf(await presenceAt(3))).to.include({ [C]: "offline" });
      const grown = await presenceAt(4);
      expect(statusOf(grown)).to.include({ [C]: "online", [NEWCOMER]: "unknown" });
      expect(codesOf(grown)).to.deep.equal(["LIVE_COPY", "VALIDATOR_UNKNOWN"]);
    });

    it("and does not hold it against a proposer that it sat out an empty-block period", async () => {
      // The simulator's headers have no seals from these validators, as it lacks their keys.
      const genesis = genesisWith({ berlinBlock: 0, qbft: { emptyblockperiodseconds: 60 } });
      const besuVersion = "26.5.0";
      const { real, copy } = await start(genesis, { besuVersion });
      expect((await nextBlocks(real, 4)).map(({ round }) => round)).to.deep.equal([1, 1, 1, 1]);
      expect(Object.values(statusOf(await copy({ genesis, besuVersion })))).to.deep.equal([
        "unknown",
        "online",
        "unknown",
        "online",
      ]);
    });

    it("and believes at once a simulator that says that it has halted", async () => {
      const { served, validators, copy, mine } = await start(LONG_EPOCH);
      served.hidden = undefined;
      await mine(4);
      await validators.offline(A, B);
      const halted = await copy({ now: () => 0 });
      expect(halted.isStalled).to.equal(true);
      expect(await halted.validators.health()).to.include({ isLive: false });
    });

    it("and knows a stall by the age of the head, with the timers running", async () => {
      const { served, real, copy, validators, mine } = await start(LONG_EPOCH);
      await validators.offline(A);
      await mine(6);
      const head = Number((await real("eth_getBlockByNumber", "latest", false)).timestamp);
      const after = (seconds: number, block?: number) => copy({ now: () => 1000 * (head + seconds), block });
      expect([(await after(30)).isStalled, (await after(3600, 5)).isStalled]).to.deep.equal([false, false]);
      served.hidden = undefined;
      expect((await after(3600)).isStalled, "a simulator at rest").to.equal(false);

      await validators.offline(B);
      await validators.wait(3600);
      const stalled = await after(3600);
      expect(codesOf(stalled)).to.include.members(["VALIDATOR_OFFLINE", "CHAIN_STALLED", "OFFLINE_GUESSED"]);
      expect(await stalled.validators.health()).to.deep.equal(await validators.health());
      for (const controls of [validators, stalled.validators]) await controls.online(B);
      const [block] = await nextBlocks(stalled.rpc, 1);
      expect([block]).to.deep.equal(await nextBlocks(real, 1));
      expect(block.round).to.be.above(8);
    });
  });

  it("does not take a chain that often pauses for a stalled one", async () => {
    const { real, copy } = await start(LONG_EPOCH);
    let time = Number(LONG_EPOCH.timestamp);
    for (const gap of [2, 600, 600, 2, 600, 600, 2]) await real("evm_mine", (time += gap));
    const isStalledAfter = async (seconds: number) =>
      (await copy({ now: () => 1000 * (time + seconds) })).isStalled;
    expect([await isStalledAfter(590), await isStalledAfter(900)]).to.deep.equal([false, true]);
  });

  describe("is refused", () => {
    const codeOf = async (promise: Promise<unknown>) => (await rejectionOf(promise)).code;

    it("for a genesis that is not the chain's, or that lacks a transition", async () => {
      const { genesis } = ownVector("besu/chain-qbft-transitions.json");
      const { copy, mine } = await start(genesis);
      await mine(4);
      const withConfig = (changes: object) => ({ ...genesis, config: { ...genesis.config, ...changes } });
      for (const wrong of [voting.genesis, withConfig({ chainId: 2 }), withConfig({ transitions: {} })]) {
        expect(await codeOf(copy({ genesis: wrong }))).to.equal("GENESIS_MISMATCH");
      }
      expect(await codeOf(copy({ block: 5 }))).to.equal("BLOCK_UNKNOWN");
    });

    it("when the contract is at no usual address and none is given", async () => {
      const contractAddress = toBeHex(0x1234, 20) as any;
      const { copy, mine } = await start(contractGenesis({ contractAddress }));
      await mine(2);
      expect(await codeOf(copy())).to.equal("CONTRACT_UNKNOWN");
      expect(await codeOf(copy({ contractAddress: CONTRACT as any }))).to.equal("CONTRACT_MISMATCH");
      expect((await copy({ contractAddress })).presence).to.have.length(4);
    });

    it("by a node that has pruned the state, at once or midway, or that fails", async () => {
      const { served, copy, mine } = await start(contractGenesis());
      await mine(2);
      const [first, second] = [await copy(), await copy()];
      const leave = ({ rpc }: typeof first) =>
        rejectionOf(
          rpc("eth_sendTransaction", {
            from: BOB,
            to: CONTRACT,
            data: allowlist.encodeFunctionData("deactivate"),
          }),
        );
      for (const answer of [
        { result: null },
        { error: { code: -32000, message: "World state unavailable" } },
      ]) {
        served.answer = (method) => (/Balance|Storage/.test(method) ? answer : undefined);
        expect(await codeOf(copy())).to.equal("STATE_UNAVAILABLE");
      }
      expect((await leave(first)).cause.code).to.equal("STATE_UNAVAILABLE");
      served.intercept = () => "cut";
      expect((await leave(second)).cause.code).to.equal("RPC_UNREACHABLE");
      expect(await second.rpc("eth_blockNumber")).to.equal("0x2");
    });
  });
});
