import { expect } from "chai";
import {
  decodeRlp,
  encodeRlp,
  keccak256,
  recoverAddress,
  toBeArray,
  toBeHex,
  toQuantity,
  ZeroAddress,
} from "ethers";

import { ALICE, BOB, genesisWith, rejectionOf, type Rpc, startRpc, STRANGER } from "../support/simulator";
import { itWithVector, ownVector } from "../support/vectors";

const validator = (number: number) => toBeHex(number, 20);
const CONTRACT = validator(0x8888);
const LIST_START = BigInt(keccak256(toBeHex(0, 32)));

async function mine(rpc: Rpc, count = 1) {
  const blocks = [];
  while (blocks.length < count) {
    await rpc("evm_mine");
    blocks.push(await rpc("eth_getBlockByNumber", "latest", false));
  }
  return blocks;
}

/** A genesis whose contract returns the array at slot 0, or runs `code` if that is given. */
function contractGenesis(validators: string[], code?: string, config: object = { londonBlock: 0 }) {
  const listCode = ownVector("besu/chain-qbft-transitions.json").genesis.alloc[CONTRACT].code;
  const elements = validators.map((address, index) => [toBeHex(LIST_START + BigInt(index)), address]);
  const storage = { "0x0": toBeHex(validators.length), ...Object.fromEntries(elements) };
  return genesisWith(
    { ...config, qbft: { validatorcontractaddress: CONTRACT } },
    { alloc: { [CONTRACT]: { code: code ?? listCode, storage } } },
  );
}

