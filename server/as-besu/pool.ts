/** Besu's transaction pool, as it treats what is sent to the node itself. */
import type { Address } from "../../base/address";
import { messageOf } from "../../base/errors";
import { byteLengthOf, hexToBytes, toQuantity } from "../../base/hex";
import { includesFork } from "../../consensus/forks";
import { behaves } from "../../consensus/rules/releases/table";
import { effectiveGasPrice, feeCapOf, intrinsicGasOf } from "../../evm/transaction";
import { assertRoomToWait, assertTakesTransactions, isContract, Refusal } from "../../simulator/admission";
import type { BlockPlan } from "../../simulator/block";
import type { Chain } from "../../simulator/chain";
import { minGasPrice } from "../../simulator/fees";
import type { SentTransaction } from "../../simulator/receipt";
import type { Methods } from "../../simulator/rpc/context";
import { RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { decodeRaw } from "../../simulator/rpc/send";
import type { BesuContext } from "./context";
import { invalid, refuse } from "./errors";
import { besuPooledTransaction } from "./format";
import { asAddress, asBytes, asInteger, assertCount, asText, optional, required } from "./params";

const NO_SIGNER =
  "The method eth_sendTransaction is not supported. Use eth_sendRawTransaction to send a signed transaction to Besu.";
/** The default of `rpc-tx-feecap`, which bounds the price of one unit of gas. */
const MAX_PRICE_WEI = 10n ** 18n;
/** EIP-1559's base fee falls no lower. */
const BASE_FEE_FLOOR_WEI = 7n;
/** The default of `tx-pool-max-tx-bytes`. */
const MAX_TRANSACTION_BYTES = 128 * 1024;
const LAST_TYPE = 4;
const FIRST_LIST_BYTE = 0xc0;
const REPLACEMENT_BUMP_PERCENT = 10n;

/** What EthereumJS will not decode and Besu refuses only later, by the words of the complaint. */
const LATE_REFUSALS = [
  [/cannot be less than maxPriorityFeePerGas/, "TIP_ABOVE_FEE"],
  [/initcode size/, "FAULT"],
  [/"to" field/, "TYPE_UNSUPPORTED"],
] as const;

export function poolMethods(context: BesuContext): Methods {
  const { node, limits, log, place } = context;
  const { chain } = node;
  const arrivals = new WeakMap<SentTransaction, Date>();
  node.events.on("transaction", (transaction) => arrivals.set(transaction, new Date()));

  const isLocal = (transaction: SentTransaction): boolean =>
    place === undefined || place.fleet.originOf(transaction) === place.address;

  function arrivalOf(transaction: SentTransaction): Date {
    const arrival = arrivals.get(transaction) ?? new Date();
    arrivals.set(transaction, arrival);
    return arrival;
  }

  function decode(value: unknown, next: BlockPlan): SentTransaction {
    const text = required(asText, value, "transaction");
    const raw = hexToBytes(required(asBytes, text.startsWith("0x") ? text : `0x${text}`, "other"));
    // A first byte that is no type of Besu's is bad RLP to it.
    if ((raw[0] ?? 0) > LAST_TYPE && (raw[0] ?? 0) < FIRST_LIST_BYTE) throw invalid("other");
    try {
      return decodeRaw(node, raw, next.fork);
    } catch (error) {
      const late = error instanceof Refusal && LATE_REFUSALS.find(([words]) => words.test(messageOf(error)));
      throw late ? refuse(late[1]) : error;
    }
  }

  /** The waiting transactions by sender and nonce: "pending" up to the first gap in the nonces, then "queued". */
  function content(sender?: Address): Record<"pending" | "queued", Record<Address, Record<string, unknown>>> {
    const groups: ReturnType<typeof content> = { pending: {}, queued: {} };
    for (const transaction of node.pool.all()) {
      const { from, body } = transaction;
      if (from !== (sender ?? from)) continue;
      const group = groups[isQueued(transaction) ? "queued" : "pending"];
      (group[from] ??= {})[body.nonce.toString()] = besuPooledTransaction(chain, transaction);
    }
    return groups;
  }

  const isQueued = ({ from, body }: SentTransaction): boolean =>
    body.nonce > node.pool.nextNonce(from, chain.head.state);

  return {
    async eth_sendRawTransaction(...params) {
      assertCount(params, 1);
      const next = await node.nextOrHead();
      const transaction = decode(params[0], next);
      assertTakesTransactions(next.fork);
      assertValid(context, transaction);
      assertRoomToWait(transaction, { state: chain.head.state, pool: node.pool, limits });
      if (feeCapOf(transaction) < minGasPrice(chain.config)) {
        log.warn("Took a transaction below min-gas-price, which on a real network no other node would take", {
          hash: transaction.hash,
        });
      }
      if (node.isAutomining) await node.submit(transaction, next);
      else node.enqueue(transaction);
      return transaction.hash;
    },

    eth_sendTransaction() {
      throw new RpcError(RPC_CODES.methodNotEnabled, NO_SIGNER);
    },

    txpool_status() {
      const queued = node.pool.all().filter(isQueued).length;
      return { pending: toQuantity(node.pool.size - queued), queued: toQuantity(queued) };
    },
    txpool_content: () => content(),
    txpool_contentFrom(address) {
      const sender = required(asAddress, address, "address");
      const { pending, queued } = content(sender);
      return { pending: pending[sender] ?? {}, queued: queued[sender] ?? {} };
    },
    txpool_besuStatistics() {
      const localCount = node.pool.all().filter(isLocal).length;
      return { maxSize: -1, localCount, remoteCount: node.pool.size - localCount };
    },
    txpool_besuTransactions: () =>
      node.pool.all().map((transaction) => ({
        hash: transaction.hash,
        isReceivedFromLocalSource: isLocal(transaction),
        addedToPoolAt: arrivalOf(transaction).toISOString(),
      })),
    txpool_besuPendingTransactions(limit, filter) {
      if (filter !== undefined && filter !== null)
        throw new RpcError(
          RPC_CODES.invalidParams,
          "Besu takes a filter here, but quorate does not simulate it.",
        );
      return node.pool
        .all()
        .slice(0, optional(asInteger, limit, "transactionLimit"))
        .map((transaction) => besuPooledTransaction(chain, transaction));
    },
  };
}

/** Besu's checks in its order. It looks neither at the balance nor at the base fee: such a transaction waits. */
function assertValid(
  { node, limits, release, allowedSenders }: BesuContext,
  transaction: SentTransaction,
): void {
  const { chain, pool } = node;
  const { from, hash, raw, body } = transaction;
  const { head } = chain;
  const sender = head.state.account(from);
  if (pool.withHash(hash)) throw refuse("ALREADY_KNOWN");
  if (behaves(release, "limitsTransactionSize") && byteLengthOf(raw) > MAX_TRANSACTION_BYTES)
    throw refuse("TOO_LARGE");
  if (feeCapOf(transaction) > MAX_PRICE_WEI) throw refuse("FEE_ABOVE_CAP");
  if (feeCapOf(transaction) < leastPrice(chain)) throw refuse("BELOW_MIN_GAS_PRICE");
  if (body.gasLimit > (chain.perTransactionGasLimit(head) ?? body.gasLimit)) throw refuse("GAS_ABOVE_CAP");
  if (body.gasLimit < intrinsicGasOf(transaction)) throw refuse("GAS_BELOW_INTRINSIC");
  if (body.gasLimit > head.gasLimit) throw refuse("GAS_ABOVE_LIMIT");
  if (allowedSenders?.has(from) === false) throw refuse("SENDER_NOT_ALLOWED");
  if (body.nonce < sender.nonce) throw refuse("NONCE_TOO_LOW");
  if (isContract(sender)) throw refuse("SENDER_HAS_CODE");
  if (body.nonce - sender.nonce >= limits.nonceGap) throw refuse("NONCE_TOO_FAR");
  const rival = pool.withNonce(from, body.nonce);
  if (rival && !outbids(chain, transaction, rival)) throw refuse("REPLACEMENT_UNDERPRICED");
}

/** `min-gas-price` binds only transactions from peers. The node's own need just be able to meet some base fee. */
function leastPrice({ config, head }: Chain): bigint {
  const firstBaseFee = { market: config.initialBaseFeeWei, fixed: minGasPrice(config), zero: 0n };
  return includesFork(head.fork, "london") && firstBaseFee[config.baseFee] > 0n ? BASE_FEE_FLOOR_WEI : 0n;
}

function outbids({ config, head }: Chain, transaction: SentTransaction, rival: SentTransaction): boolean {
  // Where gas may be free, Besu asks for no rise.
  const isFree = config.baseFee === "zero" || minGasPrice(config) === 0n;
  const percent = 100n + (isFree ? 0n : REPLACEMENT_BUMP_PERCENT);
  const offer = effectiveGasPrice(transaction, head.baseFeePerGas);
  const standing = effectiveGasPrice(rival, head.baseFeePerGas);
  const areBothLegacy = "gasPrice" in transaction.body && "gasPrice" in rival.body;
  return areBothLegacy ? offer >= (standing * percent) / 100n : offer * 100n >= standing * percent;
}
