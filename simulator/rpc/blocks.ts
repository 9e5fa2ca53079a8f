import { toQuantity } from "../../base/hex";
import type { Block } from "../block";
import { findBlock } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { formatBlock, formatReceipt, formatTransaction } from "./format";
import { optional, readBoolean, readCount, readHash } from "./params";

export function blockMethods({ node }: RpcContext): Methods {
  const { chain } = node;

  /** A method whose first parameter names a block, and that answers null if there is none. */
  function ofBlock(answer: (block: Block, second: unknown) => unknown): Methods[string] {
    return async (name, second) => {
      const block = await findBlock(node, name);
      return (block && answer(block, second)) ?? null;
    };
  }

  /** The same method twice, ending in ByNumber or Number and in ByHash or Hash. */
  function byNumberAndHash(name: (kind: string) => string, answer: Parameters<typeof ofBlock>[0]): Methods {
    const method = ofBlock(answer);
    return {
      [name("Number")]: method,
      [name("Hash")]: (hash, second) => method(readHash(hash, "blockHash"), second),
    };
  }

  return {
    eth_blockNumber: () => toQuantity(chain.head.number),

    ...byNumberAndHash(
      (kind) => `eth_getBlockBy${kind}`,
      (block, full) => formatBlock(chain, block, optional(readBoolean, full, "fullTransactions") ?? false),
    ),
    ...byNumberAndHash(
      (kind) => `eth_getBlockTransactionCountBy${kind}`,
      (block) => toQuantity(block.receipts.length),
    ),
    ...byNumberAndHash(
      (kind) => `eth_getTransactionByBlock${kind}AndIndex`,
      (block, index) => {
        const receipt = block.receipts[readCount(index, "index")];
        return receipt && formatTransaction(chain, receipt.transaction, { block, receipt });
      },
    ),
    // BFT blocks have no uncles.
    ...byNumberAndHash(
      (kind) => `eth_getUncleCountByBlock${kind}`,
      () => "0x0",
    ),
    ...byNumberAndHash(
      (kind) => `eth_getUncleByBlock${kind}AndIndex`,
      () => null,
    ),

    eth_getBlockReceipts: ofBlock((block) =>
      block.receipts.map((receipt) => formatReceipt(chain, { block, receipt })),
    ),

    eth_getTransactionByHash(value) {
      const hash = readHash(value, "transactionHash");
      const mined = chain.transaction(hash);
      const transaction = mined?.receipt.transaction ?? node.pool.withHash(hash);
      return transaction ? formatTransaction(chain, transaction, mined) : null;
    },

    eth_getRawTransactionByHash(value) {
      const hash = readHash(value, "transactionHash");
      const transaction = chain.transaction(hash)?.receipt.transaction ?? node.pool.withHash(hash);
      return transaction?.raw ?? null;
    },

    eth_getTransactionReceipt(hash) {
      const mined = chain.transaction(readHash(hash, "transactionHash"));
      return mined ? formatReceipt(chain, mined) : null;
    },

    eth_pendingTransactions: () =>
      node.pool.all().map((transaction) => formatTransaction(chain, transaction)),
  };
}
