import { expect } from "chai";
import { Interface, Wallet } from "ethers";
import { artifacts } from "hardhat";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { createSimulator, type SimulatorOptions } from "../../index";

export const ACCOUNTS = DEV_PRIVATE_KEYS.slice(0, 5).map((key) => new Wallet(key).address.toLowerCase());
export const [ALICE, BOB, CAROL] = ACCOUNTS as [string, string, string];
export const STRANGER = "0x00000000000000000000000000000000000000aa";

export type Rpc = (method: string, ...params: unknown[]) => Promise<any>;

export function rpcOf(provider: {
  request(request: { method: string; params: unknown[] }): Promise<unknown>;
}): Rpc {
  return (method, ...params) => provider.request({ method, params });
}

/** A simulator whose clock stands still, so that its blocks are exactly a period apart. */
export async function startRpc(options: SimulatorOptions = {}): Promise<Rpc> {
  return rpcOf(await createSimulator({ clock: () => 0, ...options }));
}

/** A header-mode genesis with the validators 0x…01 to 0x…04 and funded ACCOUNTS, written out by hand. */
export function genesisWith(config: Record<string, any>, fields: Record<string, any> = {}) {
  const validators = [1, 2, 3, 4].map((number) => `94${number.toString().padStart(40, "0")}`).join("");
  const funded = Object.fromEntries(ACCOUNTS.map((account) => [account, { balance: `${10n ** 22n}` }]));
  return {
    config: {
      chainId: 1337,
      ...config,
      qbft: { blockperiodseconds: 2, requesttimeoutseconds: 4, ...config.qbft },
    },
    gasLimit: "30000000",
    difficulty: "0x1",
    extraData: `0xf87aa0${"00".repeat(32)}f854${validators}c080c0`,
    ...fields,
    alloc: { ...funded, ...fields.alloc },
  };
}

export const workbenchAbi = () => new Interface(artifacts.readArtifactSync("Workbench").abi);

/** Deploys the Workbench, and returns its address and a maker of transactions to it. */
export async function deployWorkbench(rpc: Rpc) {
  const hash = await rpc("eth_sendTransaction", {
    from: ALICE,
    data: artifacts.readArtifactSync("Workbench").bytecode,
  });
  const address: string = (await rpc("eth_getTransactionReceipt", hash)).contractAddress;
  const abi = workbenchAbi();
  const tx = (name: string, ...args: unknown[]) => ({
    from: ALICE,
    to: address,
    data: abi.encodeFunctionData(name, args),
  });
  return { address, abi, tx };
}

export async function rejectionOf(promise: Promise<unknown>): Promise<any> {
  return promise.then(
    (value) => expect.fail(`Expected a rejection, and got ${JSON.stringify(value)}`),
    (error) => error,
  );
}
