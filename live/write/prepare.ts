/** From a call to a transaction that the node will take: nonce, gas, fees, and the money for them. */
import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { type Hex, toQuantity } from "../../base/hex";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import { formatWei } from "../../input/units";
import { fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";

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

export async function prepareTransaction(
  rpc: RpcClient,
  message: Message,
  overrides: TransactionOverrides = {},
): Promise<UnsignedTransaction> {
  const [chainId, head, estimate, nonce] = await Promise.all([
    fetchQuantity(rpc, "eth_chainId"),
    rpc.call("eth_getBlockByNumber", "latest", false) as Promise<Record<string, unknown> | null>,
    fetchQuantity(rpc, "eth_estimateGas", messageJson(message)),
    overrides.nonce === undefined ? nextNonce(rpc, message.from) : unused(rpc, message.from, overrides.nonce),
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
  const { from, to, data, valueWei } = message;
  return { chainId, from, to, data, valueWei, nonce, gasLimit, fees };
}

/** Throws unless the sender has what the node will want to see up front. */
export async function assertAffordable(
  rpc: RpcClient,
  transaction: Omit<UnsignedTransaction, "chainId" | "nonce">,
): Promise<void> {
  const { from, gasLimit, fees, valueWei = 0n } = transaction;
  const fee = gasLimit * ("gasPrice" in fees ? fees.gasPrice : fees.maxFeePerGas);
  const balance = await fetchQuantity(rpc, "eth_getBalance", from, "latest");
  if (balance >= fee + valueWei) return;
  const free =
    balance >= valueWei ? `, or add ${option("gasPriceWei", 0)} if gas is free on this network` : "";
  throw new QuorateError("BALANCE_TOO_LOW", {
    problem: `${from} has ${formatWei(balance)}, and the transaction may cost ${formatWei(fee + valueWei)}`,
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

/** A transaction that still waits may be this very one from an earlier run, and no rehearsal has seen it. */
export async function nextNonce(rpc: RpcClient, from: Address): Promise<number> {
  const pending = await fetchQuantity(rpc, "eth_getTransactionCount", from, "pending");
  const mined = await fetchQuantity(rpc, "eth_getTransactionCount", from, "latest");
  if (pending <= mined) return Number(mined);
  throw new InputError("SENDER_BUSY", {
    problem: `An earlier transaction of ${from} still waits for a block at ${rpc.name}`,
    fix: `Let it be mined first, or replace it with ${option("nonce", Number(mined))} and a higher ${option("gasPriceWei")}`,
  });
}

/** Past a gap a transaction waits, for days perhaps, and then runs on a chain that no rehearsal has seen. */
export async function assertNoNonceGap(rpc: RpcClient, from: Address, nonce: number): Promise<void> {
  const next = await fetchQuantity(rpc, "eth_getTransactionCount", from, "pending");
  if (nonce <= next) return;
  throw new InputError("NONCE_AHEAD", {
    problem: `The next nonce of ${from} is ${next}, so a transaction with ${nonce} would wait, and run unrehearsed once the gap is filled. Nothing was sent`,
    fix: `Leave ${option("nonce")} out, or give that of a waiting transaction`,
  });
}

/** Signing is deterministic, so a used nonce could give the bytes of an old transaction, whose receipt would pass for ours. */
async function unused(rpc: RpcClient, from: Address, nonce: number): Promise<number> {
  const mined = await fetchQuantity(rpc, "eth_getTransactionCount", from, "latest");
  if (nonce >= mined) return nonce;
  throw new InputError("NONCE_USED", {
    problem: `A transaction of ${from} with nonce ${nonce} is mined already, and the next is ${mined}`,
    fix: `See what it did, and leave ${option("nonce")} out if this one is still wanted`,
  });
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
