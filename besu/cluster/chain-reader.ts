/** Reads a cluster's blocks as they come, from whichever node has them. Besu drops the state behind old sets. */
import type { Address } from "../../base/address";
import { messageOf } from "../../base/errors";
import { toQuantity } from "../../base/hex";
import { NodeError } from "../../live/endpoint";
import type { RpcClient } from "../../live/rpc-client";
import { nowSeconds } from "../clock";
import type { Heads, RecordedBlock, RecordedSet } from "../recording";
import type { ScratchNode } from "./node";

export class ChainReader {
  /** From block 0. */
  readonly blocks: RecordedBlock[] = [];
  readonly validators: RecordedSet[] = [];
  heads: Heads = {};
  /** The node that gave the last block. */
  source = "";
  /** When, in Unix seconds. */
  seenAt = 0;
  clientVersion = "";

  constructor(private readonly nodes: readonly ScratchNode[]) {}

  get head(): number {
    return Math.max(0, this.blocks.length - 1);
  }

  get headTime(): number {
    return Number(this.blocks.at(-1)?.timestamp ?? 0);
  }

  async read(): Promise<void> {
    const answers = await Promise.all(
      this.nodes.map(async ({ name, rpc }) => {
        const head = await unlessGone(rpc?.call("eth_blockNumber"));
        return rpc === undefined || head === undefined ? [] : [{ name, rpc, head: Number(head) }];
      }),
    );
    const seen = answers.flat();
    this.heads = Object.fromEntries(seen.map(({ name, head }) => [name, head]));
    const [best] = seen.sort((a, b) => b.head - a.head);
    if (best && best.head >= this.blocks.length)
      await unlessGone(this.readUpTo(best.head, best.rpc, best.name));
  }

  private async readUpTo(head: number, rpc: RpcClient, name: string): Promise<void> {
    this.clientVersion ||= String(await rpc.call("web3_clientVersion"));
    for (let number = this.blocks.length; number <= head; number++) {
      const [block, set] = await Promise.all([
        rpc.call("eth_getBlockByNumber", toQuantity(number), true),
        fetchSet(rpc, number),
      ]);
      if (block === null) return;
      this.blocks[number] = block as RecordedBlock;
      this.validators[number] = set;
      this.source = name;
      this.seenAt = nowSeconds();
    }
  }
}

/** Only the methods of the chain's own engine answer. */
export async function fetchSet(rpc: RpcClient, number: number): Promise<RecordedSet> {
  const answers = await Promise.allSettled(
    ["qbft", "ibft"].map((api) => rpc.call(`${api}_getValidatorsByBlockNumber`, toQuantity(number))),
  );
  const set = answers.find((answer) => answer.status === "fulfilled" && Array.isArray(answer.value));
  if (set?.status === "fulfilled") return set.value as Address[];
  return {
    error: answers.map((answer) => (answer.status === "rejected" ? messageOf(answer.reason) : "")).join(" "),
  };
}

/** A node can end at any moment, and its cluster notices that. */
async function unlessGone<Result>(request: Promise<Result> | undefined): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof NodeError) return undefined;
    throw error;
  }
}
