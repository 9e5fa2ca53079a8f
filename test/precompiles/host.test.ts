import { setImmediate as tick } from "node:timers/promises";

import { expect } from "chai";
import { AbiCoder, Interface, toBeHex } from "ethers";

import { definePrecompile, InputError } from "../../index";
import { placeCaller, STATICCALL, transact } from "../support/precompile-caller";
import { ALICE, BOB, genesisWith, rejectionOf, startRpc, STRANGER } from "../support/simulator";

const ADDRESS = "0x0000000000000000000000000000000000001000";

/** A chain with one precompile, whose only function `f()` is `handler`. */
async function startWith(
  handler: (call: any) => unknown,
  { signature = "function f()", ...options }: any = {},
) {
  const abi = [signature, "event Said(string indexed topic, uint256 value)", "error Refused(uint256 code)"];
  const rpc = await startRpc({
    precompiles: [definePrecompile({ address: ADDRESS, abi, handlers: { f: handler }, ...options })],
  });
  const data = new Interface(abi).getFunction("f")!.selector;
  const slot = async (number: number, block = "latest") =>
    Number(await rpc("eth_getStorageAt", ADDRESS, toBeHex(number), block));
  return { rpc, slot, message: { from: ALICE, to: ADDRESS, data }, step: { target: ADDRESS, data } };
}

const increment = async ({ storage }: any) => storage.write(0n, (await storage.read(0n)) + 1n);

