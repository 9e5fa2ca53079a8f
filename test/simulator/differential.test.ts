import { createBlock } from "@ethereumjs/block";
import { createCustomCommon, Mainnet } from "@ethereumjs/common";
import { createTxFromRLP } from "@ethereumjs/tx";
import { createAccount, createAddressFromString } from "@ethereumjs/util";
import { createVM, runTx } from "@ethereumjs/vm";
import { expect } from "chai";
import { getBytes, getCreateAddress, hexlify, toQuantity, Wallet } from "ethers";
import fc from "fast-check";
import hre from "hardhat";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { hardhatNetworkAt } from "../support/hardhat-fork";
import {
  ACCOUNTS,
  ALICE,
  genesisWith,
  type Rpc,
  rpcOf,
  startRpc,
  STRANGER,
  workbenchAbi,
} from "../support/simulator";

const WORKBENCH = getCreateAddress({ from: ALICE, nonce: 0 });
const WALLETS = DEV_PRIVATE_KEYS.slice(0, 4).map((key) => new Wallet(key));
const GWEI = 10n ** 9n;

const FORKS = [
  { fork: "istanbul", config: { istanbulBlock: 0 }, types: [0] },
  { fork: "berlin", config: { berlinBlock: 0 }, types: [0, 1] },
  { fork: "london", config: { londonBlock: 0 }, types: [0, 1, 2] },
  { fork: "cancun", config: { londonBlock: 0, cancunTime: 0 }, types: [0, 1, 2] },
  { fork: "prague", config: { londonBlock: 0, pragueTime: 0 }, types: [0, 1, 2, 4] },
  { fork: "osaka", config: { londonBlock: 0, osakaTime: 0 }, types: [0, 1, 2, 4] },
];

const CREATION_CODES = [
  "0x6001600055600160005360016000f3", // Stores a slot and leaves one byte.
  "0x6133ff6000526002601ef3", // Leaves code that destroys itself when called.
  "0x33ff", // Destroys itself at once.
  "0x60ef60005360016000f3", // Leaves 0xef, which London forbids.
  "0x600160005560006000fd", // Reverts.
  "0x60015f5d5f5c5f55", // Needs Cancun.
  "0x00",
];

function actions() {
  const abi = workbenchAbi();
  const call = (name: string, ...args: fc.Arbitrary<unknown>[]) =>
    fc.tuple(...args).map((values) => abi.encodeFunctionData(name, values));
  const bytes = fc.uint8Array({ maxLength: 160, size: "max" }).map(hexlify);
  const code = fc.constantFrom(...CREATION_CODES);
  const children = [1, 2, 3].map((nonce) => getCreateAddress({ from: WORKBENCH, nonce }));
  const precompiles = [1, 2, 3, 4, 6].map((number) => `0x${number.toString().padStart(40, "0")}`);
  const target = fc.constantFrom(WORKBENCH, STRANGER, ...ACCOUNTS, ...children, ...precompiles);
  const simple = fc.oneof(call("store", fc.nat(2), fc.nat(2)), call("fail", fc.nat(4)));
  const nested = fc.oneof(
    call("attempt", target, fc.nat(3), fc.oneof(simple, bytes)),
    call("attempt", fc.constant(WORKBENCH), fc.constant(0), simple),
    call("relay", target, simple),
    call("create", code, fc.nat(2)),
  );
  return fc.oneof(
    {
      weight: 6,
      arbitrary: fc.record({ to: fc.constant(WORKBENCH), data: fc.oneof(simple, nested, nested) }),
    },
    { weight: 2, arbitrary: fc.record({ to: target, data: fc.oneof(simple, bytes) }) },
    { weight: 1, arbitrary: fc.record({ data: code }) },
  );
}

function randomSteps(seed: number, types: number[]) {
  const step = fc.record({
    action: actions(),
    sender: fc.nat(2),
    type: fc.constantFrom(...types),
    value: fc.constantFrom(0, 0, 0, 5),
    gasLimit: fc.constantFrom(1_000_000, 1_000_000, 1_000_000, 75_000),
    tip: fc.nat(3),
  });
  return fc.sample(step, { seed, numRuns: 50, unbiased: true });
}

async function sign(rpc: Rpc, { action, sender, type: wanted, value, gasLimit, tip }: any) {
  const wallet = WALLETS[sender]!;
  const type = wanted === 4 && !action.to ? 2 : wanted;
  const nonceOf = async ({ address }: Wallet) => Number(await rpc("eth_getTransactionCount", address));
  const authority = WALLETS[3]!;
  const delegation = { address: tip ? WORKBENCH : STRANGER, chainId: 1337, nonce: await nonceOf(authority) };
  return wallet.signTransaction({
    ...action,
    ...{ type, value, gasLimit, chainId: 1337, nonce: await nonceOf(wallet) },
    ...(type < 2 ? { gasPrice: 2n * GWEI } : { maxFeePerGas: 2n * GWEI, maxPriorityFeePerGas: tip }),
    ...(type > 0 && {
      accessList: [{ address: WORKBENCH, storageKeys: [`0x${"00".repeat(32)}`] }].slice(tip % 2),
    }),
    ...(type === 4 && { authorizationList: [await authority.authorize(delegation)] }),
  });
}

