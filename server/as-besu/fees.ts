/** Besu's answers about fees. It suggests the median of what recent transactions offered. */
import { toQuantity } from "../../base/hex";
import { type Fork, forkAt, includesFork } from "../../consensus/forks";
import { blobBaseFeeOf } from "../../genesis/boot";
import { gasUsedIn } from "../../simulator/block";
import { baseFeeAfter, minGasPrice } from "../../simulator/fees";
import type { Methods } from "../../simulator/rpc/context";
import { tipsAt } from "../../simulator/rpc/fees";
import type { BesuContext } from "./context";
import { invalid } from "./errors";
import { asBlockName, asInteger, asList, optional, required } from "./params";

/** The defaults of `api-gas-price-blocks` and `api-gas-price-max`. */
const SAMPLED_BLOCKS = 100;
const MAX_SUGGESTION_WEI = 500n * 10n ** 9n;
const MAX_HISTORY_BLOCKS = 1024;
const MAX_PERCENTILES = 100;

export function feeMethods({ node: { chain } }: BesuContext): Methods {
  const { config } = chain;

  /** Besu goes by the head's time, so it sees no time fork coming. */
  const nextFork = (): Fork =>
    forkAt(config.forks, { number: chain.head.number + 1, timestamp: chain.head.timestamp });
  const nextBaseFee = (): bigint | undefined => baseFeeAfter(config, chain.head, nextFork());
  const blobFeeUnder = (fork: Fork): bigint => (includesFork(fork, "cancun") ? blobBaseFeeOf(config) : 0n);

  /** Of the recent transactions that have this field. */
  function median(field: "gasPrice" | "maxPriorityFeePerGas"): bigint {
    const { number } = chain.head;
    const offers = chain
      .blocksBetween(number - SAMPLED_BLOCKS + 1, number)
      .flatMap(({ receipts }) => receipts)
      .flatMap(({ transaction }) => (transaction.body as Partial<Record<typeof field, bigint>>)[field] ?? [])
      .sort((a, b) => Number(a - b));
    return offers[Math.floor(offers.length / 2)] ?? 0n;
  }

  return {
    eth_gasPrice() {
      const usual = median("gasPrice");
      const bounds = [usual < MAX_SUGGESTION_WEI ? usual : MAX_SUGGESTION_WEI, nextBaseFee() ?? 0n];
      return toQuantity(bounds.reduce((most, wei) => (wei > most ? wei : most), minGasPrice(config)));
    },
    eth_maxPriorityFeePerGas: () => toQuantity(median("maxPriorityFeePerGas")),
    eth_baseFee() {
      const baseFee = nextBaseFee();
      return baseFee === undefined ? null : toQuantity(baseFee);
    },
    eth_blobBaseFee: () => toQuantity(blobFeeUnder(nextFork())),
    miner_getMinGasPrice: () => toQuantity(minGasPrice(config)),
    miner_getMinPriorityFee: () => "0x0",

    eth_feeHistory(blockCount, tag, rewardPercentiles) {
      const count = required(asInteger, blockCount, "blockCount");
      if (count < 1 || count > MAX_HISTORY_BLOCKS) throw invalid("blockCount");
      const name = required(asBlockName, tag, "block");
      const asked = optional(asList(asDecimal), rewardPercentiles, "percentiles");
      const percentiles = asked && asked.length <= MAX_PERCENTILES ? asked.sort((a, b) => a - b) : undefined;
      const newest = typeof name === "number" ? name : chain.head.number;
      if (newest < 0 || newest > chain.head.number) throw invalid("blockNumber");

      const oldest = Math.max(0, newest + 1 - count);
      const blocks = chain.blocksBetween(oldest, newest);
      const following = chain.blockAt(newest + 1) ?? { fork: nextFork(), baseFeePerGas: nextBaseFee() };
      const blobFees = blocks.map(({ number, fork }) => (number === 0 ? 0n : blobFeeUnder(fork)));
      return {
        oldestBlock: toQuantity(oldest),
        baseFeePerGas: [...blocks, following].map(({ baseFeePerGas }) => toQuantity(baseFeePerGas ?? 0n)),
        baseFeePerBlobGas: [...blobFees, blobFeeUnder(following.fork)].map(toQuantity),
        gasUsedRatio: blocks.map((block) => Number(gasUsedIn(block)) / Number(block.gasLimit)),
        blobGasUsedRatio: blocks.map(() => 0),
        reward:
          percentiles &&
          blocks.map((block) =>
            tipsAt(
              percentiles.map((percentile) => Math.min(percentile, 100)),
              block,
            ).map(toQuantity),
          ),
      };
    },
  };
}

function asDecimal(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  return typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : undefined;
}
