/** From a call to a transaction that the node will take: gas, fees, and the money for them. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { type Hex, toQuantity } from "../../base/hex";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import { formatWei } from "../../input/units";
import { fetchQuantity } from "../node-reads";
import { type RpcClient, RpcRefusal } from "../rpc-client";

export interface Message {
  readonly from: Address;
  /** With none, `data` creates a contract. */
  readonly to?: Address | undefined;
  readonly data: Hex;
  readonly valueWei?: bigint | undefined;
}

/** In wei for a unit of gas. A `gasPrice` makes a legacy transaction. */
export type Fees =
  { readonly gasPrice: bigint } | { readonly maxFeePerGas: bigint; readonly maxPriorityFeePerGas: bigint };

export interface UnsignedTransaction extends Message {
  readonly chainId: bigint;
  readonly nonce: number;
  readonly gasLimit: bigint;
  readonly fees: Fees;
}

/** What is otherwise asked of the node. */
export interface TransactionOverrides {
  readonly gasPriceWei?: bigint | undefined;
  readonly gasLimit?: bigint | undefined;
  /** That of a waiting transaction replaces it. */
  readonly nonce?: number | undefined;
}

/** Room for one more storage slot, on top of a quarter: another member's transaction may come first. */
const SPARE_GAS = 25_000n;
/** The most that a transaction may have from Osaka on. No header tells that fork from Prague. */
const OSAKA_GAS_CAP = 2n ** 24n;

/** @param block The one at which the chain was read. */
export async function prepareTransaction(
  rpc: RpcClient,
  message: Message & Pick<UnsignedTransaction, "chainId" | "nonce">,
  block: number,
  overrides: TransactionOverrides = {},
): Promise<UnsignedTransaction> {
  const [head, estimate] = await Promise.all([
    rpc.call("eth_getBlockByNumber", toQuantity(block), false) as Promise<Record<string, unknown> | null>,
    estimateGas(rpc, message, block),
  ]);
  const blockGasLimit = readQuantity(head?.gasLimit);
  if (blockGasLimit === undefined) throw rpc.badAnswer("eth_getBlockByNumber");
  const gasLimit = overrides.gasLimit ?? withMargin(estimate, blockGasLimit);
  if (gasLimit < estimate || gasLimit > blockGasLimit) {
    const wayOut =
      estimate > blockGasLimit
        ? "Raise the nodes' target-gas-limit"
        : `Give a ${option("gasLimit")} between the two`;
    throw new QuorateError("GAS_LIMIT_UNFIT", {
      problem: `The transaction needs ${estimate} gas, and a block holds ${blockGasLimit}`,
      fix: wayOut,
    });
  }
  const fees = await chooseFees(rpc, readQuantity(head?.baseFeePerGas), overrides.gasPriceWei);
  return { ...message, gasLimit, fees };
}

/** Throws unless the sender has what the node will want to see up front. */
export async function assertAffordable(
  rpc: RpcClient,
  transaction: Omit<UnsignedTransaction, "chainId" | "nonce">,
  block: number,
): Promise<void> {
  const { from, gasLimit, fees, valueWei = 0n } = transaction;
  const fee = gasLimit * highestPrice(fees);
  const balance = await fetchQuantity(rpc, "eth_getBalance", from, toQuantity(block));
  if (balance >= fee + valueWei) return;
  const free =
    balance >= valueWei ? `, or add ${option("gasPriceWei", 0)} if gas is free on this network` : "";
  throw new QuorateError("BALANCE_TOO_LOW", {
    problem: `${named(from)} has ${formatWei(balance)}, and the transaction may cost ${formatWei(fee + valueWei)}`,
    fix: `Fund the account${free}`,
  });
}

/** As `eth_call` takes it. */
export function messageJson({ from, to, data, valueWei = 0n }: Message): Record<string, Hex> {
  return { from, ...(to && { to }), data, value: toQuantity(valueWei) };
}

/** As `eth_signTransaction` and wallets take it. */
export function transactionJson(transaction: UnsignedTransaction): Record<string, Hex> {
  const { chainId, nonce, gasLimit: gas, fees } = transaction;
  const numbers = Object.entries({ chainId, nonce, gas, ...fees });
  return {
    ...messageJson(transaction),
    ...Object.fromEntries(numbers.map(([name, value]) => [name, toQuantity(value)])),
  };
}

/** Whether one signing of a call would get into a block wherever another would. */
export function offersAsMuch(one: UnsignedTransaction, other: UnsignedTransaction): boolean {
  const tip = ({ fees }: UnsignedTransaction): bigint =>
    "gasPrice" in fees ? fees.gasPrice : fees.maxPriorityFeePerGas;
  return (
    one.gasLimit >= other.gasLimit &&
    highestPrice(one.fees) >= highestPrice(other.fees) &&
    tip(one) >= tip(other)
  );
}

function highestPrice(fees: Fees): bigint {
  return "gasPrice" in fees ? fees.gasPrice : fees.maxFeePerGas;
}

/** The plain estimate is for the next block, but may be from a node that is behind. Not every client takes a block. */
async function estimateGas(rpc: RpcClient, message: Message, block: number): Promise<bigint> {
  const json = messageJson(message);
  const pinned = readQuantity(await rpc.tryCall("eth_estimateGas", json, toQuantity(block)));
  const plain = await fetchQuantity(rpc, "eth_estimateGas", json).catch((error: unknown) => {
    if (pinned === undefined || !(error instanceof RpcRefusal)) throw error;
    return pinned;
  });
  return pinned !== undefined && pinned > plain ? pinned : plain;
}

function withMargin(estimate: bigint, blockGasLimit: bigint): bigint {
  const caps = [blockGasLimit, OSAKA_GAS_CAP].filter((cap) => cap >= estimate);
  return caps.reduce((gas, cap) => (cap < gas ? cap : gas), estimate + estimate / 4n + SPARE_GAS);
}

async function chooseFees(
  rpc: RpcClient,
  baseFee: bigint | undefined,
  given: bigint | undefined,
): Promise<Fees> {
  const gasPrice = given ?? (await fetchQuantity(rpc, "eth_gasPrice"));
  if (baseFee === undefined) return { gasPrice };
  // A free network's block 0 can state a base fee that no later block has, so the node's price decides.
  if (gasPrice === 0n || given !== undefined)
    return { maxFeePerGas: gasPrice, maxPriorityFeePerGas: gasPrice };
  // Besu holds base fee plus tip to its min-gas-price, so the tip must make up for a base fee that falls meanwhile.
  const shortfall = gasPrice - (baseFee * 3n) / 4n;
  const tip = shortfall > 0n ? shortfall : 0n;
  return { maxFeePerGas: 2n * baseFee + tip, maxPriorityFeePerGas: tip };
}
