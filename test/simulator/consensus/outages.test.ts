import { expect } from "chai";
import { decodeRlp, encodeRlp, keccak256, recoverAddress, toBeArray, toBeHex, ZeroHash } from "ethers";
import fc from "fast-check";

import {
  createSimulator,
  randomProposer,
  type SimulatorOptions,
  stickyProposer,
  validatorControls,
} from "../../../index";
import { ALICE, BOB, genesisWith, rejectionOf, rpcOf } from "../../support/simulator";
import { ownVector } from "../../support/vectors";

const ALL = [1, 2, 3, 4].map((number) => toBeHex(number, 20));
const [A, B, C, D] = ALL as [string, string, string, string];

/** Validators A to D, a block every 2 s and a request timeout of 4 s. */
async function start(config: object = {}, options: SimulatorOptions = {}) {
  const simulator = await createSimulator({
    genesis: genesisWith({ berlinBlock: 0, ...config }),
    clock: () => 0,
    ...options,
  });
  const rpc = rpcOf(simulator);
  /** The next blocks as [proposer, round, timestamp]. */
  async function mine(count = 1) {
    const blocks = [];
    while (blocks.length < count) {
      await rpc("evm_mine");
      const { miner, extraData, timestamp } = await rpc("eth_getBlockByNumber", "latest");
      blocks.push([
        miner,
        Number(`${(decodeRlp(extraData) as any)[3]}`.replace(/^0x$/, "0")),
        Number(timestamp),
      ]);
    }
    return blocks;
  }
  return { rpc, mine, validators: validatorControls(simulator) };
}

