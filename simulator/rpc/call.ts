import { ZERO_ADDRESS } from "../../base/address";
import { toQuantity } from "../../base/hex";
import type { Execution } from "../../evm/execution";
import type { RunOptions } from "../../evm/machine";
import { unsignedTransaction } from "../../evm/transaction";
import { withoutBaseFee } from "../../evm/validator-contract";
import { codeOf, EMPTY_ACCOUNT, type WorldState } from "../../evm/world-state";
import { problemStarting } from "../admission";
import type { BlockPlan } from "../block";
import { requireBlock } from "./block-tags";
import { assertSuccess, type Methods, type RpcContext } from "./context";
import { optional, readAddress, readBytes, readObject, readQuantity, readSlot } from "./params";
import { RecentCalls } from "./recent-calls";
import {
  completeRequest,
  readTransactionRequest,
  type TransactionRequest,
  wellFormed,
} from "./transaction-request";

/** Where a call runs. */
interface CallTarget {
  readonly block: BlockPlan;
  readonly state: WorldState;
  /** Set if nothing that follows relies on the chain being as it was. */
  readonly mayStepAside?: boolean;
}

/** A frame needs this much left over to write storage (EIP-2200). */
const STIPEND = 2300n;
/** An estimate is the least gas that works, or above it by at most one part in this many. */
const ESTIMATE_PRECISION = 100n;

export function callMethods(context: RpcContext): Methods {
  const recent = new RecentCalls();

  async function targetAt(tag: unknown, overrides?: unknown): Promise<CallTarget> {
    const block = await requireBlock(context.node, tag);
    const changes = optional(readObject, overrides, "stateOverrides");
    return { block, state: changes ? withOverrides(block.state, changes) : block.state, mayStepAside: true };
  }

  return {
    async eth_call(object, tag, overrides) {
      const request = readTransactionRequest(object);
      const target = await targetAt(tag, overrides);
      const execution = await recent.answer(request, target, () => simulate(context, request, target));
      context.printConsole(execution);
      await assertSuccess(context, execution, target.block.fork);
      return execution.output;
    },

    async eth_estimateGas(object, tag, overrides) {
      const request = readTransactionRequest(object);
      return toQuantity(await estimateGas(context, request, await targetAt(tag ?? "pending", overrides)));
    },

    async eth_createAccessList(object, tag) {
      const request = readTransactionRequest(object);
      const target = await targetAt(tag ?? "pending");
      const { accessList = [] } = await simulate(context, request, target, { reportAccessList: true });
      // Run again, because the list itself changes the gas.
      const type = request.type === 0 ? 1 : request.type;
      const execution = await simulate(context, { ...request, type, accessList }, target);
      await assertSuccess(context, execution, target.block.fork);
      return { accessList, gasUsed: toQuantity(execution.gasUsed) };
    },
  };
}

export async function estimateGas(
  context: RpcContext,
  request: TransactionRequest,
  target: CallTarget,
): Promise<bigint> {
  // As on Hardhat Network, fees play no part: the sender need not afford the most gas that it could be given.
  const free = { ...request, maxFeePerGas: undefined, maxPriorityFeePerGas: undefined };
  const ample = await simulate(context, free, target);
  if (ample.failure) context.printConsole(ample);
  await assertSuccess(context, ample, target.block.fork);

  let enough = gasFor(context, request, target);
  let tooLittle = ample.gasBeforeRefund - 1n;
  // Most calls need exactly what they used, or that plus what each nested call holds back (EIP-150).
  const guesses = [ample.gasBeforeRefund, ((ample.gasBeforeRefund + STIPEND) * 64n) / 63n];
  while (guesses.length === 2 || (enough - tooLittle) * ESTIMATE_PRECISION > enough) {
    const halfway = (enough + tooLittle + 1n) / 2n;
    const gasLimit = guesses.shift() ?? (halfway < 2n * tooLittle ? halfway : 2n * tooLittle);
    if (gasLimit >= enough) break;
    if ((await simulate(context, { ...free, gasLimit }, target)).failure) tooLittle = gasLimit;
    else enough = gasLimit;
  }
  return enough;
}

function simulate(
  context: RpcContext,
  request: TransactionRequest,
  target: CallTarget,
  options?: RunOptions,
): Promise<Execution> {
  const { node } = context;
  const { state, mayStepAside = false } = target;
  const { fork } = target.block;
  const from = request.from ?? ZERO_ADDRESS;
  const defaults = {
    from,
    nonce: state.account(from).nonce,
    gasLimit: gasFor(context, request, target),
    baseFeePerGas: 0n,
    tip: 0n,
  };
  const fields = completeRequest({ ...request, gasLimit: undefined }, defaults, fork);
  const transaction = wellFormed(() => unsignedTransaction(fields, node.machine.common(fork)));

  const offered = node.chain.contextOf(target.block);
  const block = fields.maxFeePerGas === 0n ? withoutBaseFee(offered) : offered;
  const problem = problemStarting(transaction, state, block.baseFeePerGas);
  if (problem !== undefined) throw problem;
  return context.runCall([state, block, transaction, options], mayStepAside);
}

/** Unless transactions are capped, a call may ask for more gas than a block holds. */
function gasFor({ node, limits }: RpcContext, request: TransactionRequest, target: CallTarget): bigint {
  const gas = node.chain.transactionGasCap({
    ...target.block,
    gasLimit: request.gasLimit ?? target.block.gasLimit,
  });
  return gas > limits.callGas ? BigInt(limits.callGas) : gas;
}

/** Geth's third parameter of `eth_call`: balances, nonces, code and storage to assume. */
export function withOverrides(
  original: WorldState,
  overrides: Readonly<Record<string, unknown>>,
): WorldState {
  let state = original;
  for (const [key, value] of Object.entries(overrides)) {
    const name = `stateOverrides.${key}`;
    const address = readAddress(key, "A key of stateOverrides");
    const override = readObject(value, name);
    const code = optional(readBytes, override.code, `${name}.code`);
    const wholeStorage = optional(readObject, override.state, `${name}.state`);
    state = state.withAccount(address, {
      balance: optional(readQuantity, override.balance, `${name}.balance`),
      nonce: optional(readQuantity, override.nonce, `${name}.nonce`),
      code: code && codeOf(code),
      storage: wholeStorage && EMPTY_ACCOUNT.storage,
    });
    const slots = { ...wholeStorage, ...optional(readObject, override.stateDiff, `${name}.stateDiff`) };
    for (const [slot, word] of Object.entries(slots)) {
      state = state.withStorage(
        address,
        readSlot(slot, `A slot of ${name}`),
        readQuantity(word, `${name}.${slot}`),
      );
    }
  }
  return state;
}
