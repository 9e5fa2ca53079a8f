/** `eth_call`, `eth_estimateGas` and `eth_createAccessList`, with Besu's defaults and its search for the gas. */
import { toQuantity } from "../../base/hex";
import { includesFork } from "../../consensus/forks";
import { TRANSFER_GAS } from "../../consensus/gas-drift";
import { transactionGasCap } from "../../consensus/rules/gas-limit";
import type { Execution } from "../../evm/execution";
import type { AccessListItem } from "../../evm/transaction-fields";
import type { Methods } from "../../simulator/rpc/context";
import { RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { overriddenState, readCallRequest } from "./call-request";
import { type BesuContext, blockNamed, hasState } from "./context";
import { assertCallSucceeded, refuse } from "./errors";
import { asBlockName, asBlockNameOrHash, optional, required } from "./params";
import { simulate, type Simulation } from "./simulation";

/** What a frame needs left over to write storage (EIP-2200). */
const STIPEND = 2300n;
/** The default of `estimate-gas-tolerance-ratio`. */
const TOLERANCE = 0.015;

export function callMethods(context: BesuContext): Methods {
  const { node } = context;
  const { chain } = node;

  /** What an estimate runs, and the most gas that it tries. The call's own `gas` plays no part. */
  async function prepareEstimate(...[object, tag, overrides]: unknown[]): Promise<[Simulation, bigint]> {
    const name = optional(asBlockName, tag, "block") ?? "pending";
    const base = blockNamed(context, name);
    const request = readCallRequest(object);
    if (base === undefined) throw refuse("BLOCK_UNKNOWN");
    if (!hasState(context, base)) throw refuse("FAULT");
    const block = chain.contextOf(name === "pending" ? await node.nextOrHead() : base);
    const state = overriddenState(base.state, overrides);
    const { from, strict = true, value, maxFeePerGas: price = request.gasPrice ?? 0n } = request;

    let most = transactionGasCap(block);
    if (from !== undefined && strict && price > 0n) {
      const { balance } = base.state.account(from);
      if (balance === 0n || value <= balance) most = smaller(most, (balance - value) / price);
    }
    if (most < TRANSFER_GAS) throw refuse("INSUFFICIENT_FUNDS");
    return [{ request, block, state, fees: strict ? "lenient" : "none" }, most];
  }

  /** Nothing if it fails, or cannot start. */
  async function attempt(simulation: Simulation, gas: bigint): Promise<Execution | undefined> {
    try {
      const execution = await simulate(context, simulation, gas);
      return execution.failure ? undefined : execution;
    } catch (error) {
      if (error instanceof RpcError && error.code !== RPC_CODES.limitExceeded) return undefined;
      throw error;
    }
  }

  const isPlainTransfer = async (simulation: Simulation): Promise<boolean> =>
    simulation.request.data.length === 0 && (await attempt(simulation, TRANSFER_GAS)) !== undefined;

  return {
    async eth_call(object, tag, overrides) {
      const base = blockNamed(context, required(asBlockNameOrHash, tag, "block"));
      if (base === undefined) return null;
      const request = readCallRequest(object);
      const state = overriddenState(base.state, overrides);
      if (!hasState(context, base)) throw refuse("FAULT");
      const block = chain.contextOf(base);
      const { gasPrice, maxFeePerGas, maxPriorityFeePerGas } = request;
      const prices = includesFork(block.fork, "london") ? [maxFeePerGas, maxPriorityFeePerGas] : [];
      const fees = (request.strict ?? [gasPrice, ...prices].some(Boolean)) ? "strict" : "none";
      const gas = request.gas ?? transactionGasCap(block);
      const execution = await simulate(context, { request, block, state, fees }, gas);
      context.printConsole(execution);
      assertCallSucceeded(execution, request.to);
      return execution.output;
    },

    async eth_estimateGas(...params) {
      const [simulation, most] = await prepareEstimate(...params);
      if (await isPlainTransfer(simulation)) return toQuantity(TRANSFER_GAS);
      const ample = await simulate(context, simulation, most);
      if (ample.failure) context.printConsole(ample);
      assertCallSucceeded(ample, simulation.request.to);

      // Enough for most calls: what was used, a stipend, and what a nested call holds back (EIP-150).
      const guess = BigInt(Math.trunc(Number(ample.gasBeforeRefund + STIPEND) * (64 / 63)));
      let [tooLittle, enough] = (await attempt(simulation, guess))
        ? [ample.gasBeforeRefund - 1n, guess]
        : [guess, most];
      while (tooLittle + 1n < enough && Number(enough - tooLittle) / Number(enough) >= TOLERANCE) {
        const halfway = (tooLittle + enough) / 2n;
        if (await attempt(simulation, halfway)) enough = halfway;
        else tooLittle = halfway;
      }
      return toQuantity(enough);
    },

    async eth_createAccessList(...params) {
      const [simulation, most] = await prepareEstimate(...params);
      if (await isPlainTransfer(simulation)) return { gasUsed: toQuantity(TRANSFER_GAS), accessList: [] };
      const { request } = simulation;
      const first = await simulate(context, simulation, most, { reportAccessList: true });
      const accessList = slotsIn(request.accessList, first.failure ? [] : first.accessList);
      // Run again, because the list itself changes the gas.
      const { gasUsed, failure } =
        accessList.length === 0
          ? first
          : await simulate(context, { ...simulation, request: { ...request, accessList } }, most);
      return { gasUsed: toQuantity(gasUsed), error: failure && "execution reverted", accessList };
    },
  };
}

/** Besu lists only accounts whose storage is used, in order. */
function slotsIn(...lists: (readonly AccessListItem[] | undefined)[]): AccessListItem[] {
  const items = lists.flatMap((list) => list ?? []).filter(({ storageKeys }) => storageKeys.length > 0);
  return [...new Set(items.map(({ address }) => address))].sort().map((address) => {
    const keys = items.flatMap((item) => (item.address === address ? item.storageKeys : []));
    return { address, storageKeys: [...new Set(keys)].sort() };
  });
}

function smaller(one: bigint, other: bigint): bigint {
  return one < other ? one : other;
}