describe("outages in the simulator", () => {
  for (const name of ["qbft-voting", "ibft2-voting", "qbft-transitions"]) {
    it(`reproduce every header of ${name}`, async () => {
      const { genesis, blocks, privateKeys, format } = ownVector(`besu/chain-${name}.json`);
      const { rpc, validators } = await start({}, { genesis, validatorKeys: Object.values(privateKeys) });
      const namespace = format === "qbft" ? "qbft" : "ibft";
      let previous = genesis.coinbase;
      for (const { header, hash, sealHash, round, vote, validators: set } of blocks) {
        const turn = Math.max(
          0,
          set.findIndex((member: string) => member > previous),
        );
        const absent = Array.from({ length: round }, (_, missed) => set[(turn + missed) % set.length]);
        if (vote) await rpc(`${namespace}_proposeValidatorVote`, vote.address, vote.add, header.miner);
        // Only the proposers are away, and only for their own rounds: two at once would be too many.
        for (const [missed, proposer] of absent.entries()) {
          await validators.partition([proposer]);
          await validators.wait(missed > 0 ? 8 : format === "qbft" ? 2 + 3 : 3);
        }
        await validators.heal();
        // These headers are dated as by QBFT's timers, which start a period later than IBFT 2.0's.
        if (format === "ibft2") await rpc("evm_setNextBlockTimestamp", header.timestamp);
        await rpc("evm_mine");
        if (vote) await rpc(`${namespace}_discardValidatorVote`, vote.address);

        const block = await rpc("eth_getBlockByNumber", "latest");
        expect(block).to.deep.include({ ...header, extraData: block.extraData, hash });
        const extra = decodeRlp(block.extraData) as any[];
        expect(extra.slice(0, 4)).to.deep.equal((decodeRlp(header.extraData) as any[]).slice(0, 4));
        const signers = extra[4].map((seal: string) => recoverAddress(sealHash, seal).toLowerCase());
        expect(set).to.include.members(signers);
        expect(signers.length).to.be.at.least((2 * set.length) / 3);
        previous = header.miner;
      }
    });
  }

  it("cost a round for each turn of an absent proposer", async () => {
    const { mine, validators } = await start();
    await validators.offline(B);
    expect(await mine(5)).to.deep.equal([
      [A, 0, 2],
      [C, 1, 8],
      [D, 0, 10],
      [A, 0, 12],
      [C, 1, 18],
    ]);
    expect(await validators.health()).to.deep.include({ isLive: true, margin: 0, available: [A, C, D] });
  });

  it("include rounds lost to a longer period that only the header rule knows of, before Besu 26.4.0", async () => {
    const transitions = { qbft: [{ block: 7, blockperiodseconds: 7 }] };
    const { mine } = await start({ londonBlock: 0, shanghaiTime: 0, transitions }, { besuVersion: "26.2.0" });
    // Block 4 is proposed at 8 s and at 12 s, and must not be dated before 6 + 7 s.
    expect((await mine(5)).slice(2)).to.deep.equal([
      [C, 0, 6],
      [B, 2, 20],
      [A, 2, 34],
    ]);
  });

  it("stop the chain at once when the quorum is lost", async () => {
    const { rpc, validators } = await start();
    await validators.offline(B, D);
    const { message, cause } = await rejectionOf(rpc("eth_sendTransaction", { from: ALICE, to: BOB }));
    expect(cause.code).to.equal("CHAIN_HALTED");
    expect(message).to.include(`needs 3 seals, and only 2 are online. Offline: ${B}, ${D}.`);
    expect(await validators.wait(86_400)).to.equal(0);
    expect(await validators.health()).to.deep.include({
      isLive: false,
      margin: -1,
      rounds: { [A]: 14, [C]: 14 },
    });
  });

  describe("of an hour", () => {
    // The survivors enter round r at 2 + 4 × (2^r − 1) s. At 3,600 s they are in round 9, which ends at 4,094 s.
    async function afterOutage() {
      const chain = await start();
      await chain.validators.offline(C, D);
      await chain.rpc("evm_increaseTime", 3600);
      await chain.validators.online(C, D);
      return chain;
    }

    it("leave those that come back waiting on the others' timers", async () => {
      // C and D reach round 10 at 3,600 + 4 × (2^10 − 1) s, while A and B are still in it. It is C's to propose.
      expect(await (await afterOutage()).mine(2)).to.deep.equal([
        [C, 10, 7692],
        [D, 0, 7694],
      ]);
    });

    it("end at once if all are restarted", async () => {
      const { mine, validators } = await afterOutage();
      await validators.restart(...ALL);
      expect(await mine()).to.deep.equal([[A, 0, 3600]]);
    });

    it("end soon if a quorum is restarted", async () => {
      const { mine, validators } = await afterOutage();
      await validators.restart(B);
      expect(await mine()).to.deep.equal([[B, 1, 3604]]);
    });

    it("are taken back by a snapshot", async () => {
      const { rpc, mine, validators } = await afterOutage();
      const id = await rpc("evm_snapshot");
      await validators.restart(...ALL);
      await mine();
      await rpc("evm_revert", id);
      expect((await validators.health()).nextBlock).to.deep.equal({
        proposer: C,
        round: 10,
        timestamp: 7692,
      });
    });
  });

  it("let the larger side of a partition go on, and stop an even split", async () => {
    const { mine, validators } = await start();
    await validators.partition([A]);
    expect(await mine()).to.deep.equal([[B, 1, 6]]);
    await validators.partition([A, B], [C, D]);
    expect((await validators.health()).haltReason).to.include("the partition leaves at most 2");
    await validators.wait(10);
    await validators.heal();
    // Round 0 began at 8 s and round 1 at 12 s. Those announcements were lost, so all meet in round 2.
    expect(await mine()).to.deep.equal([[A, 2, 20]]);
  });

  it("bear one slow validator, which loses only its own turns", async () => {
    const { mine, validators } = await start();
    await validators.slow(B, 5);
    expect(await mine(3)).to.deep.equal([
      [A, 0, 2],
      [C, 1, 8],
      [D, 0, 10],
    ]);
  });

  it("get through slowness everywhere once the timers have doubled enough", async () => {
    const { mine, validators } = await start();
    for (const validator of ALL) await validators.slow(validator, 3);
    // Four hops of 6 to 6.6 s do not fit round 2's 16 s, and do fit round 3's 32 s.
    expect((await mine())[0]![1]).to.equal(3);
  });

  describe("with an empty-block period", () => {
    const qbft = { emptyblockperiodseconds: 60 };

    it("still bring an empty block after period and timeout, from the next proposer, before Besu 26.6.0", async () => {
      expect(await (await start({ qbft }, { besuVersion: "26.5.0" })).mine(2)).to.deep.equal([
        [B, 1, 6],
        [D, 1, 12],
      ]);
    });

    it("make every validator wait from 26.6.0 on, so that each has its turn", async () => {
      expect(await (await start({ qbft }, { besuVersion: "26.6.0" })).mine(2)).to.deep.equal([
        [A, 0, 60],
        [B, 0, 120],
      ]);
    });

    for (const [besuVersion, withTransaction, withVote] of [
      ["26.8.0", 64, 60],
      ["26.8.1", 6, 2],
    ] as const) {
      it(`end after ${withTransaction} s on ${besuVersion}, for a transaction on an absent proposer's turn`, async () => {
        const { rpc, validators } = await start({ qbft }, { besuVersion });
        await validators.offline(A);
        await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
        expect(Number((await rpc("eth_getBlockByNumber", "latest")).timestamp)).to.equal(withTransaction);
      });

      it(`end after ${withVote} s on ${besuVersion}, for the proposer's vote`, async () => {
        const { rpc, mine } = await start({ qbft }, { besuVersion });
        await rpc("qbft_proposeValidatorVote", BOB, true, A);
        expect(await mine()).to.deep.equal([[A, 0, withVote]]);
      });
    }

    it("hold back a lone validator until a transaction comes", async () => {
      const extraData = encodeRlp([ZeroHash, [A], [], "0x", []]);
      const { rpc, mine, validators } = await start(
        {},
        { genesis: genesisWith({ berlinBlock: 0, qbft }, { extraData }) },
      );
      expect(await mine()).to.deep.equal([[A, 0, 60]]);
      expect(await validators.wait(11)).to.equal(0);
      await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
      expect(Number((await rpc("eth_getBlockByNumber", "latest")).timestamp)).to.equal(72);
    });
  });

  it("leave one chain with rising times, whatever the schedule of faults", () => {
    const some = fc.subarray(ALL);
    const step = fc.oneof(
      fc.tuple(fc.constantFrom("quorate_setOffline", "quorate_setOnline", "quorate_restart"), some),
      fc.tuple(fc.constant("quorate_setSlow"), some, fc.constantFrom(0, 0.4, 3)),
      fc.tuple(
        fc.constant("quorate_partition"),
        some.map((group) => [group]),
      ),
      fc.tuple(fc.constant("quorate_wait"), fc.nat(15)),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 25, size: "max" }), async (steps) => {
        const { rpc, validators } = await start();
        const seen: any[] = [await rpc("eth_getBlockByNumber", 0)];
        for (const [method, ...params] of [
          ...steps,
          ["quorate_heal"],
          ["quorate_setOnline", ALL],
          ["evm_mine"],
        ]) {
          await rpc(method as string, ...params);
          expect((await rpc("eth_getBlockByNumber", seen.length - 1)).hash).to.equal(seen.at(-1).hash);
          for (let block; (block = await rpc("eth_getBlockByNumber", seen.length)); seen.push(block)) {
            expect(block.parentHash).to.equal(seen.at(-1).hash);
            expect(block.timestamp - seen.at(-1).timestamp).to.be.at.least(2);
          }
        }
        expect((await validators.health()).margin).to.equal(1);
      }),
      { seed: 7, numRuns: 60 },
    );
  });

  it("hash long quiet runs as full headers hash", async () => {
    const { rpc, validators } = await start();
    await validators.offline(C);
    await rpc("hardhat_mine", 66_000);
    const text = (block: any, keys: string) => keys.split(" ").map((key) => block[key]);
    // Around each point where the number or the timestamp gains a byte.
    for (const number of [66_000, 65_536, 65_535, 19_661, 19_660, 1000, 257, 256, 255, 129, 128, 127]) {
      const block = await rpc("eth_getBlockByNumber", number);
      const header = [
        ...text(block, "parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom"),
        ...text(block, "difficulty number gasLimit gasUsed timestamp").map((value) => toBeArray(value)),
        ...[encodeRlp([ZeroHash, ALL, [], "0x", []]), block.mixHash, block.nonce],
      ];
      expect(block.hash, `block ${number}`).to.equal(keccak256(encodeRlp(header)));
    }
  });

  describe("under another proposer policy", () => {
    const proposers = async (options: SimulatorOptions, count: number) =>
      (await (await start({}, options)).mine(count)).map(([proposer]) => proposer);

    it("keep a sticky proposer until it is away", async () => {
      const { mine, validators } = await start({}, { proposerPolicy: stickyProposer });
      await mine();
      await validators.offline(A);
      expect(await mine(2)).to.deep.equal([
        [B, 1, 8],
        [B, 0, 10],
      ]);
    });

    it("draw the same proposers from the same seed", async () => {
      const draws = (seed: number) => proposers({ proposerPolicy: randomProposer(seed) }, 40);
      const first = await draws(1);
      expect(first)
        .to.deep.equal(await draws(1))
        .and.not.deep.equal(await draws(2));
      expect(new Set(first)).to.have.all.keys(ALL);
    });

    it("follow the caller's own, and refuse a stranger", async () => {
      expect(
        await proposers({ proposerPolicy: ({ validators, blockNumber }) => validators.at(-blockNumber)! }, 2),
      ).to.deep.equal([D, C]);
      expect((await rejectionOf(proposers({ proposerPolicy: () => ALICE as any }, 1))).cause.code).to.equal(
        "BAD_PROPOSER",
      );
    });
  });
});
