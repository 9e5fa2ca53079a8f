import { createBlock } from "@ethereumjs/block";
import { createCustomCommon, Mainnet } from "@ethereumjs/common";
import { createTxFromRLP } from "@ethereumjs/tx";
import { bytesToHex, createAccount, createAddressFromString, hexToBytes } from "@ethereumjs/util";
import { createVM, runTx } from "@ethereumjs/vm";
import { expect } from "chai";
import { toBeHex, Wallet, ZeroHash } from "ethers";
import fc from "fast-check";

import { type Fork, includesFork } from "../../consensus/forks";
import { Machine } from "../../evm/machine";
import { decodeTransaction } from "../../evm/transaction";
import { codeOf, storageOf, WorldState } from "../../evm/world-state";
import { PROGRAM_ADDRESSES, randomProgram } from "../support/random-programs";

const RUNS = Number(process.env.QUORATE_FUZZ_RUNS ?? 25);
const SENDER = new Wallet(toBeHex(0x5eed, 32));
const BENEFICIARY = toBeHex(0xbeef, 20) as any;
const FORKS: Fork[] = [
  "byzantium",
  "petersburg",
  "istanbul",
  "berlin",
  "london",
  "cancun",
  "prague",
  "osaka",
];

const scenes = fc.record({
  programs: fc.tuple(...PROGRAM_ADDRESSES.map(() => randomProgram)),
  // Shifts the end of the gas across the programs, so that it runs out at every kind of opcode.
  gasLimit: fc.oneof(fc.constant(400_000), fc.integer({ min: 60_000, max: 90_000 })),
  creates: fc.constantFrom(false, false, false, true),
  value: fc.nat(1),
  gasPrice: fc.constantFrom(7, 9),
  type: fc.nat(2),
});

function sign({ programs, gasLimit, creates, value, gasPrice, type: wanted }: any, fork: Fork) {
  const type = Math.min(wanted, Number(includesFork(fork, "berlin")) + Number(includesFork(fork, "london")));
  return SENDER.signTransaction({
    ...{ type, value, nonce: 0, chainId: 1337 },
    ...(creates
      ? { data: programs[0], gasLimit: gasLimit + 90_000 }
      : { to: PROGRAM_ADDRESSES[0], data: "0x00ff01", gasLimit }),
    ...(type < 2 ? { gasPrice } : { maxFeePerGas: gasPrice, maxPriorityFeePerGas: 1 }),
    ...(type > 0 && { accessList: [{ address: PROGRAM_ADDRESSES[1], storageKeys: [toBeHex(1, 32)] }] }),
  });
}

function blockOn(fork: Fork) {
  return {
    ...{ fork, number: 0, timestamp: 5, beneficiary: BENEFICIARY, gasLimit: 30_000_000n, blobBaseFee: 1n },
    baseFeePerGas: includesFork(fork, "london") ? 7n : undefined,
    difficulty: includesFork(fork, "paris") ? 0n : 1n,
    prevRandao: ZeroHash as any,
    ancestorHash: () => ZeroHash as any,
  };
}

async function onOurs(machine: Machine, fork: Fork, programs: string[], raw: string) {
  const empty = WorldState.from().withAccount(SENDER.address.toLowerCase() as any, { balance: 10n ** 18n });
  const before = programs.reduce((state, program, index) => {
    const contract = {
      balance: 5n,
      code: codeOf(hexToBytes(program as any)),
      storage: storageOf([[1n, 1n]]),
    };
    return state.withAccount(PROGRAM_ADDRESSES[index] as any, contract);
  }, empty);
  const transaction = decodeTransaction(hexToBytes(raw as any), machine.common(fork));
  const { failure, output, gasUsed, logs, state } = await machine.run(before, blockOn(fork), transaction);
  return { failure: failure?.reason, output, gasUsed, logs, root: state.root() };
}

async function onPlainEthereumJs(hardfork: Fork, programs: string[], raw: string) {
  const common = createCustomCommon({ chainId: 1337 }, Mainnet, { hardfork });
  const vm = await createVM({ common });
  const { stateManager } = vm;
  await stateManager.putAccount(
    createAddressFromString(SENDER.address),
    createAccount({ balance: 10n ** 18n }),
  );
  for (const [index, program] of programs.entries()) {
    const address = createAddressFromString(PROGRAM_ADDRESSES[index]!);
    await stateManager.putAccount(address, createAccount({ balance: 5n }));
    await stateManager.putCode(address, hexToBytes(program as any));
    await stateManager.putStorage(address, hexToBytes(toBeHex(1, 32) as any), Uint8Array.of(1));
  }
  const { number, timestamp, gasLimit, baseFeePerGas, difficulty } = blockOn(hardfork);
  const header = { number, timestamp, gasLimit, baseFeePerGas, difficulty, coinbase: BENEFICIARY };
  const block = createBlock({ header }, { common, skipConsensusFormatValidation: true });
  const tx = createTxFromRLP(hexToBytes(raw as any), { common });
  const { execResult, totalGasSpent } = await runTx(vm, { tx, block, skipHardForkValidation: true });
  return {
    failure: execResult.exceptionError?.error,
    output: bytesToHex(execResult.returnValue),
    gasUsed: totalGasSpent,
    logs: (execResult.logs ?? []).map(([address, topics, data]) => ({
      address: bytesToHex(address),
      topics: topics.map(bytesToHex),
      data: bytesToHex(data),
    })),
    root: bytesToHex(await stateManager.getStateRoot()),
  };
}

describe("Machine", () => {
  for (const [seed, fork] of FORKS.entries()) {
    it(`runs random bytecode as EthereumJS's own loop, journal and runTx do on ${fork}`, async () => {
      const machine = new Machine({ chainId: 1337n, contractSizeLimitBytes: 24_576 });
      const failures = new Set();
      const agrees = fc.asyncProperty(scenes, async (scene) => {
        const raw = await sign(scene, fork);
        const expected = await onPlainEthereumJs(fork, scene.programs, raw);
        expect(await onOurs(machine, fork, scene.programs, raw)).to.deep.equal(expected);
        failures.add(expected.failure);
      });
      await fc.assert(agrees, { seed, numRuns: RUNS, unbiased: true });
      expect([...failures]).to.include.members([undefined, "out of gas"]);
    }).timeout(0);
  }
});
