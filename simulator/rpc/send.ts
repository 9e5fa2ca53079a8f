import { RLP } from "@ethereumjs/rlp";

import type { Address } from "../../base/address";
import { bytesToBigInt, type Hex } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import {
  decodeTransaction,
  feeCapOf,
  impersonatedTransaction,
  signedTransaction,
} from "../../evm/transaction";
import type { TransactionFields } from "../../evm/transaction-fields";
import { assertRoomToWait, refusal } from "../admission";
import type { BlockPlan } from "../block";
import type { Chain } from "../chain";
import { minGasPrice, suggestedTip } from "../fees";
import type { SimulatorNode } from "../node";
import { type SentTransaction, withHash } from "../receipt";
import { estimateGas } from "./call";
import { assertSuccess, type Methods, type RpcContext } from "./context";
import { RpcError } from "./errors";
import { expected, readBytes } from "./params";
import { keyOf } from "./sign";
import {
  assertTypeRuns,
  completeRequest,
  readTransactionRequest,
  type TransactionRequest,
  wellFormed,
} from "./transaction-request";

/** EIP-2718: a first byte below this is a type, and any other starts a legacy transaction's RLP. */
const FIRST_RLP_BYTE = 0x80;

export function sendMethods(context: RpcContext): Methods {
  const { node, accounts, limits } = context;
  const { chain, machine } = node;

  async function fill(request: TransactionRequest, next: BlockPlan): Promise<TransactionFields> {
    const [firstAccount] = accounts.keys();
    const from = request.from ?? firstAccount;
    if (from === undefined) throw expected("the sender's address", undefined, "transaction.from");
    assertChainId(chain, request.chainId);
    const defaults = {
      from,
      nonce: node.pool.nextNonce(from, chain.head.state),
      gasLimit: request.gasLimit ?? (await defaultGasLimit({ ...request, from }, next)),
      baseFeePerGas: next.baseFeePerGas ?? 0n,
      tip: suggestedTip(chain.config, next.baseFeePerGas),
    };
    const fields = completeRequest(request, defaults, next.fork);
    return request.gasLimit === undefined
      ? withAffordableGas(fields, chain.head.state.account(from).balance)
      : fields;
  }

  /** All there is when the transaction gets a block to itself. Otherwise twice its need, so that others fit too. */
  async function defaultGasLimit(request: TransactionRequest, next: BlockPlan): Promise<bigint> {
    const cap = chain.transactionGasCap(next);
    if (node.isAutomining) return cap;
    try {
      const block = await node.pendingBlock();
      const ample = 2n * (await estimateGas(context, request, { block, state: block.state }));
      return ample < cap ? ample : cap;
    } catch (error) {
      // One that fails now is still sent, and fails in its block.
      if (error instanceof RpcError && error.data !== undefined) return cap;
      throw error;
    }
  }

  function sign(fields: TransactionFields, next: BlockPlan): SentTransaction {
    const key = keyOf(context, fields.from);
    return withHash(wellFormed(() => signedTransaction(fields, key, machine.common(next.fork))));
  }

  async function submit(transaction: SentTransaction, next: BlockPlan): Promise<Hex> {
    assertCurve(chain);
    if (
      feeCapOf(transaction) > 0n &&
      chain.makesBlocks &&
      !chain.rules.engineAt(next.number).allowsGasPrice
    ) {
      throw refusal("Gas price not 0: GoQuorum takes none until the genesis's enableGasPriceBlock.");
    }
    const leastWei = minGasPrice(chain.config);
    if (feeCapOf(transaction) < leastWei) {
      throw refusal(
        `Gas price below configured minimum gas price: ${feeCapOf(transaction)} wei is offered, and the node takes ${leastWei}.`,
        "BELOW_MIN_GAS_PRICE",
      );
    }
    if (!node.isAutomining)
      assertRoomToWait(transaction, { state: chain.head.state, pool: node.pool, limits });
    const execution = await node.submit(transaction, next);
    if (execution) await assertSuccess(context, execution, next.fork, transaction.hash);
    return transaction.hash;
  }

  const isImpersonated = (address: Address): boolean =>
    node.isImpersonating(address) && !accounts.has(address);

  return {
    async eth_sendTransaction(object) {
      const request = readTransactionRequest(object);
      const next = await node.nextOrHead();
      const fields = await fill(request, next);
      if (!isImpersonated(fields.from)) return submit(sign(fields, next), next);
      return submit(
        withHash(wellFormed(() => impersonatedTransaction(fields, machine.common(next.fork)))),
        next,
      );
    },

    async eth_sendRawTransaction(data) {
      const raw = readBytes(data, "transaction");
      const next = await node.nextOrHead();
      return submit(decodeRaw(node, raw, next.fork), next);
    },

    async eth_signTransaction(object) {
      const next = await node.nextOrHead();
      return sign(await fill(readTransactionRequest(object), next), next).raw;
    },
  };
}

/** Throws a refusal unless the bytes are a signed transaction for this chain and fork. */
export function decodeRaw({ chain, machine }: SimulatorNode, raw: Uint8Array, fork: Fork): SentTransaction {
  const [firstByte = FIRST_RLP_BYTE] = raw;
  if (firstByte < FIRST_RLP_BYTE) assertTypeRuns(firstByte, fork);
  assertChainId(
    chain,
    wellFormed(() => chainIdIn(raw)),
  );
  assertCurve(chain);
  return withHash(wellFormed(() => decodeTransaction(raw, machine.common(fork))));
}

function assertChainId({ config }: Chain, chainId: bigint | undefined): void {
  if (chainId === undefined || chainId === config.chainId) return;
  throw refusal(
    `Wrong chainId: the transaction has ${chainId}, and the chain ${config.chainId}.`,
    "WRONG_CHAIN_ID",
  );
}

function assertCurve({ config: { ecCurve } }: Chain): void {
  if (ecCurve === "secp256k1") return;
  throw refusal(`The genesis selects ${ecCurve}, and the simulator takes only secp256k1 signatures.`);
}

/** The chain that a signed transaction is for, if it names one. A legacy one does so in its `v` (EIP-155). */
function chainIdIn(raw: Uint8Array): bigint | undefined {
  const isTyped = (raw[0] ?? FIRST_RLP_BYTE) < FIRST_RLP_BYTE;
  const field = RLP.decode(isTyped ? raw.subarray(1) : raw)[isTyped ? 0 : 6];
  if (!(field instanceof Uint8Array)) return undefined;
  const value = bytesToBigInt(field);
  return isTyped ? value : value >= 37n ? (value - 35n) / 2n : undefined;
}

/** A default limit must not make a transaction too dear for a sender who could pay for what it uses. */
function withAffordableGas(fields: TransactionFields, balance: bigint): TransactionFields {
  const affordable =
    fields.maxFeePerGas > 0n ? (balance - fields.value) / fields.maxFeePerGas : fields.gasLimit;
  return affordable >= 21_000n && affordable < fields.gasLimit ? { ...fields, gasLimit: affordable } : fields;
}
