/** The work that every engine does, through the same JSON-RPC requests. */
import { readFileSync } from "node:fs";

import { Interface } from "ethers/abi";
import { SigningKey } from "ethers/crypto";
import { computeAddress, Transaction } from "ethers/transaction";

import { compiledContract } from "../../base/compiled";
import { type Hex, toQuantity, toWord } from "../../base/hex";
import { packagePath } from "../../base/package";
import { GET_VALIDATORS } from "../../evm/validator-contract";
import { ALLOWLIST_CONTRACT } from "../../sets/allowlist/layout";
import { allowlistStorage } from "../../sets/allowlist/storage";
import { addressOf, membersOf } from "../support/members";
import { CHAIN_ID, type Engine } from "./engine";

export type Ask = <Answer = Hex>(method: string, ...params: unknown[]) => Promise<Answer>;

/** Sets the scene, and gives the work to time. All engines must answer it with the same list. */
type Row = (ask: Ask, scale: number) => Promise<() => Promise<unknown[]>>;

const GAS = 200_000;
const MAX_FEE_WEI = 10n ** 10n;
const ETHER = toQuantity(10n ** 18n * 1000n);

const artifact = packagePath("artifacts/contracts/test/Workload.sol/Workload.json");
const { abi, deployedBytecode } = JSON.parse(readFileSync(artifact, "utf8")) as {
  abi: object[];
  deployedBytecode: Hex;
};
const workload = new Interface(abi);

export const ROWS = {
  async "1,000 signed transactions"(ask, scale) {
    const to = await placeWorkload(ask, "signed");
    const key = new SigningKey(toWord(0x5eed));
    await ask("hardhat_setBalance", computeAddress(key), ETHER);
    const raws = payments(1000 * scale).map((data, nonce) => {
      const fields = { chainId: CHAIN_ID, to, data, nonce, gasLimit: GAS, maxFeePerGas: MAX_FEE_WEI };
      const transaction = Transaction.from({ type: 2, ...fields });
      transaction.signature = key.sign(transaction.unsignedHash);
      return transaction.serialized;
    });
    return () => inTurn(raws, async (raw) => receiptOf(ask, await ask("eth_sendRawTransaction", raw)));
  },

  async "1,000 impersonated transactions"(ask, scale) {
    const [from, to] = [addressOf("impersonated sender"), await placeWorkload(ask, "impersonated")];
    await ask("hardhat_setBalance", from, ETHER);
    await ask("hardhat_impersonateAccount", from);
    const fees = { gas: toQuantity(GAS), maxFeePerGas: toQuantity(MAX_FEE_WEI), maxPriorityFeePerGas: "0x0" };
    const requests = payments(1000 * scale).map((data) => ({ from, to, data, ...fees }));
    return () =>
      inTurn(requests, async (request) => receiptOf(ask, await ask("eth_sendTransaction", request)));
  },

  async "1,000 calls, same state"(ask, scale) {
    const { to } = await placeAllowlist(ask, "same");
    return () => inTurn(upTo(1000 * scale), () => ask("eth_call", { to, data: GET_VALIDATORS }, "latest"));
  },

  async "1,000 calls, nothing cacheable"(ask, scale) {
    const { to, validatorSlot } = await placeAllowlist(ask, "changing");
    return () =>
      inTurn(upTo(1000 * scale), async (turn) => {
        await ask("hardhat_setStorageAt", to, validatorSlot, toWord(turn + 1));
        return ask("eth_call", { to, data: GET_VALIDATORS + toWord(turn).slice(2) }, "latest");
      });
  },

  async "A compute loop"(ask, scale) {
    const to = await placeWorkload(ask, "compute");
    const calls = upTo(5 * scale).map((seed) => workload.encodeFunctionData("spin", [seed + 1, 20_000]));
    return () =>
      inTurn(calls, (data) => ask("eth_call", { to, data, gas: toQuantity(16_000_000) }, "latest"));
  },

  "1,000 snapshots and reverts"(ask, scale) {
    const account = addressOf("snapshots");
    return Promise.resolve(() =>
      inTurn(upTo(1000 * scale), async (turn) => {
        const id = await ask("evm_snapshot");
        await ask("hardhat_setBalance", account, toQuantity(turn + 1));
        return [await ask("evm_revert", id), await ask("eth_getBalance", account, "latest")];
      }),
    );
  },

  async "10,000 single blocks"(ask, scale) {
    // The head comes with its hash, which rests on that of every block before it.
    const height = async (): Promise<number> =>
      Number((await ask<{ number: Hex }>("eth_getBlockByNumber", "latest", false)).number);
    const before = await height();
    return async () => {
      await inTurn(upTo(10_000 * scale), () => ask("evm_mine"));
      return [(await height()) - before];
    };
  },
} satisfies Record<string, Row>;

export type RowName = keyof typeof ROWS;

export function askerOf(engine: Engine): Ask {
  return (method, ...params) => engine.request({ method, params }) as Promise<never>;
}

function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

async function inTurn<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<unknown>,
): Promise<unknown[]> {
  const answers = [];
  for (const item of items) answers.push(await work(item));
  return answers;
}

function payments(count: number): string[] {
  return upTo(count).map((turn) =>
    workload.encodeFunctionData("pay", [addressOf(`payee ${turn}`), turn + 1]),
  );
}

async function receiptOf(ask: Ask, hash: Hex): Promise<unknown> {
  type Receipt = { status: Hex; gasUsed: Hex; logs: { data: Hex }[] } | null;
  let receipt: Receipt = null;
  // anvil answers before it has mined.
  while (receipt === null) receipt = await ask<Receipt>("eth_getTransactionReceipt", hash);
  if (receipt.status !== "0x1") throw new Error(`Transaction ${hash} failed.`);
  return [receipt.gasUsed, receipt.logs.map(({ data }) => data)];
}

async function placeWorkload(ask: Ask, name: string): Promise<Hex> {
  await ask("hardhat_setCode", addressOf(name), deployedBytecode);
  return addressOf(name);
}

async function placeAllowlist(ask: Ask, name: string): Promise<{ to: Hex; validatorSlot: Hex }> {
  const to = addressOf(name);
  const members = membersOf(100);
  await ask("hardhat_setCode", to, compiledContract(ALLOWLIST_CONTRACT).deployedBytecode);
  let validatorSlot: Hex = "0x0";
  for (const [slot, word] of Object.entries(allowlistStorage(members))) {
    await ask("hardhat_setStorageAt", to, toQuantity(BigInt(slot)), word);
    if (BigInt(word) === BigInt(addressOf("validator 0"))) validatorSlot = toQuantity(BigInt(slot));
  }
  return { to, validatorSlot };
}
