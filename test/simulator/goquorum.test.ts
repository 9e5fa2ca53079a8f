import { expect } from "chai";
import {
  concat,
  dataSlice,
  decodeRlp,
  encodeRlp,
  keccak256,
  recoverAddress,
  toBeArray,
  toBeHex,
  Wallet,
  ZeroHash,
} from "ethers";

import { ALICE, BOB, genesisWith, rejectionOf, type Rpc, startRpc } from "../support/simulator";
import { itWithVector } from "../support/vectors";

const validators = (count: number) => Array.from({ length: count }, (_, index) => toBeHex(index + 1, 20));
const [A, B, C, D, E] = validators(5);

function goQuorum(qbft: object, members = validators(4), config: object = {}) {
  const extraData = encodeRlp([ZeroHash, members, [], "0x", []]);
  return startRpc({
    genesis: genesisWith({ isQuorum: true, byzantiumBlock: 0, qbft, ...config }, { extraData }),
  });
}

async function mine(rpc: Rpc, count: number) {
  const blocks = [];
  while (blocks.length < count) {
    await rpc("evm_mine");
    const { Author } = await rpc("istanbul_getSignersFromBlock");
    blocks.push([Author, Number((await rpc("eth_getBlockByNumber", "latest")).timestamp)]);
  }
  return blocks;
}

describe("a GoQuorum genesis in the simulator", () => {
  it("keeps a sticky proposer until it misses a round", async () => {
    const rpc = await goQuorum({ policy: 1 });
    expect(await mine(rpc, 2)).to.deep.equal([
      [A, 2],
      [A, 4],
    ]);
    await rpc("quorate_setOffline", A);
    // B's first block keeps the time at which it was built, and the lost round shows in the next.
    expect(await mine(rpc, 2)).to.deep.equal([
      [B, 6],
      [B, 10],
    ]);
  });

  it("needs 2F + 1 of six until the transition back to two thirds", async () => {
    const transitions = [
      { block: 0, "2FPlus1Enabled": true },
      { block: 3, "2FPlus1Enabled": false },
    ];
    const rpc = await goQuorum({}, validators(6), { transitions });
    await rpc("quorate_setOffline", validators(6).slice(3));
    await mine(rpc, 2);
    expect((await rejectionOf(rpc("evm_mine"))).message).to.include("needs 4 seals, and only 3 are online");
  });

  it("stops doubling the timeout at its cap, and pulls returning validators forward", async () => {
    const rpc = await goQuorum({ maxRequestTimeoutSeconds: 10 });
    await rpc("quorate_setOffline", [C, D]);
    await rpc("quorate_wait", 1000);
    // Rounds of 4 and 8 s, then of 10 s from 14 s on.
    expect((await rpc("quorate_health")).rounds).to.deep.equal({ [A!]: 100, [B!]: 100 });
    await rpc("quorate_setOnline", [C, D]);
    expect(await mine(rpc, 2)).to.deep.equal([
      [B, 2],
      [C, 1004],
    ]);
  });

  it("makes no empty block until the empty-block period is over", async () => {
    const rpc = await goQuorum({ emptyblockperiodseconds: 60 });
    expect(await mine(rpc, 1)).to.deep.equal([[A, 60]]);
    await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    expect(Number((await rpc("eth_getBlockByNumber", "latest")).timestamp)).to.equal(62);
  });

  it("refuses a gas price", async () => {
    const rpc = await goQuorum({});
    const { message } = await rejectionOf(rpc("eth_sendTransaction", { from: ALICE, to: BOB, gasPrice: 1 }));
    expect(message).to.include("enableGasPriceBlock");
  });

  it("votes through the istanbul_ methods, and has none of Besu's", async () => {
    const rpc = await goQuorum({ epochlength: 50 });
    expect(await rpc("istanbul_propose", E, true)).to.equal(null);
    expect(await rpc("istanbul_candidates")).to.deep.equal({ [E!]: true });
    await mine(rpc, 2);
    const { hash } = await rpc("eth_getBlockByNumber", "latest");
    expect(await rpc("istanbul_getSnapshotAtHash", hash)).to.deep.equal({
      ...{ epoch: 50, number: 2, hash, validators: [A, B, C, D], policy: 0 },
      votes: [A, B].map((validator, index) => ({ validator, block: index + 1, address: E, authorize: true })),
      tally: { [E!]: { authorize: true, votes: 2 } },
    });
    await mine(rpc, 1);
    expect(await rpc("istanbul_getValidators")).to.deep.equal([A, B, C, D, E]);
    expect(await rpc("istanbul_getValidatorsAtHash", hash)).to.deep.equal([A, B, C, D]);
    expect(await rpc("istanbul_discard", E)).to.equal(null);
    expect(await rpc("istanbul_candidates")).to.deep.equal({});
    expect([await rpc("istanbul_nodeAddress"), await rpc("istanbul_isValidator")]).to.deep.equal([A, true]);
    const sealerActivity = { [A!]: 1, [B!]: 1, [C!]: 0, [D!]: 0, [E!]: 0 };
    expect(await rpc("istanbul_status")).to.deep.equal({ sealerActivity, numBlocks: 2 });
    expect((await rejectionOf(rpc("istanbul_getSnapshot", "0x9"))).message).to.equal("unknown block");
    expect((await rejectionOf(rpc("qbft_getPendingVotes"))).code).to.equal(-32601);
  });

  describe("for IBFT 1", () => {
    itWithVector(
      "has the proposers of a real chain",
      "besu/chain-goquorum-ibft1.json",
      async ({ genesis, genesisHash, blocks }) => {
        // The file hands over to Besu's QBFT later on. Its config is not part of the hash.
        const rpc = await startRpc({
          genesis: { ...genesis, config: { ...genesis.config, qbft: undefined } },
        });
        expect((await rpc("eth_getBlockByNumber", 0)).hash).to.equal(genesisHash);
        const proposers = (await mine(rpc, blocks.length)).map(([proposer]) => proposer);
        expect(proposers).to.deep.equal(blocks.map(({ proposer }: any) => proposer));
      },
    );

    it("puts a vote in the coinbase, and seals as proposer and as committer", async () => {
      const { address, privateKey } = new Wallet(toBeHex(1, 32));
      const extraData = (proposerSeal: string, seals: string[]) =>
        concat([ZeroHash, encodeRlp([[address], proposerSeal, seals])]);
      const genesis = {
        ...genesisWith({}),
        config: { chainId: 10, istanbul: { epoch: 100 } },
        extraData: extraData("0x", []),
      };
      const rpc = await startRpc({ genesis, validatorKeys: [privateKey] });
      await rpc("istanbul_propose", E, true);
      await rpc("evm_mine");

      const block = await rpc("eth_getBlockByNumber", "latest");
      expect(block).to.include({ miner: E, nonce: "0xffffffffffffffff" });
      const [, proposerSeal, [seal]] = decodeRlp(dataSlice(block.extraData, 32)) as any;
      const fields = (keys: string) => keys.split(" ").map((key) => block[key]);
      const hashWith = (extra: string) =>
        keccak256(
          encodeRlp([
            ...fields("parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom"),
            ...fields("difficulty number gasLimit gasUsed timestamp").map((value) => toBeArray(value)),
            ...[extra, block.mixHash, block.nonce],
          ]),
        );
      expect(block.hash).to.equal(hashWith(extraData(proposerSeal, [])));
      expect(recoverAddress(keccak256(hashWith(extraData("0x", []))), proposerSeal)).to.equal(address);
      expect(recoverAddress(keccak256(concat([block.hash, "0x02"])), seal)).to.equal(address);
    });
  });
});
