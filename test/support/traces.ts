/** Replays calls that were recorded from another implementation of a contract, and compares every answer. */
import { expect } from "chai";

import { toQuantity } from "../../base/hex";
import { call, type Log, type Provider, send } from "./transactions";

export interface TraceStep {
  readonly from: string;
  /** The call, for people. */
  readonly call: string;
  readonly data: string;
  readonly block: number;
  readonly ok: boolean;
  /** Return or revert data. */
  readonly output: string;
  readonly logs: readonly Log[];
}

/**
 * Resets the chain, because contracts may store and emit block numbers, and sends each step in its recorded block.
 * @param deploy Sets the contract up before the first step's block, and returns its address.
 * @returns That address.
 */
export async function replayTrace(
  provider: Provider,
  steps: readonly TraceStep[],
  deploy: () => Promise<string>,
): Promise<string> {
  await provider.request({ method: "hardhat_reset", params: [] });
  const to = await deploy();
  let head = Number(await provider.request({ method: "eth_blockNumber", params: [] }));

  for (const [index, step] of steps.entries()) {
    const gap = step.block - 1 - head;
    if (gap > 0) await provider.request({ method: "hardhat_mine", params: [toQuantity(gap)] });

    // A receipt holds no output, so that is taken from the same message run as a call.
    const message = { from: step.from, to, data: step.data };
    const { ok, output } = await call(provider, message);
    const receipt = await send(provider, message);
    head = receipt.blockNumber;

    expect(
      { block: head, ok, minedOk: receipt.ok, output, logs: receipt.logs },
      `step ${index}: ${step.call} from ${step.from}`,
    ).to.deep.equal({
      block: step.block,
      ok: step.ok,
      minedOk: step.ok,
      output: step.output,
      logs: step.logs,
    });
  }
  return to;
}
