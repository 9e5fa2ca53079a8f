/** The `evm_` and `hardhat_` methods that make blocks, dictate the next one, or travel in time. */
import { toQuantity } from "../../base/hex";
import { formatFork } from "../../consensus/forks";
import { MIN_GAS_LIMIT } from "../../consensus/rules/gas-limit";
import type { BlockOverrides } from "../planner";
import type { Methods, RpcContext } from "./context";
import { invalidParams } from "./errors";
import {
  isAbsent,
  optional,
  readAddress,
  readBoolean,
  readCount,
  readHash,
  readObject,
  readQuantity,
} from "./params";

/** Every block is kept, at about 170 bytes. */
export const MAX_BLOCKS_AT_ONCE = 5_000_000;

export function miningMethods(context: RpcContext): Methods {
  const { node } = context;
  const { chain, clock } = node;

  function override(changes: BlockOverrides): true {
    node.overrideNextBlock(changes);
    return true;
  }

  function setNextTimestamp(value: unknown): number {
    const timestamp = readCount(value, "timestamp");
    // Like the other overrides, it may give a block that Besu would reject: here, one inside the block period.
    const previous = chain.head.timestamp;
    if (timestamp <= previous) {
      throw invalidParams(
        `Timestamp ${timestamp} is not after the previous block's timestamp, ${previous}. Give a later one.`,
      );
    }
    override({ timestamp });
    return timestamp;
  }

  return {
    async evm_mine(timestamp) {
      if (!isAbsent(timestamp)) setNextTimestamp(timestamp);
      await node.mine();
      return "0";
    },

    async hardhat_mine(blocks, interval) {
      const count = optional(readCount, blocks, "blockCount") ?? 1;
      const intervalSeconds = optional(readCount, interval, "interval") ?? 1;
      if (count > MAX_BLOCKS_AT_ONCE) {
        throw invalidParams(
          `${count} blocks are too many: each is really made. Ask for ${MAX_BLOCKS_AT_ONCE} or fewer.`,
        );
      }
      for (let made = 0; made < count; made++) {
        if (made === 0) await node.mine();
        else await node.mine(await node.planNext(undefined, chain.head.timestamp + intervalSeconds));
        if (context.share) await context.share();
      }
      return true;
    },

    evm_setAutomine(isOn) {
      node.setAutomining(readBoolean(isOn, "enabled"));
      return true;
    },
    hardhat_getAutomine: () => node.isAutomining,
    evm_setIntervalMining(milliseconds) {
      context.mineEvery(readCount(milliseconds, "milliseconds"));
      return true;
    },

    evm_increaseTime: (seconds) => clock.advance(readCount(seconds, "seconds")).toString(),
    evm_setNextBlockTimestamp: (timestamp) => setNextTimestamp(timestamp).toString(),

    evm_setBlockGasLimit(value) {
      const gasLimit = readQuantity(value, "gasLimit");
      if (gasLimit < MIN_GAS_LIMIT || gasLimit >= 2n ** 63n) {
        throw invalidParams(
          `A block's gas limit must be from ${MIN_GAS_LIMIT} to 2^63 - 1, not ${gasLimit}.`,
        );
      }
      return override({ gasLimit });
    },
    async hardhat_setNextBlockBaseFeePerGas(value) {
      const { baseFeePerGas, fork } = await node.nextOrHead();
      if (baseFeePerGas === undefined)
        throw invalidParams(`A base fee needs London, and the chain runs ${formatFork(fork)}.`);
      return override({ baseFeePerGas: readQuantity(value, "baseFeePerGas") });
    },
    hardhat_setPrevRandao: (value) => override({ prevRandao: readHash(value, "prevRandao") }),
    hardhat_setCoinbase: (address) => override({ beneficiary: readAddress(address, "address") }),

    evm_snapshot: () => toQuantity(node.snapshot()),
    evm_revert: (id) => node.revert(readCount(id, "snapshotId")),
    hardhat_reset(options) {
      if (!isAbsent(optional(readObject, options, "options")?.forking)) {
        throw invalidParams("The simulator does not fork another chain. Call hardhat_reset without forking.");
      }
      node.reset();
      return true;
    },
  };
}
