/** The `qbft_` and `ibft_` methods. The simulator's own also take a voter, and decimal block numbers. */
import type { Block } from "../../simulator/block";
import type { Methods } from "../../simulator/rpc/context";
import { type BesuContext, blockNamed, hasState } from "./context";
import { refuse } from "./errors";
import { asBlockName, asBoolean, asHash, type BlockName, optional, required } from "./params";

export function bftMethods(context: BesuContext, namespace: "qbft" | "ibft"): Methods {
  const { node } = context;
  const simulated = (name: string, ...params: unknown[]): unknown =>
    context.simulated(`${namespace}_${name}`, ...params);

  /** A contract can be asked only about a state that the node still has. */
  function assertAnswerable(block: Block | undefined): void {
    if (block === undefined || hasState(context, block)) return;
    if (node.chain.rules.toJudge(block).validatorContract !== undefined) throw refuse("FAULT");
  }

  function readEnd(value: unknown): BlockName | undefined {
    const name = optional(asBlockName, value, "blockNumber");
    if (name === "safe" || name === "finalized") throw refuse("FAULT");
    return name;
  }

  const methods: Methods = {
    getValidatorsByBlockNumber(tag) {
      const name = required(asBlockName, tag, "block");
      const block = blockNamed(context, name);
      assertAnswerable(block);
      return block && simulated("getValidatorsByBlockNumber", name);
    },
    getValidatorsByBlockHash(value) {
      const hash = required(asHash, value, "blockHash");
      assertAnswerable(node.chain.blockWithHash(hash));
      return simulated("getValidatorsByBlockHash", hash);
    },
    getSignerMetrics(from, to) {
      const [first, last] = [readEnd(from), readEnd(to)];
      if (typeof last === "number") assertAnswerable(node.chain.blockAt(last - 1));
      return simulated("getSignerMetrics", first, last);
    },
    proposeValidatorVote: (address, add) => simulated("proposeValidatorVote", address, asBoolean(add)),
    discardValidatorVote: (address) => simulated("discardValidatorVote", address),
    getPendingVotes: () => simulated("getPendingVotes"),
  };
  return Object.fromEntries(Object.entries(methods).map(([name, run]) => [`${namespace}_${name}`, run]));
}