describe("the precompile host", () => {
  it("tells a handler its caller, value, block and chain, and encodes several results", async () => {
    const { rpc, message } = await startWith(
      ({ caller, value, block, chainId }) => [caller, value, block.number, block.timestamp, chainId],
      {
        signature: "function f() payable returns (address, uint256, uint256, uint256, uint256)",
      },
    );
    await rpc("evm_mine", 5000);
    const output = await rpc("eth_call", { ...message, value: "0x7" });
    expect(output).to.equal(
      AbiCoder.defaultAbiCoder().encode(["address", "uint256[4]"], [ALICE, [7, 1, 5000, 1337]]),
    );
  });

  it("keeps state where past blocks, snapshots and resets reach it", async () => {
    const { rpc, slot, message } = await startWith(increment);
    await transact(rpc, message);
    const snapshot = await rpc("evm_snapshot");
    await transact(rpc, message);
    expect([await slot(0), await slot(0, "0x1")]).to.deep.equal([2, 1]);
    await rpc("evm_revert", snapshot);
    expect(await slot(0)).to.equal(1);
    await rpc("hardhat_reset");
    await transact(rpc, message);
    expect(await slot(0)).to.equal(1);
  });

  it("prices and refunds storage as the EVM's own SSTORE does", async () => {
    const sequences = [
      [0, 1, 0],
      [0, 1, 2],
      [1, 0, 1],
      [1, 2, 0],
      [1, 2, 1],
      [1, 0, 2],
      [1, 1, 0],
      [1, 0, 0],
    ];
    let writes: number[] = [];
    const { rpc, message } = await startWith(
      async ({ storage }) => {
        for (const value of writes) await storage.write(0n, BigInt(value));
      },
      // What four PUSH1 cost the contract.
      { gas: { calldataWord: 0, call: 12 } },
    );
    const { data } = message;
    // It only makes the transaction dear enough that no refund is capped.
    const accessList = Array.from({ length: 40 }, () => ({ address: BOB, storageKeys: [] }));
    for (const [original, ...rest] of sequences) {
      writes = rest;
      await rpc("hardhat_setCode", STRANGER, `0x${writes.map((value) => `600${value}600055`).join("")}`);
      const gasUsed = [];
      for (const to of [ADDRESS, STRANGER]) {
        await rpc("hardhat_setStorageAt", to, "0x0", toBeHex(original, 32));
        gasUsed.push((await transact(rpc, { to, data, accessList })).gasUsed);
      }
      expect(gasUsed[0], `${original} to ${writes}`).to.equal(gasUsed[1]);
    }
  });

  it("takes slots from an access list as warm, and estimates gas", async () => {
    const { rpc, message } = await startWith(increment);
    const plain = 21_000 + 4 * 16 + 3 + 2100 + 20_000;
    expect(Number(await rpc("eth_estimateGas", message))).to.be.within(plain, plain * 1.02);
    const accessList = [{ address: ADDRESS, storageKeys: [toBeHex(0, 32)] }];
    expect(Number((await transact(rpc, { ...message, accessList })).gasUsed)).to.equal(
      plain + 2400 + 1900 - 2000,
    );
  });

  it("names a custom error, and knows Solidity's own two", async () => {
    const failures = {
      "custom error 'Refused(7)'": ["Refused", 7n],
      "reason string 'no'": ["Error", "no"],
      "panic code 0x11": ["Panic", 0x11n],
    };
    for (const [text, failure] of Object.entries(failures)) {
      const { rpc, message } = await startWith(({ revert }) => revert(...failure));
      expect((await rejectionOf(rpc("eth_call", message))).message).to.include(text);
    }
  });

  it("refuses value unless the function is payable", async () => {
    const { rpc, message } = await startWith(increment);
    expect((await rejectionOf(rpc("eth_call", { ...message, value: "0x1" }))).data).to.equal("0x");
  });

  it("lets no handler catch its way past a revert or the end of its gas", async () => {
    for (const [work, text] of [
      [({ useGas }: any) => useGas(10 ** 9), "out of gas"],
      [({ revert }: any) => revert("Refused", 1n), "Refused(1)"],
    ] as const) {
      const { rpc, slot, message } = await startWith(async (call) => {
        await increment(call);
        await (async () => work(call))().catch(() => undefined);
      });
      expect((await rejectionOf(transact(rpc, message))).message).to.include(text);
      expect(await slot(0)).to.equal(0);
    }
  });

  it("finishes writes that a handler did not await, and allows none after it", async () => {
    let kept: any;
    const { rpc, slot, message } = await startWith(async ({ storage }) => {
      await tick();
      kept = storage;
      for (const value of [1n, 2n]) storage.write(0n, value);
    });
    await transact(rpc, message);
    expect((await rejectionOf(kept.write(0n, 3n))).message).to.include("after its handler had returned");
    expect(await slot(0)).to.equal(2);
  });

  const FAULTS: [string, (call: any) => unknown, string?][] = [
    ["boom", async (call) => increment(call).then(() => Promise.reject(new Error("boom")))],
    ["not the number 1", ({ storage }) => storage.write(0n, 1)],
    ["not the bigint -1", ({ storage }) => storage.read(-1n)],
    ['no event "Sad"', ({ emit }) => emit("Sad", "a", 1n)],
    ['no error "Refused" that takes 0', ({ revert }) => revert("Refused")],
    ["not to write", ({ storageOf }) => storageOf(BOB).write(0n, 1n)],
    ["cannot write storage", increment, "function f() view"],
    ["must return bool", () => undefined, "function f() returns (bool)"],
    ["out-of-bounds", () => 256, "function f() returns (uint8)"],
  ];
  for (const [text, handler, signature] of FAULTS) {
    it(`reports a handler's fault (${text}), even to a caller that catches reverts, and carries on`, async () => {
      const { rpc, slot, step } = await startWith(handler, { signature });
      const error = await rejectionOf((await placeCaller(rpc))(step));
      expect(error.message).to.include(`The precompile at ${ADDRESS}, in f(), threw`).and.include(text);
      expect(error.cause.code).to.equal("PRECOMPILE_FAILED");
      expect(await transact(rpc, { to: BOB })).to.include({ status: "0x1", blockNumber: "0x1" });
      expect(await slot(0)).to.equal(0);
    });
  }

  it("drops a waiting transaction whose handler throws, so that later blocks can be made", async () => {
    const { rpc, message } = await startWith(() => Promise.reject(new Error("boom")));
    await rpc("evm_setAutomine", false);
    await transact(rpc, message);
    await transact(rpc, { from: BOB, to: ALICE });
    expect((await rejectionOf(rpc("evm_mine"))).message).to.include("boom");
    await rpc("evm_mine");
    expect((await rpc("eth_getBlockByNumber", "latest", false)).transactions).to.have.length(1);
  });

  it("gives unmatched calldata to a fallback, which cannot write in a static call", async () => {
    const fallback = async (call: any, data: string) => increment(call).then(() => data);
    const { rpc, step } = await startWith(increment, { fallback });
    const { results } = await (
      await placeCaller(rpc)
    )({ ...step, data: "0xabcd" }, { ...step, data: "0x", kind: STATICCALL });
    expect(results.map(({ ok, output }) => [ok, output])).to.deep.equal([
      [true, "0xabcd"],
      [false, "0xbeaba5b7"],
    ]);
  });

  it("serves overloads from a JSON ABI with one handler", async () => {
    const abi = new Interface([
      "function f(uint8) returns (string)",
      "function f(string, bool) returns (string)",
    ]);
    const f = (_: unknown, ...values: unknown[]) => JSON.stringify(values);
    const rpc = await startRpc({
      precompiles: [
        definePrecompile({ address: ADDRESS, abi: JSON.parse(abi.formatJson()), handlers: { f } }),
      ],
    });
    for (const [name, values] of Object.entries({ "f(uint8)": [7], "f(string,bool)": ["é", true] })) {
      const output = await rpc("eth_call", { to: ADDRESS, data: abi.encodeFunctionData(name, values) });
      expect(abi.decodeFunctionResult(name, output)[0]).to.equal(JSON.stringify(values));
    }
  });

  it("steps aside for other code at its address", async () => {
    const { rpc, slot, message } = await startWith(increment);
    await rpc("hardhat_setCode", ADDRESS, "0x6009600055");
    await transact(rpc, message);
    await rpc("hardhat_setCode", ADDRESS, "0xef");
    await transact(rpc, message);
    expect(await slot(0)).to.equal(10);
  });

  it("leaves no transient storage to the next transaction, even after a fault", async () => {
    const { rpc, message } = await startWith(() => Promise.reject(new Error("boom")));
    // Stores what TLOAD(0) gives, does TSTORE(0, 1), and passes any calldata on to the precompile.
    await rpc("hardhat_setCode", STRANGER, "0x5f5c5f5560015f5d365f5f375f5f365f5f6110005af1");
    await rejectionOf(transact(rpc, { ...message, to: STRANGER }));
    for (const to of [STRANGER, STRANGER]) await transact(rpc, { to });
    expect(Number(await rpc("eth_getStorageAt", STRANGER, "0x0"))).to.equal(0);
  });

  it("can be the validator contract, and is asked again only when what it read has changed", async () => {
    let asked = 0;
    const source = definePrecompile({
      address: ADDRESS,
      abi: ["function getValidators() view returns (address[])"],
      handlers: {
        async getValidators(call) {
          asked++;
          const followsBlock = (await call.storage.read(0n)) === 1n;
          return [toBeHex(followsBlock ? call.block.number : 1, 20) as `0x${string}`];
        },
      },
    });
    const genesis = genesisWith(
      { berlinBlock: 0, qbft: { validatorcontractaddress: ADDRESS } },
      { extraData: `0xe5a0${"00".repeat(32)}c0c080c0` },
    );
    const rpc = await startRpc({ genesis, precompiles: [source] });
    for (let block = 0; block < 3; block++) await rpc("evm_mine");
    expect(asked).to.equal(1);
    await rpc("hardhat_setStorageAt", ADDRESS, "0x0", toBeHex(1, 32));
    for (const expected of [3, 4, 5]) {
      await rpc("evm_mine");
      expect(Number((await rpc("eth_getBlockByNumber", "latest", false)).miner)).to.equal(expected);
    }
  });
});

describe("definePrecompile", () => {
  const valid = { address: ADDRESS, abi: ["function spend()"], handlers: { spend() {} } };
  const MISTAKES: Record<string, object> = {
    "address must be 0x and 40 hex digits": { address: "0x1000" },
    'abi cannot be read. Unknown type. Type "uint7"': { abi: ["function spend(uint7)"] },
    "abi must be a list": { abi: { abi: [] } },
    '"spend" has no handler': { handlers: {} },
    '"toString" has no handler': { abi: ["function toString()"], handlers: {} },
    "Did you mean spend?": { handlers: { spent() {} } },
    "Did you mean handlers?": { handler: {} },
    "Did you mean coldRead?": { gas: { coldread: 1 } },
    "gas.call must be a whole number": { gas: { call: -1 } },
    "fallback must be a function": { fallback: "0x" },
  };
  for (const [text, change] of Object.entries(MISTAKES)) {
    it(`says ${text}`, () => {
      expect(() => definePrecompile({ ...valid, ...change }))
        .to.throw(InputError, text)
        .that.includes({ code: "BAD_PRECOMPILE" });
    });
  }
});
