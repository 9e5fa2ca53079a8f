import type { Block } from "../block";
import type { SimulatorNode } from "../node";
import { RPC_CODES, RpcError } from "./errors";
import { expected, isAbsent, readCount, readHash, readObject } from "./params";

/** A BFT block is final once it is made, so "safe" and "finalized" are the newest too. */
const HEAD_TAGS: readonly unknown[] = ["latest", "safe", "finalized"];

/** A tag or a number as a block number, which need not exist yet. "pending" reads as the head. */
export function readBlockNumber({ chain }: SimulatorNode, value: unknown, name: string): number {
  if (isAbsent(value) || value === "pending" || HEAD_TAGS.includes(value)) return chain.head.number;
  if (value === "earliest") return 0;
  if (typeof value === "string" && !/^\d/.test(value)) {
    throw expected('a block number, "latest", "pending" or "earliest"', value, name);
  }
  return readCount(value, name);
}

/** The block that a tag, a number, a hash or an EIP-1898 object names, if there is one. */
export async function findBlock(node: SimulatorNode, value: unknown): Promise<Block | undefined> {
  if (value === "pending") return node.pendingBlock();
  if (typeof value === "string" && value.length === 66)
    return node.chain.blockWithHash(readHash(value, "block"));
  if (typeof value !== "object" || value === null)
    return node.chain.blockAt(readBlockNumber(node, value, "block"));
  const { blockHash, blockNumber } = readObject(value, "block");
  if (!isAbsent(blockHash)) return node.chain.blockWithHash(readHash(blockHash, "block.blockHash"));
  if (isAbsent(blockNumber)) throw expected("blockHash or blockNumber", value, "block");
  return node.chain.blockAt(readBlockNumber(node, blockNumber, "block.blockNumber"));
}

export async function requireBlock(node: SimulatorNode, value: unknown): Promise<Block> {
  const block = await findBlock(node, value);
  if (block) return block;
  const asked =
    typeof value === "object" ? JSON.stringify(value) : (value as string | number | bigint).toString();
  throw new RpcError(
    RPC_CODES.refused,
    `Block ${asked} is not known. The newest is ${node.chain.head.number}.`,
    { reason: "BLOCK_UNKNOWN" },
  );
}
