/** Whether a node takes a block that another built under other rules. It follows Besu 26.8.0. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { type BlockPosition, type Fork, forkAt, includesFork } from "../../consensus/forks";
import { objectionTo } from "../../consensus/rules/rulebook";
import type { Machine } from "../../evm/machine";
import type { Block, BlockValidators } from "../block";
import { buildBlock } from "../builder";
import type { Chain } from "../chain";
import { halt } from "../halt";
import type { ValidatorSource } from "../validator-source";
import type { NodeGenesis } from "./setup";
import { overlay } from "./view";

/** What a node finds wrong with a block. */
export type Refusal =
  /** It takes others for the validators. */
  | "validators"
  /** A field is missing that its fork demands, or the block breaks its period or its mode. */
  | "header"
  /** The block comes out otherwise when it runs it. */
  | "execution"
  /** The timestamp lies ahead of its clock. */
  | "clock";

/** A proposal that a validator turned down. */
export interface Rejection {
  readonly builder: Address;
  readonly judge: Address;
  readonly refusal: Refusal;
  /** The builder's, and the judge's. */
  readonly forks: readonly [Fork, Fork];
}

export interface Bench {
  /** The network's. */
  readonly chain: Chain;
  readonly machine: Machine;
  readonly validators: ValidatorSource;
}

const SET_CODE_TYPE = 4;

/** Whether two nodes build and run this block by the same rules, so that neither needs to try the other's. */
export function haveSameTerms(one: NodeGenesis, other: NodeGenesis, block: BlockPosition): boolean {
  const termsOf = ({ rules, config }: NodeGenesis): unknown => [
    forkAt(rules.forks, block),
    rules.toJudge(block),
    config.baseFee,
    config.systemContracts,
  ];
  return one === other || isDeepStrictEqual(termsOf(one), termsOf(other));
}

/** Whether a node's genesis names other validators for the block after `parent` than those that the network has. */
export async function expectsOtherSet(
  { chain, validators }: Bench,
  { rules }: NodeGenesis,
  parent: Block,
  { members, isFromContract }: BlockValidators,
): Promise<boolean> {
  const { validatorContract, override } = rules.toBuild(parent);
  const differs = (own: readonly Address[]): boolean => own.toSorted().join() !== members.toSorted().join();
  if ((validatorContract !== undefined) !== isFromContract) return true;
  if (validatorContract === undefined) {
    const isByVotes = (override ?? chain.rules.toBuild(parent).override) === undefined;
    return !isByVotes && differs(override ?? validators.listedIn(parent));
  }
  try {
    return differs((await validators.contractSet(validatorContract, parent)).members);
  } catch (error) {
    halt(error);
    return true;
  }
}

/**
 * Checks a block's header as a node would, and runs it again. BFT nodes do not ask for Shanghai's or Cancun's header
 * fields, and do not mind fields of a fork that they lack. So a node that lacks a fork can go on unnoticed.
 * @param own The chain under that node's genesis.
 */
export async function refusalOf({ machine }: Bench, own: Chain, block: Block): Promise<Refusal | undefined> {
  const { parent, receipts } = block;
  if (parent === undefined) return undefined;
  const { rules, config } = own;
  const fork = forkAt(rules.forks, block);
  const isAhead = (since: Fork): boolean => includesFork(fork, since) && !includesFork(block.fork, since);
  const isBehind = (since: Fork): boolean => !includesFork(fork, since) && includesFork(block.fork, since);
  if (
    objectionTo(rules, parent, block.timestamp) ||
    isAhead("prague") ||
    isAhead("london") ||
    isBehind("london")
  )
    return "header";
  if (isBehind("prague") && receipts.some(({ transaction }) => transaction.body.type === SET_CODE_TYPE))
    return "execution";

  const { miningBeneficiary, blockRewardWei } = rules.toJudge(block);
  // The beacon roots contract is called only for a header that has a root.
  const systemContracts = isAhead("cancun") ? undefined : config.systemContracts;
  const sources = {
    chain: overlay(own, { head: parent, config: { ...config, systemContracts } }),
    machine,
    pool: { size: receipts.length, offers: () => receipts.map(({ transaction }) => transaction) },
  };
  const plan = { ...block, fork, beneficiary: miningBeneficiary ?? block.coinbase };
  const again = await buildBlock(sources, plan, blockRewardWei).catch(halt);
  return "block" in again && hasSameOutcome(again.block, block) ? undefined : "execution";
}

function hasSameOutcome(one: Block, other: Block): boolean {
  const outcomesOf = ({ receipts }: Block): unknown =>
    receipts.map(({ isSuccess, gasUsed, logs }) => [isSuccess, gasUsed, logs]);
  return (
    isDeepStrictEqual(outcomesOf(one), outcomesOf(other)) &&
    (one.sealedState === other.sealedState || one.sealedState.root() === other.sealedState.root())
  );
}
