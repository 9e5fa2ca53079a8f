/** One simulated transaction, checked and priced as Besu does it. */
import { ZERO_ADDRESS } from "../../base/address";
import { toQuantity } from "../../base/hex";
import { includesFork } from "../../consensus/forks";
import type { BlockContext, Execution } from "../../evm/execution";
import type { RunOptions } from "../../evm/machine";
import {
  effectiveGasPrice,
  intrinsicGasOf,
  type Transaction,
  unsignedTransaction,
} from "../../evm/transaction";
import type { TransactionFields } from "../../evm/transaction-fields";
import type { WorldState } from "../../evm/world-state";
import type { CallRequest } from "./call-request";
import type { BesuContext } from "./context";
import { refuse } from "./errors";

const MAX_INIT_CODE_BYTES = 49_152;

export interface Simulation {
  readonly request: CallRequest;
  readonly block: BlockContext;
  readonly state: WorldState;
  /**
   * "none": every price is zero. "strict": the sender must offer the base fee and be able to pay.
   * "lenient": the prices stand, but a sender who cannot pay them is not charged.
   */
  readonly fees: "none" | "strict" | "lenient";
}

/** Throws Besu's error if the transaction could not start. One that fails in the EVM is a result. */
export async function simulate(
  context: BesuContext,
  simulation: Simulation,
  gas: bigint,
  options?: RunOptions,
): Promise<Execution> {
  const { fees, request } = simulation;
  const gasLimit = gas > context.limits.callGas ? BigInt(context.limits.callGas) : gas;
  let block = fees === "none" ? withoutFees(simulation.block) : simulation.block;
  const fields = fieldsOf(simulation, block, gasLimit);
  assertWellFormed(context, simulation, fields);
  const transaction = unsignedTransaction(fields, context.node.machine.common(block.fork));
  const state = fundedState(simulation, transaction, fields);
  // EthereumJS runs these itself, and would refuse a price below the base fee.
  const isChecked = request.authorizationList !== undefined || options?.reportAccessList === true;
  if (isChecked && fields.maxFeePerGas < (block.baseFeePerGas ?? 0n)) block = withoutFees(block);
  return context.runCall([state, block, transaction, options], true);
}

export function hasMarketFees({ maxFeePerGas, maxPriorityFeePerGas }: CallRequest): boolean {
  return (maxFeePerGas ?? maxPriorityFeePerGas) !== undefined;
}

function withoutFees(block: BlockContext): BlockContext {
  return { ...block, baseFeePerGas: block.baseFeePerGas && 0n, blobBaseFee: 0n };
}

function fieldsOf({ request, state, fees }: Simulation, block: BlockContext, gas: bigint): TransactionFields {
  const { from = ZERO_ADDRESS, to, value, data, accessList, authorizationList } = request;
  const isMarket =
    includesFork(block.fork, "london") && (hasMarketFees(request) || request.gasPrice === undefined);
  const price = request.gasPrice ?? (hasMarketFees(request) ? 0n : (block.baseFeePerGas ?? 0n));
  const priced = (own: bigint | undefined): bigint =>
    fees === "none" ? 0n : isMarket ? (own ?? price) : price;
  return {
    type: authorizationList ? 4 : isMarket ? 2 : accessList ? 1 : 0,
    from,
    to,
    nonce: state.account(from).nonce,
    gasLimit: gas,
    maxFeePerGas: priced(request.maxFeePerGas),
    maxPriorityFeePerGas: priced(request.maxPriorityFeePerGas),
    value,
    data,
    accessList,
    authorizationList,
  };
}

function assertWellFormed(
  { node }: BesuContext,
  { request, block, fees }: Simulation,
  { type, to, data, gasLimit, maxFeePerGas, maxPriorityFeePerGas }: TransactionFields,
): void {
  const { chainId } = node.chain.config;
  // One with just a gas price has no place for a chain id.
  if (type !== 0 && (request.chainId ?? chainId) !== chainId) {
    const detail = `transaction was meant for chain id ${request.chainId ?? ""} and not this chain id ${chainId}`;
    throw refuse("WRONG_CHAIN_ID", detail);
  }
  if (!includesFork(block.fork, type === 4 ? "prague" : type === 1 ? "berlin" : "frontier"))
    throw refuse("TYPE_UNSUPPORTED", `Transaction type ${type} is not accepted in this fork`);
  if (to === undefined && data.length > MAX_INIT_CODE_BYTES && includesFork(block.fork, "shanghai"))
    throw refuse("FAULT", `Initcode size of ${data.length} exceeds maximum size of ${MAX_INIT_CODE_BYTES}`);
  if (to === undefined && type === 4)
    throw refuse("TYPE_UNSUPPORTED", "transaction code delegation transactions must have a to address");
  if (fees === "strict" && maxFeePerGas < (block.baseFeePerGas ?? 0n))
    throw refuse("BELOW_BASE_FEE", "gasPrice is less than the current BaseFee");
  if (maxPriorityFeePerGas > maxFeePerGas)
    throw refuse("TIP_ABOVE_FEE", "max priority fee per gas cannot be greater than max fee per gas");
  if (gasLimit * maxFeePerGas >= 2n ** 256n)
    throw refuse("FAULT", "Upfront gas cost cannot exceed 2^256 Wei");
}

/** The state to run on. Throws if the sender cannot start the transaction. */
function fundedState(
  { request, block, state, fees }: Simulation,
  transaction: Transaction,
  { from, gasLimit, maxFeePerGas, value }: TransactionFields,
): WorldState {
  const intrinsicGas = intrinsicGasOf(transaction);
  if (gasLimit < intrinsicGas)
    throw refuse("GAS_BELOW_INTRINSIC", `intrinsic gas cost ${intrinsicGas} exceeds gas limit ${gasLimit}`);
  const { balance, nonce } = state.account(from);
  const cost = gasLimit * maxFeePerGas + value;
  if (fees !== "lenient" && cost > balance) {
    throw refuse(
      "INSUFFICIENT_FUNDS",
      `transaction up-front cost ${toQuantity(cost)} exceeds transaction sender account balance ` +
        `${toQuantity(balance)} for sender ${from}`,
    );
  }
  if (request.nonce !== undefined && request.nonce < nonce) {
    const detail = `transaction nonce ${request.nonce} below sender account nonce ${nonce} for sender ${from}`;
    throw refuse("NONCE_TOO_LOW", detail);
  }
  const charge = gasLimit * effectiveGasPrice(transaction, block.baseFeePerGas);
  const funds = charge > balance ? balance + charge : balance;
  // Besu fails in the transfer itself, and answers with a Java stack trace.
  if (funds - charge < value) throw refuse("FAULT", `${from} cannot send ${value} wei`);
  return funds === balance ? state : state.withAccount(from, { balance: funds });
}
