/** Who validates, whether headers list them, a contract names them, or only their blocks give them away. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { toQuantity } from "../../base/hex";
import { type BftHeader, recoverOnEitherCurve } from "../../consensus/seals";
import type { RecentBlocks, BlockWithParent } from "../copy/recent-blocks";
import { callValidatorContract, fetchContractValidators } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { countAfter, fetchVoteCount, firstCounted } from "../vote-count";
import type { ChainRules } from "./chain-rules";

export interface NextSet {
  /** Ascending. A contract's answer may hold repeats and the zero address. */
  readonly members: readonly Address[];
  /** Whether `members` are only those that recent blocks show. */
  readonly isGuessed: boolean;
  /** How many more there must be, for the rounds that those blocks took. */
  readonly unseenCount: number;
  /** The contract, if the head has made its `getValidators()` fail. `members` are then the head's own. */
  readonly brokenContract?: Address;
}

/** Votes are counted for every head only this near the start of an epoch. Later, only for one that stays. */
const QUICK_COUNT_BLOCKS = 256;
/** So that each validator has had two turns. */
const MOST_PROPOSALS = 3;

/** The sets of one chain. It remembers them by header, for as long as that header is kept. */
export class ValidatorSets {
  private readonly answers = new WeakMap<BftHeader, readonly Address[]>();
  private readonly counted = new WeakMap<BftHeader, readonly Address[]>();

  /** The set that made a block, ascending, if it can be known. */
  async of(
    rpc: RpcClient,
    { header, parent }: BlockWithParent,
    rules: ChainRules,
  ): Promise<readonly Address[] | undefined> {
    if (header.validators.length > 0) return header.validators.toSorted();
    return this.contractAnswer(rpc, parent, rules.rulebook.toBuild(parent).validatorContract);
  }

  /** @param isLate Whether the next block should have come by now. */
  async after(rpc: RpcClient, recent: RecentBlocks, rules: ChainRules, isLate: boolean): Promise<NextSet> {
    const { pinned, steps } = recent;
    const exactly = (members: readonly Address[]): NextSet => ({ members, isGuessed: false, unseenCount: 0 });
    const { validatorContract: contract, override } = rules.rulebook.toBuild(pinned);
    if (contract === undefined && !rules.isContractUnknown)
      return exactly(override?.toSorted() ?? (await this.afterVote(rpc, pinned, rules, isLate)));

    const answer = await this.contractAnswer(rpc, pinned, contract);
    if (answer) return exactly(answer);
    // A node that refuses every call says nothing about the contract.
    const runsCalls =
      contract && (await rpc.tryCall("eth_call", { to: ZERO_ADDRESS }, toQuantity(pinned.number)));
    if (contract === undefined || runsCalls === undefined || runsCalls === null) return guessSet(steps);
    // Nor does one that cannot run it on the state from which the head was made.
    const [last] = steps;
    const wasInCharge = last && rules.rulebook.toBuild(last.parent).validatorContract === contract;
    if (wasInCharge && !(await callValidatorContract(rpc, contract, last.parent.number)))
      return guessSet(steps);
    const before = last && (await this.of(rpc, last, rules));
    return { ...exactly(before ?? []), brokenContract: contract };
  }

  private async contractAnswer(
    rpc: RpcClient,
    header: BftHeader,
    contract: Address | undefined,
  ): Promise<readonly Address[] | undefined> {
    const answer =
      this.answers.get(header) ??
      (contract && (await callValidatorContract(rpc, contract, header.number))) ??
      // For a block in header mode, the API would answer with that header's list.
      (header.validators.length === 0 ? await fetchContractValidators(rpc, header.number) : undefined);
    if (answer) this.answers.set(header, answer);
    return answer;
  }

  /** The head's own vote may have carried, and no header shows that yet. It is how a vote stops a chain. */
  private async afterVote(
    rpc: RpcClient,
    head: BftHeader,
    { rulebook }: ChainRules,
    isLate: boolean,
  ): Promise<readonly Address[]> {
    const { number, validators, vote } = head;
    const isQuick = number - firstCounted(rulebook, number) <= QUICK_COUNT_BLOCKS;
    const mayChange = vote !== undefined && validators.includes(vote.address) !== vote.add;
    if (mayChange && !this.counted.has(head) && (isLate || isQuick)) {
      const count = await fetchVoteCount(rpc, number, rulebook);
      if (count) this.counted.set(head, countAfter(count, head, rulebook).members);
    }
    return this.counted.get(head) ?? validators.toSorted();
  }
}

function guessSet(allSteps: readonly BlockWithParent[]): NextSet {
  const proposals = new Map<Address, number>();
  const steps: BlockWithParent[] = [];
  for (const step of allSteps) {
    const count = (proposals.get(step.header.proposer) ?? 0) + 1;
    if (count > MOST_PROPOSALS) break;
    proposals.set(step.header.proposer, count);
    steps.push(step);
  }
  const seen = steps.flatMap(({ header }) => [
    header.proposer,
    ...recoverOnEitherCurve(header, [...proposals.keys()]).signers,
  ]);
  const members = [...new Set(seen)].flatMap((one) => (one && one !== ZERO_ADDRESS ? [one] : [])).sort();

  // A round that no validator we know of accounts for was the turn of one that we do not.
  const unseenAfter = new Map<Address, number>();
  for (const { header, parent } of steps) {
    if (!members.includes(parent.proposer)) continue;
    const distance = members.indexOf(header.proposer) - members.indexOf(parent.proposer) - 1;
    const unseen = Math.max(0, (header.round ?? 0) - ((distance + members.length) % members.length));
    unseenAfter.set(parent.proposer, Math.min(unseen, unseenAfter.get(parent.proposer) ?? Infinity));
  }
  return {
    members,
    isGuessed: true,
    unseenCount: [...unseenAfter.values()].reduce((sum, count) => sum + count, 0),
  };
}