describe("simulated blocks", () => {
  describe("against derived chains", () => {
    for (const name of ["qbft-voting", "ibft2-voting", "qbft-transitions"]) {
      it(`match ${name} for as long as it has no vote and no missed round`, async () => {
        const { genesis, genesisHash, blocks, privateKeys } = ownVector(`besu/chain-${name}.json`);
        const rpc = await startRpc({ genesis, validatorKeys: Object.values(privateKeys) });
        expect((await rpc("eth_getBlockByNumber", "0x0", false)).hash).to.equal(genesisHash);

        const end = blocks.findIndex(({ round, vote }: any) => round > 0 || vote !== null);
        const quiet = end < 0 ? blocks : blocks.slice(0, end);
        expect(quiet).to.not.have.length(0);
        for (const { header, hash, sealHash, validators } of quiet) {
          const [block] = await mine(rpc);
          expect(block).to.deep.include({ ...header, extraData: block.extraData, hash });
          const seals = (decodeRlp(block.extraData) as any)[4] as string[];
          expect(seals.map((seal) => recoverAddress(sealHash, seal).toLowerCase())).to.have.members(
            validators,
          );
        }
      });
    }

    itWithVector(
      "boot every genesis, whatever its engine, with its hash",
      "besu/genesis.json",
      async (vectors) => {
        for (const { name, genesis, hash, stateRoot } of vectors) {
          const rpc = await startRpc({ genesis });
          expect(await rpc("eth_getBlockByNumber", "earliest", false), name).to.include({ hash, stateRoot });
        }
      },
    );
  });

  it("have the same hashes with and without seals, and can be found by them", async () => {
    const { genesis, privateKeys } = ownVector("besu/chain-qbft-voting.json");
    const rpc = await startRpc({ genesis });
    const bare = await mine(rpc, 2);
    const sealed = await mine(await startRpc({ genesis, validatorKeys: Object.values(privateKeys) }), 2);
    expect(bare[1].extraData).to.not.equal(sealed[1].extraData);
    expect(bare[1].hash).to.equal(sealed[1].hash);
    expect(await rpc("eth_getBlockByHash", sealed[0].hash, false)).to.deep.equal(bare[0]);
  });

  it("report the size of their RLP", async () => {
    const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0 }) });
    const raw = await rpc(
      "eth_getRawTransactionByHash",
      await rpc("eth_sendTransaction", { from: ALICE, to: BOB }),
    );
    const block = await rpc("eth_getBlockByNumber", "latest", false);
    const strings = (keys: string) => keys.split(" ").map((key) => block[key]);
    const header = [
      ...strings("parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom"),
      ...strings("difficulty number gasLimit gasUsed timestamp").map((value) => toBeArray(value)),
      ...strings("extraData mixHash nonce"),
    ];
    expect(keccak256(encodeRlp(header))).to.equal(block.hash);
    expect(Number(block.size)).to.equal(encodeRlp([header, [decodeRlp(raw)], []]).length / 2 - 1);
  });

  describe("fees and rewards", () => {
    it("pay the reward for empty blocks, and the tip, to the mining beneficiary", async () => {
      const qbft = { blockreward: "500", miningbeneficiary: STRANGER };
      const rpc = await startRpc({ genesis: genesisWith({ londonBlock: 0, qbft }) });
      await mine(rpc, 2);
      await rpc("eth_sendTransaction", { from: ALICE, to: BOB, maxPriorityFeePerGas: "0x3" });
      expect(BigInt(await rpc("eth_getBalance", STRANGER))).to.equal(3n * 500n + 21_000n * 3n);
      expect(await rpc("eth_getBalance", validator(1))).to.equal("0x0");
    });

    it("follow a transition of the reward", async () => {
      const transitions = { qbft: [{ block: 2, blockreward: "7" }] };
      const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0, transitions }) });
      await mine(rpc, 2);
      expect(await rpc("eth_getBalance", validator(1))).to.equal("0x0");
      expect(await rpc("eth_getBalance", validator(2))).to.equal("0x7");
    });

    it("double the gas limit and start the base fee when London comes late", async () => {
      const blocks = await mine(
        await startRpc({ genesis: genesisWith({ berlinBlock: 0, londonBlock: 2 }) }),
        3,
      );
      expect(blocks.map(({ gasLimit }) => Number(gasLimit))).to.deep.equal([30e6, 60e6, 60e6]);
      expect(blocks.map(({ baseFeePerGas }) => baseFeePerGas)).to.deep.equal([
        undefined,
        toQuantity(1e9),
        toQuantity(875e6),
      ]);
    });

    for (const [name, config, baseFee] of [
      ["zeroBaseFee", { londonBlock: 0, zeroBaseFee: true }, "0x0"],
      ["fixedBaseFee", { londonBlock: 0, fixedBaseFee: true }, "0x3e8"],
      ["Shanghai with no londonBlock", { shanghaiTime: 0 }, "0x0"],
    ] as const) {
      it(`hold the base fee at ${Number(baseFee)} under ${name}`, async () => {
        const rpc = await startRpc({ genesis: genesisWith(config) });
        expect((await mine(rpc, 2)).map(({ baseFeePerGas }) => baseFeePerGas)).to.deep.equal([
          baseFee,
          baseFee,
        ]);
        expect(await rpc("eth_gasPrice")).to.equal(baseFee);
      });
    }
  });

  describe("forks", () => {
    const PUSH0 = { to: STRANGER, from: ALICE };
    const withPush0 = (config: object) => genesisWith(config, { alloc: { [STRANGER]: { code: "0x5f00" } } });

    it("name an opcode that the fork lacks, until the clock brings it", async () => {
      const rpc = await startRpc({ genesis: withPush0({ londonBlock: 0, shanghaiTime: 100 }) });
      const { message } = await rejectionOf(rpc("eth_call", PUSH0));
      expect(message).to.include(`${STRANGER}, PUSH0 needs Shanghai, and the chain runs London`);
      expect(message).to.include('evmVersion "london"');
      await rpc("evm_mine", 100);
      expect(await rpc("eth_call", PUSH0)).to.equal("0x");
      expect(await rpc("eth_getBlockByNumber", "latest", false)).to.have.property("withdrawalsRoot");
      expect((await rejectionOf(rpc("eth_call", PUSH0, "0x0"))).message).to.include("PUSH0");
    });

    it("apply contractSizeLimit", async () => {
      const deploy = async (size: number) => {
        const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0, contractSizeLimit: 30_000 }) });
        return rpc("eth_sendTransaction", { from: ALICE, data: `0x61${toBeHex(size, 2).slice(2)}6000f3` });
      };
      expect(await deploy(30_000)).to.have.length(66);
      expect((await rejectionOf(deploy(30_001))).message).to.include("contractSizeLimit");
    });

    it("refuse transactions before Byzantium, and types that the fork lacks", async () => {
      const early = await startRpc({ genesis: genesisWith({ homesteadBlock: 0 }) });
      expect((await rejectionOf(early("eth_sendTransaction", PUSH0))).message).to.include("byzantiumBlock");
      const berlin = await startRpc({ genesis: genesisWith({ berlinBlock: 0 }) });
      const { message } = await rejectionOf(berlin("eth_sendTransaction", { ...PUSH0, maxFeePerGas: "0x1" }));
      expect(message).to.include("type 2 transaction needs London");
    });
  });

  describe("contract mode", () => {
    const miners = async (rpc: Rpc, count: number) =>
      (await mine(rpc, count)).map(({ miner }) => Number(miner));

    it("sorts the contract's answer and takes a change from the next block", async () => {
      const rpc = await startRpc({ genesis: contractGenesis([30, 10, 20].map(validator)) });
      expect(await miners(rpc, 4)).to.deep.equal([10, 20, 30, 10]);
      await rpc("hardhat_setStorageAt", CONTRACT, toQuantity(LIST_START), toBeHex(15, 32));
      expect(await miners(rpc, 3)).to.deep.equal([15, 20, 10]);
      expect(await rpc("qbft_getValidatorsByBlockNumber", "0x1")).to.deep.equal([10, 20, 30].map(validator));
    });

    it("asks again at every block if the contract reads the block", async () => {
      // Returns [address(block.number + 1)].
      const rpc = await startRpc({
        genesis: contractGenesis([], "0x602060005260016020524360010160405260606000f3"),
      });
      expect(await miners(rpc, 3)).to.deep.equal([1, 2, 3]);
    });

    it("keeps picking a repeated validator once it has proposed", async () => {
      const rpc = await startRpc({ genesis: contractGenesis([1, 2, 2, 3].map(validator)) });
      expect(await miners(rpc, 4)).to.deep.equal([1, 2, 2, 2]);
    });

    it("loses a round to the zero address", async () => {
      const rpc = await startRpc({ genesis: contractGenesis([ZeroAddress, ...[1, 2, 3].map(validator)]) });
      const blocks = await mine(rpc, 4);
      expect(blocks.map(({ timestamp }) => Number(timestamp))).to.deep.equal([2, 4, 6, 12]);
      expect(blocks.map(({ extraData }) => (decodeRlp(extraData) as any)[3])).to.deep.equal([
        "0x",
        "0x",
        "0x",
        "0x01",
      ]);
    });

    for (const [fault, genesis, cause] of [
      ["no code", () => contractGenesis([], "0x"), "There is no code at"],
      ["an empty list", () => contractGenesis([]), "returns no validators"],
      ["a revert", () => contractGenesis([], "0x60006000fd"), "reverted without a reason"],
      ["no answer", () => contractGenesis([], "0x00"), "returned no data"],
      [
        "a list longer than its data",
        () => contractGenesis([], "0x6020600052600960205260406000f3"),
        "not an address[]",
      ],
      ["a later fork's opcode", () => contractGenesis([], "0x5f"), "PUSH0 needs Shanghai"],
      ["too many repeats", () => contractGenesis([1, 1, 1, 2].map(validator)), "needs 3 seals, and only 2"],
    ] as const) {
      it(`halts on ${fault}, and still answers questions`, async () => {
        const rpc = await startRpc({ genesis: genesis() });
        const error = await rejectionOf(rpc("evm_mine"));
        expect(error.cause.code).to.equal("CHAIN_HALTED");
        expect(error.message).to.include("after block 0").and.include(cause);
        expect(await rpc("eth_getBalance", ALICE, "pending")).to.equal(toQuantity(10n ** 22n));
      });
    }

    it("does not fall back on the last set when the contract breaks", async () => {
      const rpc = await startRpc({ genesis: contractGenesis([validator(1)]) });
      await mine(rpc, 2);
      await rpc("hardhat_setCode", CONTRACT, "0xfe");
      const { message } = await rejectionOf(rpc("eth_sendTransaction", { from: ALICE, to: BOB }));
      expect(message).to.include("no block after block 2");
      expect(await rpc("eth_pendingTransactions")).to.deep.equal([]);
    });

    it("halts at a mode switch that is read as a timestamp", async () => {
      const { alloc } = contractGenesis([validator(1)]);
      const qbft = [{ block: 5, validatorselectionmode: "contract", validatorcontractaddress: CONTRACT }];
      const genesis = genesisWith({ londonBlock: 0, shanghaiTime: 0, transitions: { qbft } }, { alloc });
      const rpc = await startRpc({ genesis });
      await mine(rpc, 2);
      expect((await rejectionOf(rpc("evm_mine"))).message).to.include("reads as a timestamp");
    });
  });

  it("boots a genesis for another engine, and says why it makes no block", async () => {
    const rpc = await startRpc({ genesis: { ...genesisWith({}), config: { ethash: {}, berlinBlock: 0 } } });
    expect(await rpc("eth_getBalance", ALICE)).to.equal(toQuantity(10n ** 22n));
    expect((await rejectionOf(rpc("evm_mine"))).cause.code).to.equal("ENGINE_UNSUPPORTED");
  });
});
