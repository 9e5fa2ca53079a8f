/** The halts, and the votes that are not cast, were seen on Besu 26.8.0 with such genesis files. */
import { expect } from "chai";
import { encodeRlp, toBeHex, ZeroHash } from "ethers";

import { createSimulator, planChanges, recoverChain, rehearse } from "../../index";
import { recoverLiveChain } from "../../live/changes";
import { rehearseLive } from "../../live/rehearse-live";
import { RpcClient } from "../../live/rpc-client";
import { chainStatus } from "../../live/status/watcher";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { genesisFile } from "../support/genesis-files";
import { codesOf } from "../support/rehearsal";
import { serve, stopServing } from "../support/served-chain";
import { genesisWith, rpcOf } from "../support/simulator";
import { VALIDATORS, WALLETS } from "../support/watched-chain";

const FIRST = VALIDATORS.slice(0, 4);
const [NEWCOMER, SECOND] = VALIDATORS.slice(4) as [`0x${string}`, `0x${string}`];
const NO_CODE = { validatorcontractaddress: toBeHex(0x7777, 20) };
const DATE = 1_700_000_000;

/** IBFT 2.0 with a block every 2 s, and from block 6 QBFT with one every 5 s. */
function migration(qbft: object = {}, config: object = {}) {
  return {
    ...genesisWith(
      {},
      { extraData: encodeRlp([ZeroHash, FIRST, "0x", "0x00000000", []]), timestamp: toBeHex(DATE) },
    ),
    config: {
      chainId: 1337,
      londonBlock: 0,
      ibft2: { blockperiodseconds: 2, requesttimeoutseconds: 4 },
      qbft: { blockperiodseconds: 5, requesttimeoutseconds: 10, startblock: 6, ...qbft },
      ...config,
    },
  };
}
const run = (steps: unknown[], genesis = migration(), besuVersion?: string) =>
  rehearse({ steps } as PlanDocument, { genesis, besuVersion });

describe("a migration from IBFT 2.0 to QBFT", () => {
  afterEach(stopServing);

  it("is rehearsed with each engine's own period and timers", async () => {
    const { history } = await run([{ offline: [FIRST[1]] }, { mine: 9 }]);
    // The absent proposer costs IBFT 2.0 its timeout in place of the period, and QBFT its timeout on top.
    expect([...history.timestamps].map((time) => time - DATE)).to.deep.equal([
      2, 6, 8, 10, 14, 19, 24, 39, 44,
    ]);
  });

  it("is noted when a plan ends before it", async () => {
    expect(codesOf(await run([{ mine: 2 }]))).to.deep.equal(["TRANSITION_AHEAD"]);
    expect(codesOf(await run([{ mine: 6 }]))).to.deep.equal([]);
    expect(codesOf(await run([{ mine: 6 }], migration(), "26.7.0"))).to.deep.equal(["BESU_DEFECT"]);
  });

  it("halts where QBFT's contract has no code", async () => {
    const { verdict, reason, end } = await run([{ mine: 9 }], migration(NO_CODE));
    expect([verdict, end.number]).to.deep.equal(["halts", 5]);
    expect(reason).to.include("The migration to QBFT at block 6");
  });

  it("halts on a time fork that comes before it, unless that fork's time is 0", async () => {
    const endWith = async (shanghaiTime: number) =>
      (await run([{ mine: 9 }], migration({}, { shanghaiTime }))).end.number;
    expect(await endWith(0)).to.equal(9);
    expect(await endWith(DATE + 5)).to.equal(2);
    expect(await endWith(DATE + 20)).to.equal(9);
  });

  it("gives a plan's transition to the engine of its block", async () => {
    const transition = [
      { block: 3, blockperiodseconds: 3 },
      { block: 8, blockperiodseconds: 1 },
    ];
    const { history } = await run([{ transition }, { mine: 8 }]);
    expect([...history.timestamps].map((time) => time - DATE)).to.deep.equal([2, 4, 7, 10, 13, 18, 23, 24]);
  });

  it("leaves nodes unable to vote until they are restarted", async () => {
    const vote = [{ vote: { by: "all", add: NEWCOMER } }, { mine: 4 }];
    const unheard = await run([{ mine: 6 }, ...vote]);
    expect(unheard.findings.find(({ code }) => code === "VOTE_NOT_CARRIED")?.message).to.include("Restart");
    expect((await run([{ mine: 6 }, { restart: "all" }, ...vote])).validators).to.include(NEWCOMER);
  });

  it("is passed, with that restart, by a planned change that cannot be finished before it", async () => {
    const { found, text, rehearsal } = await planChanges({ genesis: migration(), add: [NEWCOMER, SECOND] });
    expect(found).to.equal(true);
    expect(text).to.include("restart:");
    expect(rehearsal?.validators).to.have.length(6);
  });

  it("is recovered by a transition of the engine that is to make the next block", async () => {
    for (const [number, engine] of [
      [3, "ibft2"],
      [5, "qbft"],
    ] as const) {
      const options = { genesis: genesisFile(migration()), head: { number }, lost: FIRST.slice(2) };
      const { remedy, genesis, rehearsal } = await recoverChain(options);
      expect([remedy, rehearsal === undefined]).to.deep.equal(["override", false]);
      expect(Object.keys(JSON.parse(genesis!.file.text).config.transitions)).to.deep.equal([engine]);
    }
  });

  it("is seen from a running chain, before and after", async () => {
    const genesis = migration(NO_CODE);
    const validatorKeys = WALLETS.map(({ privateKey }) => privateKey);
    const simulator = await createSimulator({ genesis, validatorKeys, clock: () => 0 });
    const served = Object.assign(await serve(simulator), { hidden: /^quorate_/ });
    const rpc = new RpcClient(served.url);
    const plan = { steps: [{ mine: 20 }] };

    await rpcOf(simulator)("hardhat_mine", "0x3", "0x2");
    let now = () => 1000 * (DATE + 6);
    const { verdict, end } = await rehearseLive(rpc, plan, { genesis, now });
    expect([verdict, end.number]).to.deep.equal(["halts", 5]);
    const { findings } = await rehearseLive(rpc, plan, { now });
    expect(findings.find(({ code }) => code === "ASSUMED_NO_TRANSITIONS")?.message).to.include("migration");

    await rpcOf(simulator)("hardhat_mine", "0x2", "0x2");
    now = () => 1000 * (DATE + 11);
    expect((await chainStatus(served.url, { genesis, now })).stall?.cause).to.equal("validator-set");
    const file = genesisFile(genesis);
    const recovery = await recoverLiveChain(rpc, { genesis: file, now }, { genesis: file });
    expect(JSON.parse(recovery.genesis!.file.text).config.transitions.qbft[0]).to.deep.include({
      block: 6,
      validatorselectionmode: "blockheader",
    });
  });
});
