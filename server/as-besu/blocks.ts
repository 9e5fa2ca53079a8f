/** Besu's methods for blocks, and for the transactions and receipts in them. */
import { bytesToHex, type Hex, toQuantity } from "../../base/hex";
import { rlpBytes } from "../../base/rlp";
import { encodeHeader } from "../../consensus/header";
import type { Block } from "../../simulator/block";
import type { Methods } from "../../simulator/rpc/context";
import { type BesuContext, blockNamed } from "./context";
import { type Complaint, refuse } from "./errors";
import {
  besuBlock,
  besuMinedTransaction,
  besuPooledTransaction,
  besuReceipt,
  besuTransaction,
} from "./format";
import {
  asAddress,
  asBlockName,
  asBlockNameOrHash,
  asBoolean,
  asHash,
  asInteger,
  asNonce,
  assertCount,
  required,
} from "./params";

export function blockMethods(context: BesuContext): Methods {
  const { node, revertReasons } = context;
  const { chain } = node;

  const byNumber = (name: unknown, complaint: Complaint = "block"): Block | undefined =>
    blockNamed(context, required(asBlockName, name, complaint));
  const byHash = (hash: unknown, complaint: Complaint = "blockHash"): Block | undefined =>
    chain.blockWithHash(required(asHash, hash, complaint));
  const readTransactionHash = (hash: unknown): Hex => required(asHash, hash, "transactionHash");

  function whole(block: Block | undefined, full: unknown): unknown {
    const withTransactions = required(asBoolean, full, "fullTransactions");
    return block && besuBlock(chain, block, withTransactions);
  }

  function transactionAt(block: Block | undefined, index: number): unknown {
    const receipt = block?.receipts[index];
    return block && receipt && besuMinedTransaction(chain, { block, receipt });
  }

  const countIn = (block: Block | undefined): unknown => block && toQuantity(block.receipts.length);

  /** BFT blocks have none. */
  function uncleAt(_block: Block | undefined, index: unknown): null {
    required(asInteger, index, "blockIndex");
    return null;
  }

  /** A sender's nonce only rises, so halving finds the block in which it passed `nonce`. */
  function blockThatUsed(sender: Hex, nonce: bigint): Block | undefined {
    let [low, high] = [chain.genesis.number, chain.head.number];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if ((chain.blockAt(middle)?.sealedState.account(sender).nonce ?? 0n) > nonce) high = middle;
      else low = middle + 1;
    }
    return chain.blockAt(low);
  }

  return {
    eth_getBlockByNumber: (name, full) => whole(byNumber(name, "blockNumber"), full),
    eth_getBlockByHash: (hash, full) => whole(byHash(hash), full),
    eth_getBlockTransactionCountByNumber: (name) => countIn(byNumber(name)),
    eth_getBlockTransactionCountByHash: (hash) => countIn(byHash(hash)),
    eth_getUncleCountByBlockNumber: (name) => byNumber(name) && "0x0",
    eth_getUncleCountByBlockHash: (hash) => byHash(hash) && "0x0",
    eth_getUncleByBlockNumberAndIndex: (name, index) => uncleAt(byNumber(name), index),
    eth_getUncleByBlockHashAndIndex: (hash, index) => uncleAt(byHash(hash), index),
    eth_getTransactionByBlockNumberAndIndex: (name, index) =>
      transactionAt(byNumber(name), required(asInteger, index, "transactionIndex")),
    eth_getTransactionByBlockHashAndIndex: (hash, index) =>
      transactionAt(byHash(hash, "transactionHash"), required(asInteger, index, "transactionId")),

    eth_getBlockReceipts(name) {
      const block = blockNamed(context, required(asBlockNameOrHash, name, "block"));
      return block?.receipts.map((receipt) => besuReceipt(chain, { block, receipt }, revertReasons));
    },

    eth_getTransactionByHash(...params) {
      assertCount(params, 1);
      const hash = readTransactionHash(params[0]);
      const mined = chain.transaction(hash);
      const transaction = mined?.receipt.transaction ?? node.pool.withHash(hash);
      return transaction && besuTransaction(chain, transaction, mined);
    },

    eth_getTransactionBySenderAndNonce(...params) {
      assertCount(params, 2);
      const sender = required(asAddress, params[0], "address");
      const wanted = required(asNonce, params[1], "nonce");
      const waiting = node.pool.withNonce(sender, wanted);
      if (waiting) return besuPooledTransaction(chain, waiting);
      const block = blockThatUsed(sender, wanted);
      const index = block?.receipts.findIndex(
        ({ transaction }) => transaction.from === sender && transaction.body.nonce === wanted,
      );
      return transactionAt(block, index ?? -1);
    },

    eth_getTransactionReceipt(hash) {
      const mined = chain.transaction(readTransactionHash(hash));
      return mined && besuReceipt(chain, mined, revertReasons);
    },

    debug_getRawHeader(name) {
      const block = byNumber(name);
      if (block === undefined) throw refuse("BLOCK_UNKNOWN");
      return bytesToHex(encodeHeader(chain.headers.header(block)));
    },

    /** As a block's body holds it, so a typed one is wrapped in an RLP string. */
    debug_getRawTransaction(hash) {
      const transaction = chain.transaction(readTransactionHash(hash))?.receipt.transaction;
      if (transaction === undefined) return null;
      return "chainId" in transaction.body ? `0x${rlpBytes(transaction.raw.slice(2))}` : transaction.raw;
    },
    debug_getBadBlocks: () => [],
  };
}
