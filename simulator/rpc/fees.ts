import { toQuantity } from "../../base/hex";
import { effectiveGasPrice } from "../../evm/transaction";
import { blobBaseFeeOf } from "../../genesis/boot";
import { type Block, gasUsedIn } from "../block";
import { suggestedTip } from "../fees";
import { requireBlock } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { expected, listOf, optional, readCount } from "./params";

const MAX_HISTORY_BLOCKS = 1024;

export function feeMethods({ node }: RpcContext): Methods {
  const { chain } = node;
  const nextBaseFee = async (): Promise<bigint> => (await node.nextOrHead()).baseFeePerGas ?? 0n;

  return {
    async eth_gasPrice() {
      const baseFee = await nextBaseFee();
      return toQuantity(baseFee + suggestedTip(chain.config, baseFee));
    },
    eth_maxPriorityFeePerGas: async () => toQuantity(suggestedTip(chain.config, await nextBaseFee())),
    eth_blobBaseFee: () => toQuantity(blobBaseFeeOf(chain.config)),

    async eth_feeHistory(count, tag, rewardPercentiles) {
      const percentiles = optional(listOf(readPercentile), rewardPercentiles, "rewardPercentiles");
      const newest = (await requireBlock(node, tag === "pending" ? "latest" : tag)).number;
      const oldest = Math.max(0, newest + 1 - Math.min(readCount(count, "blockCount"), MAX_HISTORY_BLOCKS));
      const blocks = chain.blocksBetween(oldest, newest);
      const following = chain.blockAt(newest + 1) ?? (await node.nextOrHead());
      return {
        oldestBlock: toQuantity(oldest),
        baseFeePerGas: [...blocks, following].map(({ baseFeePerGas }) => toQuantity(baseFeePerGas ?? 0n)),
        gasUsedRatio: blocks.map((block) => Number(gasUsedIn(block)) / Number(block.gasLimit)),
        ...(percentiles && { reward: blocks.map((block) => tipsAt(percentiles, block).map(toQuantity)) }),
      };
    },
  };
}

/** For each percentile, the tip paid by that unit of the block's gas, counting from the cheapest. */
export function tipsAt(percentiles: readonly number[], block: Block): bigint[] {
  const { baseFeePerGas = 0n } = block;
  const paid = block.receipts
    .map(({ transaction, gasUsed }) => ({
      gasUsed,
      tip: effectiveGasPrice(transaction, baseFeePerGas) - baseFeePerGas,
    }))
    .sort((a, b) => Number(a.tip - b.tip));
  return percentiles.map((percentile) => {
    let gasBelow = (Number(gasUsedIn(block)) * percentile) / 100;
    return paid.find(({ gasUsed }) => (gasBelow -= Number(gasUsed)) <= 0)?.tip ?? 0n;
  });
}

function readPercentile(value: unknown, name: string): number {
  if (typeof value !== "number" || !(value >= 0 && value <= 100))
    throw expected("a number from 0 to 100", value, name);
  return value;
}
