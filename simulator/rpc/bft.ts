/** Besu's `qbft_` and `ibft_` methods. */
import type { Address } from "../../base/address";
import { isHex } from "../../base/hex";
import { settingsForBlock } from "../../consensus/transitions";
import type { Block } from "../block";
import { readBlockNumber } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { invalidParams, RPC_CODES, RpcError } from "./errors";
import { readHash } from "./params";

export function bftMethods({ node }: RpcContext): Methods {
  const { chain } = node;
  const engine = chain.config.bft?.engine;
  if (engine === undefined) return {};
  const { validators, schedule } = node.planner;

  /** In contract mode Besu asks the contract after the block, and so names the validators of the next one. */
  async function validatorsOf(block: Block | undefined): Promise<Address[] | null> {
    if (block === undefined) return null;
    const { validatorContract } = settingsForBlock(schedule, block);
    if (validatorContract !== undefined)
      return [...(await validators.contractSet(validatorContract, block)).members];
    const listed = validators.listedIn(block);
    return engine === "qbft" ? [...new Set(listed)].sort() : [...listed];
  }

  const namespace = engine === "qbft" ? "qbft" : "ibft";
  return {
    async [`${namespace}_getValidatorsByBlockNumber`](tag: unknown) {
      if (tag === "safe" || tag === "finalized") throw new RpcError(RPC_CODES.unknownBlock, "Unknown block");
      if (tag === "pending" && engine === "qbft") return [...(await validators.setAfter(chain.head)).members];
      return validatorsOf(chain.blockAt(readBlockNumber(node, tag, "block")));
    },
    [`${namespace}_getValidatorsByBlockHash`](hash: unknown) {
      if (!isHex(hash, 32)) throw invalidParams("Invalid block hash params");
      return validatorsOf(chain.blockWithHash(readHash(hash, "blockHash")));
    },
  };
}
