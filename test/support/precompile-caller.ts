/** Reaches a precompile from Solidity, through the PrecompileCaller contract. */
import { Interface } from "ethers";
import { artifacts } from "hardhat";

import { ALICE, type Rpc } from "./simulator";

export const CALLER = "0x000000000000000000000000000000000000ca11";
export const [CALL, STATICCALL, DELEGATECALL, CALLCODE] = [0, 1, 2, 3];

export interface Step {
  readonly target: string;
  readonly data: string;
  readonly kind?: number;
  readonly gasLimit?: number;
  readonly value?: number;
}

export const abiOf = (contract: string) => new Interface(artifacts.readArtifactSync(contract).abi);
export const completed = (step: Step) => ({ kind: CALL, gasLimit: 5_000_000, value: 0, ...step });

/** Mines a transaction and returns its receipt. */
export async function transact(rpc: Rpc, transaction: object) {
  const hash = await rpc("eth_sendTransaction", { from: ALICE, gas: "0xf00000", ...transaction });
  return rpc("eth_getTransactionReceipt", hash);
}

/** Puts the contract at CALLER, and returns a function that makes some calls from it in one transaction. */
export async function placeCaller(rpc: Rpc) {
  await rpc("hardhat_setCode", CALLER, artifacts.readArtifactSync("PrecompileCaller").deployedBytecode);
  await rpc("hardhat_setBalance", CALLER, "0xffff");
  const abi = abiOf("PrecompileCaller");

  return async (...steps: Step[]) => {
    const receipt = await transact(rpc, {
      to: CALLER,
      data: abi.encodeFunctionData("run", [steps.map(completed)]),
    });
    const results: { ok: boolean; output: string; gasSpent: number }[] = [
      ...abi.parseLog(receipt.logs.at(-1))!.args.results,
    ].map(({ ok, output, gasSpent }) => ({ ok, output, gasSpent: Number(gasSpent) }));
    return { results, logs: receipt.logs.slice(0, -1), gasUsed: Number(receipt.gasUsed) };
  };
}

/** A step that makes `steps` in an inner frame, which then reverts. */
export function undone(...steps: Step[]): Step {
  return {
    target: CALLER,
    data: abiOf("PrecompileCaller").encodeFunctionData("runAndRevert", [steps.map(completed)]),
  };
}
