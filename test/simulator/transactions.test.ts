import { verifyMerkleProof } from "@ethereumjs/mpt";
import { expect } from "chai";
import { decodeRlp, getBytes, hexlify, keccak256, toBeHex, toQuantity, Transaction, Wallet } from "ethers";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import {
  ALICE,
  BOB,
  CAROL,
  deployWorkbench,
  genesisWith,
  rejectionOf,
  startRpc,
  STRANGER,
} from "../support/simulator";

const market = () => startRpc({ genesis: genesisWith({ londonBlock: 0, pragueTime: 0 }) });
const transfer = { from: ALICE, to: BOB, value: "0x1" };

describe("simulated transactions", () => {
  for (const [type, fields] of [
    [0, { gasPrice: "0x77359400" }],
    [1, { gasPrice: "0x77359400", accessList: [{ address: BOB, storageKeys: [toBeHex(1, 32)] }] }],
    [2, {}],
  ] as const) {
    it(`signs type ${type} so that ethers recovers the sender`, async () => {
      const rpc = await market();
      const hash = await rpc("eth_sendTransaction", { ...transfer, ...fields });
      const parsed = Transaction.from(await rpc("eth_getRawTransactionByHash", hash));
      expect([parsed.hash, parsed.type, parsed.from?.toLowerCase()]).to.deep.equal([hash, type, ALICE]);
      expect(await rpc("eth_getTransactionByHash", hash)).to.include({
        type: toQuantity(type),
        chainId: "0x539",
      });
    });

    it(`sends type ${type} as an impersonated account`, async () => {
      const rpc = await market();
      await rpc("hardhat_setBalance", STRANGER, toQuantity(10n ** 18n));
      await rpc("hardhat_impersonateAccount", STRANGER);
      const hash = await rpc("eth_sendTransaction", { ...transfer, ...fields, from: STRANGER });
      expect(await rpc("eth_getTransactionReceipt", hash)).to.include({
        from: STRANGER,
        status: "0x1",
        type: toQuantity(type),
      });
      expect(await rpc("hardhat_stopImpersonatingAccount", STRANGER)).to.equal(true);
      const { message } = await rejectionOf(rpc("eth_sendTransaction", { ...transfer, from: STRANGER }));
      expect(message).to.include("hardhat_impersonateAccount");
    });
  }

  it("signs each of a run of like transactions as ethers does", async () => {
    const rpc = await market();
    const usual = { type: 2, to: BOB, gasLimit: 90_000, maxFeePerGas: 3e9, maxPriorityFeePerGas: 1 };
    const legacy = { type: 0, to: BOB, gasLimit: 90_000, gasPrice: 3e9 };
    const changes = [
      { to: CAROL, value: 7, data: "0x1200" },
      { gasLimit: 90_001 },
      { maxFeePerGas: 4e9 },
      { maxPriorityFeePerGas: 2 },
      { accessList: [{ address: BOB, storageKeys: [] }] },
      { to: undefined },
    ];
    const run = [...changes.flatMap((change) => [usual, { ...usual, ...change }]), usual, legacy, legacy];
    for (const [nonce, fields] of run.entries()) {
      const hash = await rpc("eth_sendTransaction", { from: ALICE, ...fields });
      const signed = await new Wallet(DEV_PRIVATE_KEYS[0]).signTransaction({
        chainId: 1337,
        nonce,
        ...fields,
      });
      expect(await rpc("eth_getRawTransactionByHash", hash), `nonce ${nonce}`).to.equal(signed);
    }
  });

  it("delegates an account with a type 4 transaction", async () => {
    const rpc = await startRpc();
    const { address, tx } = await deployWorkbench(rpc);
    const { signature } = await new Wallet(DEV_PRIVATE_KEYS[1]!).authorize({
      address,
      nonce: 0,
      chainId: 1337,
    });
    const [yParity, r, s] = [signature.yParity, signature.r, signature.s].map(toQuantity);
    const authorizationList = [{ chainId: "0x539", address, nonce: "0x0", yParity, r, s }];
    const hash = await rpc("eth_sendTransaction", { ...tx("store", 1, 9), to: BOB, authorizationList });
    expect((await rpc("eth_getTransactionByHash", hash)).authorizationList).to.deep.equal(authorizationList);
    expect(Number(await rpc("eth_call", { ...tx("values", 1), to: BOB }))).to.equal(9);
    expect(await rpc("eth_sendTransaction", { from: BOB, to: ALICE })).to.have.length(66);
  });

  it("impersonates a contract, which keeps its code and can call itself", async () => {
    const rpc = await startRpc();
    const { address, tx } = await deployWorkbench(rpc);
    await rpc("hardhat_impersonateAccount", address);
    const hash = await rpc("eth_sendTransaction", { ...tx("store", 1, 2), from: address });
    expect((await rpc("eth_getTransactionReceipt", hash)).logs[0].topics[1]).to.equal(toBeHex(address, 32));
    expect(Number(await rpc("eth_call", { ...tx("values", 1), from: address }))).to.equal(2);
  });

  it("gives like transactions of two impersonated senders different hashes", async () => {
    const rpc = await startRpc();
    const hashes = new Set();
    for (const from of [STRANGER, toBeHex(0, 20)]) {
      await rpc("hardhat_impersonateAccount", from);
      hashes.add(await rpc("eth_sendTransaction", { from, to: BOB }));
    }
    expect(hashes.size).to.equal(2);
  });

  describe("that fail", () => {
    for (const [kind, code, text] of [
      [0, 3, "reverted with reason string 'not today'"],
      [1, 3, "reverted with an unrecognized custom error (return data: 0x"],
      [2, 3, "reverted with panic code 0x12 (division by zero)"],
      [3, 3, "reverted without a reason string"],
      [4, -32000, "invalid opcode"],
    ] as const) {
      it(`are mined and then thrown: ${text}`, async () => {
        const rpc = await startRpc();
        const { tx } = await deployWorkbench(rpc);
        const error = await rejectionOf(rpc("eth_sendTransaction", tx("fail", kind)));
        expect(error.code).to.equal(code);
        expect(error.message).to.include(text);
        expect(await rpc("eth_getTransactionReceipt", error.transactionHash)).to.deep.include({
          status: "0x0",
          logs: [],
        });
        for (const method of ["eth_call", "eth_estimateGas"]) {
          expect(await rejectionOf(rpc(method, tx("fail", kind)))).to.include({
            code,
            data: error.data,
            message: error.message,
          });
        }
      });
    }

    it("name a missing opcode that a caller turned into a bare revert", async () => {
      const genesis = genesisWith(
        { berlinBlock: 0 },
        { alloc: { [STRANGER]: { code: "0x6000600060005e" } } },
      );
      const rpc = await startRpc({ genesis });
      const { tx } = await deployWorkbench(rpc);
      const { message } = await rejectionOf(rpc("eth_call", tx("relay", STRANGER, "0x")));
      expect(message).to.include(`${STRANGER}, MCOPY needs Cancun`);
    });

    it("leave the simulator usable after the KZG precompile, which it lacks", async () => {
      const rpc = await startRpc();
      const error = await rejectionOf(rpc("eth_sendTransaction", { from: ALICE, to: toBeHex(10, 20) }));
      expect(error.cause.code).to.equal("BLOBS_UNSUPPORTED");
      await rpc("eth_sendTransaction", transfer);
      expect(await rpc("eth_getTransactionCount", ALICE)).to.equal("0x1");
    });
  });

  for (const [fields, text] of [
    [{ nonce: "0x0" }, "Nonce too low"],
    [{ nonce: "0x5" }, "Nonce too high"],
    [{ gas: "0x5207" }, "Intrinsic gas too low"],
    [{ gas: toQuantity(30_000_001) }, "exceeds block gas limit"],
    [{ value: toQuantity(10n ** 23n) }, "insufficient funds"],
    [{ maxFeePerGas: "0x1" }, "less than block base fee"],
    [{ maxFeePerGas: "0x1", maxPriorityFeePerGas: "0x2" }, "is above maxFeePerGas"],
    [{ gasPrice: "0x1", maxFeePerGas: "0x1" }, "both gasPrice and"],
    [{ chainId: "0x1" }, "Wrong chainId"],
    [{ type: "0x3" }, "Blob transactions are not supported"],
    [{ to: "0x1234" }, "transaction.to is '0x1234'"],
    [{ value: "-1" }, "transaction.value is '-1'"],
    [{ to: null, data: `0x${"00".repeat(49_153)}` }, "initcode size"],
  ] as const) {
    it(`refuses without mining: ${text}`, async () => {
      const rpc = await market();
      await rpc("eth_sendTransaction", transfer);
      expect((await rejectionOf(rpc("eth_sendTransaction", { ...transfer, ...fields }))).message).to.include(
        text,
      );
      expect(await rpc("eth_blockNumber")).to.equal("0x1");
    });
  }

  it("refuses raw bytes that are not a transaction for this chain", async () => {
    const rpc = await startRpc();
    const wallet = new Wallet(DEV_PRIVATE_KEYS[0]!);
    const foreign = [0, 2].map((type) =>
      wallet.signTransaction({ type, to: BOB, chainId: 1, gasLimit: 21_000 }),
    );
    const unsigned = Transaction.from({
      type: 2,
      to: BOB,
      chainId: 1337,
      gasLimit: 21_000,
    }).unsignedSerialized;
    for (const raw of ["0x", "0xc0", "0x02ff", "0x7f00", unsigned, ...(await Promise.all(foreign))]) {
      expect((await rejectionOf(rpc("eth_sendRawTransaction", raw))).code, raw).to.equal(-32000);
    }
  });

  describe("in the pool", () => {
    const hashesIn = async (rpc: any, tag: string) =>
      (await rpc("eth_getBlockByNumber", tag, false)).transactions;

    it("go into one block by tip, each sender's in nonce order", async () => {
      const rpc = await market();
      await rpc("evm_setAutomine", false);
      const send = (from: string, nonce: number, tip: number) =>
        rpc("eth_sendTransaction", { from, to: STRANGER, value: 1, nonce, maxPriorityFeePerGas: tip });
      const [a1, a0, b0, c0, gapped] = [
        await send(ALICE, 1, 9),
        await send(ALICE, 0, 1),
        await send(BOB, 0, 5),
        await send(CAROL, 0, 1),
        await send(BOB, 2, 9),
      ];
      expect(await rpc("eth_getTransactionCount", ALICE, "pending")).to.equal("0x2");
      expect(await rpc("eth_getBalance", STRANGER, "pending")).to.equal("0x4");
      expect(await rpc("eth_getBalance", STRANGER, "latest")).to.equal("0x0");
      expect(await rpc("eth_getTransactionByHash", a0)).to.include({ blockHash: null, blockNumber: null });
      expect(await hashesIn(rpc, "pending")).to.deep.equal([b0, a0, a1, c0]);

      await rpc("evm_mine");
      expect(await hashesIn(rpc, "latest")).to.deep.equal([b0, a0, a1, c0]);
      const receipts = await rpc("eth_getBlockReceipts", "latest");
      expect(receipts.map((receipt: any) => Number(receipt.cumulativeGasUsed))).to.deep.equal([
        21e3, 42e3, 63e3, 84e3,
      ]);
      expect((await rpc("eth_feeHistory", 1, "latest", [0, 75, 100])).reward).to.deep.equal([
        ["0x1", "0x5", "0x9"],
      ]);
      expect(await rpc("hardhat_dropTransaction", gapped)).to.equal(true);
      expect(await rpc("eth_getTransactionByHash", gapped)).to.equal(null);
    });

    it("are replaced only for a tenth more", async () => {
      const rpc = await market();
      await rpc("evm_setAutomine", false);
      const send = (gasPrice: number, value: number) =>
        rpc("eth_sendTransaction", { ...transfer, nonce: 0, gasPrice, value });
      await send(1e9, 1);
      expect((await rejectionOf(send(1e9, 1))).message).to.include("Known transaction");
      expect((await rejectionOf(send(1.1e9 - 1, 2))).message).to.include("underpriced");
      const replacement = await send(1.1e9, 2);
      await rpc("evm_mine");
      expect(await hashesIn(rpc, "latest")).to.deep.equal([replacement]);
    });

    it("spill into the next block, also when automining resumes", async () => {
      const rpc = await startRpc();
      await rpc("evm_setBlockGasLimit", 50_000);
      await rpc("evm_setAutomine", false);
      const send = () => rpc("eth_sendTransaction", { ...transfer, gas: 21_000 });
      const waiting = [await send(), await send()];
      await rpc("evm_setAutomine", true);
      const last = await send();
      expect([await hashesIn(rpc, "0x1"), await hashesIn(rpc, "0x2")]).to.deep.equal([waiting, [last]]);
    });
  });

  describe("as calls", () => {
    it("see each past block's state, by number and by hash", async () => {
      const rpc = await startRpc();
      const { tx } = await deployWorkbench(rpc);
      for (const value of [5, 0, 7]) await rpc("eth_sendTransaction", tx("store", 1, value));
      const at = async (tag: unknown) => Number(await rpc("eth_call", tx("values", 1), tag));
      expect([await at("0x1"), await at("0x2"), await at("0x3"), await at("latest")]).to.deep.equal([
        0, 5, 0, 7,
      ]);
      expect(await at({ blockHash: (await rpc("eth_getBlockByNumber", "0x2", false)).hash })).to.equal(5);
      expect((await rejectionOf(at("0x9"))).message).to.include("The newest is 4");
    });

    it("see the head's context at latest and the next block's at pending", async () => {
      const rpc = await startRpc();
      const { abi, tx } = await deployWorkbench(rpc);
      const contextAt = async (tag: string) => [
        ...abi.decodeFunctionResult("context", await rpc("eth_call", tx("context"), tag)),
      ];
      const [latest, pending] = [await contextAt("latest"), await contextAt("pending")];
      await rpc("evm_mine");
      for (const [tag, seen] of [
        ["0x1", latest],
        ["0x2", pending],
      ] as const) {
        const { number, timestamp, miner, mixHash, parentHash } = await rpc(
          "eth_getBlockByNumber",
          tag,
          false,
        );
        expect(seen.map(BigInt)).to.deep.equal(
          [number, timestamp, miner, mixHash, parentHash, 1337].map(BigInt),
        );
      }
    });

    it("take state overrides, and leave no trace", async () => {
      const rpc = await startRpc();
      const overrides = {
        [STRANGER]: { code: "0x60005460005260206000f3", stateDiff: { "0x0": toBeHex(6, 32) } },
      };
      expect(Number(await rpc("eth_call", { to: STRANGER }, "latest", overrides))).to.equal(6);
      expect(await rpc("eth_getCode", STRANGER)).to.equal("0x");
    });

    it("estimate enough gas, and within a hundredth of the least", async () => {
      const rpc = await startRpc();
      const { address, tx } = await deployWorkbench(rpc);
      await rpc("eth_sendTransaction", tx("store", 1, 1));
      expect(Number(await rpc("eth_estimateGas", transfer))).to.equal(21_000);
      const clearing = tx("store", 1, 0);
      for (const call of [
        tx("store", 2, 1),
        clearing,
        tx("relay", address, tx("relay", address, clearing.data).data),
      ]) {
        const gas = Number(await rpc("eth_estimateGas", call));
        await rpc("eth_call", { ...call, gas });
        await rejectionOf(rpc("eth_call", { ...call, gas: Math.floor(gas * 0.99) - 1 }));
      }
    });

    it("list the slots that they touch", async () => {
      const rpc = await startRpc();
      const { address, tx } = await deployWorkbench(rpc);
      const slot = keccak256(toBeHex(1, 32) + "00".repeat(32));
      const { accessList, gasUsed } = await rpc("eth_createAccessList", tx("store", 1, 1));
      expect(accessList).to.deep.equal([{ address, storageKeys: [slot] }]);
      const hash = await rpc("eth_sendTransaction", { ...tx("store", 1, 1), accessList });
      expect((await rpc("eth_getTransactionReceipt", hash)).gasUsed).to.equal(gasUsed);
    });
  });

  it("leave state that proofs tie to the header", async () => {
    const rpc = await startRpc();
    const { address, tx } = await deployWorkbench(rpc);
    await rpc("eth_sendTransaction", tx("store", 0, 0x77));
    const slot = keccak256(`0x${"00".repeat(64)}`);
    const { accountProof, storageProof } = await rpc("eth_getProof", address, [slot], "latest");
    const proven = async (root: string, key: string, proof: string[]) =>
      decodeRlp(
        hexlify(
          (await verifyMerkleProof(
            getBytes(keccak256(key)),
            proof.map((node) => getBytes(node)),
            { root: getBytes(root) },
          ))!,
        ),
      );
    const account = (await proven(
      (await rpc("eth_getBlockByNumber", "latest", false)).stateRoot,
      address,
      accountProof,
    )) as string[];
    expect(await proven(account[2]!, slot, storageProof[0].proof)).to.equal("0x77");
  });

  it("print console.log once, for calls and mined transactions, reverted or not", async () => {
    const lines: string[] = [];
    const rpc = await startRpc({ onConsoleLog: (line) => lines.push(line) });
    const { tx } = await deployWorkbench(rpc);
    const said = ["alice has 7 wei", `42 true ${toBeHex(0xabc, 20)}`, "-1", "0xbeef", ""];
    await rpc("eth_estimateGas", tx("talk", false));
    await rpc("eth_sendTransaction", tx("talk", false));
    await rejectionOf(rpc("eth_call", tx("talk", true)));
    expect(lines).to.deep.equal([...said, ...said]);
  });
});