/** Everything about a mined transaction that does not depend on who made the block. */
async function outcome(rpc: Rpc, raw: string, call: object) {
  const failure = (error: any) => ({ data: error.data?.data ?? error.data });
  const returned = await rpc("eth_call", call, "latest").catch(failure);
  const thrown = await rpc("eth_sendRawTransaction", raw).then(() => undefined, failure);
  const block = await rpc("eth_getBlockByNumber", "latest", true);
  const receipt = await rpc("eth_getTransactionReceipt", block.transactions[0].hash);
  const pick = (object: any, keys: string) =>
    Object.fromEntries(keys.split(" ").map((key) => [key, object[key] ?? null]));
  return {
    returned,
    thrown,
    block: pick(block, "number gasUsed baseFeePerGas transactionsRoot receiptsRoot logsBloom"),
    transaction: pick(
      block.transactions[0],
      "hash from to nonce gas gasPrice value input accessList maxFeePerGas",
    ),
    receipt: pick(receipt, "status gasUsed cumulativeGasUsed from to logsBloom"),
    created: receipt.status === "0x1" && receipt.contractAddress,
    logs: receipt.logs.map((log: any) =>
      pick(log, "address topics data logIndex transactionHash blockNumber"),
    ),
    balances: await Promise.all(
      [...ACCOUNTS, WORKBENCH, STRANGER].map((address) => rpc("eth_getBalance", address)),
    ),
  };
}

async function hardhatNetwork(hardfork: string) {
  const accounts = DEV_PRIVATE_KEYS.slice(0, 5).map((privateKey) => ({
    privateKey,
    balance: `${10n ** 22n}`,
  }));
  const settings = { accounts, chainId: 1337, blockGasLimit: 30_000_000, gas: 1_000_000 };
  return rpcOf(await hardhatNetworkAt(hardfork, settings));
}

const deployment = () => ({
  action: { data: hre.artifacts.readArtifactSync("Workbench").bytecode },
  ...{ sender: 0, type: 0, value: 0, gasLimit: 3_000_000, tip: 0 },
});

describe("the simulator beside other EVMs", () => {
  for (const [seed, { fork, config, types }] of FORKS.entries()) {
    it(`gives Hardhat Network's results, logs, gas and roots for random transactions on ${fork}`, async () => {
      const [ours, theirs] = [await startRpc({ genesis: genesisWith(config) }), await hardhatNetwork(fork)];
      expect(await theirs("web3_clientVersion")).to.not.include("quorate");
      // Hardhat Network gives block 1 the initial base fee, where EIP-1559 has it fall after an empty block 0.
      if (types.includes(2)) await theirs("hardhat_setNextBlockBaseFeePerGas", toQuantity(875_000_000));

      const statuses = new Set();
      for (const step of [deployment(), ...randomSteps(seed, types)]) {
        const raw = await sign(ours, step);
        const call = { ...step.action, from: ACCOUNTS[step.sender], gas: toQuantity(step.gasLimit) };
        const expected = await outcome(theirs, raw, call);
        expect(await outcome(ours, raw, call), JSON.stringify(step)).to.deep.equal(expected);
        statuses.add(expected.receipt.status);
      }
      expect(statuses).to.have.all.keys("0x0", "0x1");
    });
  }

  for (const [seed, { fork, config, types }] of [FORKS[2]!, FORKS[4]!].entries()) {
    it(`gives the state roots of EthereumJS's Merkle state manager on ${fork}`, async () => {
      const rpc = await startRpc({ genesis: genesisWith(config) });
      const common = createCustomCommon({ chainId: 1337 }, Mainnet, { hardfork: fork });
      const vm = await createVM({ common });
      for (const account of ACCOUNTS) {
        await vm.stateManager.putAccount(
          createAddressFromString(account),
          createAccount({ balance: 10n ** 22n }),
        );
      }

      for (const step of [deployment(), ...randomSteps(100 + seed, types)]) {
        const raw = await sign(rpc, step);
        await rpc("eth_sendRawTransaction", raw).catch((error) =>
          expect(error.transactionHash).to.be.a("string"),
        );
        const { number, miner, gasLimit, baseFeePerGas, stateRoot } = await rpc(
          "eth_getBlockByNumber",
          "latest",
        );
        const block = createBlock(
          { header: { number, coinbase: miner, gasLimit, baseFeePerGas } },
          { common },
        );
        await runTx(vm, { block, tx: createTxFromRLP(getBytes(raw), { common }) });
        expect(stateRoot, JSON.stringify(step)).to.equal(hexlify(await vm.stateManager.getStateRoot()));
      }
    });
  }
});
