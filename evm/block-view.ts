import type { Block } from "@ethereumjs/block";
import { Address as EvmAddress } from "@ethereumjs/util";

import { hexToBytes } from "../base/hex";
import type { BlockContext } from "./execution";

/**
 * Shows EthereumJS whichever block `read` gives. It uses nothing of a block but these header fields, and building a
 * real one costs more than a transfer.
 * @internal
 */
export function viewOfBlock(read: () => BlockContext): Block {
  let shown: { readonly block: BlockContext; readonly header: object } | undefined;
  return {
    get header() {
      const block = read();
      if (shown?.block !== block) shown = { block, header: headerOf(block) };
      return shown.header;
    },
  } as unknown as Block;
}

function headerOf(block: BlockContext): object {
  return {
    number: BigInt(block.number),
    timestamp: BigInt(block.timestamp),
    coinbase: new EvmAddress(hexToBytes(block.beneficiary)),
    gasLimit: block.gasLimit,
    gasUsed: 0n,
    baseFeePerGas: block.baseFeePerGas,
    difficulty: block.difficulty,
    prevRandao: hexToBytes(block.prevRandao),
    getBlobGasPrice: () => block.blobBaseFee,
  };
}
