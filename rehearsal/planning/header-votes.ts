/** Who must vote for a change in header mode, and for how long. Only proposers vote, so the chain is run to see. */
import type { Address } from "../../base/address";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { describeRestartRisk } from "../../consensus/restart";
import { isOutrun } from "../../consensus/rules/rulebook";
import { lastEpochBlock, type Vote, votesToChange } from "../../consensus/voting";
import type { Chain } from "../../simulator/chain";
import type { SimulatorNode } from "../../simulator/node";
import { restartRiskNow } from "../restarts";

export interface Campaign {
  readonly votesNeeded: number;
  readonly voters: readonly Address[];
  /** Enough for each voter to have a turn, wherever the rotation stands. */
  readonly blocks: number;
  /** A block among them that wipes the votes, so that they are cast again. */
  readonly epochBlock: number | undefined;
}

/** Carries `vote` on `node`, and leaves no proposal behind. Resolves to why it cannot be carried, if so. */
export async function campaignFor(
  node: SimulatorNode,
  vote: Vote,
  offline: ReadonlySet<Address>,
): Promise<Campaign | string> {
  const { chain, planner } = node;
  const start = chain.head.number;
  const { members } = await planner.validators.setAfter(chain.head);
  const { voting } = chain.rules.engineAt(start + 1);
  const { epochLength } = voting;
  const votesNeeded = votesToChange(members.length);
  if (epochLength <= votesNeeded) {
    return `It takes ${votesNeeded} votes, one to a block, and votes are wiped every ${epochLength} blocks. Replace the set with "quorate genesis transition --validators".`;
  }

  const online = members.filter((member) => !offline.has(member));
  const others = online.filter((member) => member !== vote.address);
  const proposers = new Set<Address>();
  // A validator is asked to vote itself out only if the others cannot do it.
  for (const asked of others.length < online.length ? [others, online] : [online]) {
    const snapshot = node.snapshot();
    node.proposeVote(asked, vote.address, vote.add);
    const cast = await mineUntilCarried(node, vote, 3 * members.length + 1, proposers);
    if (cast === undefined) {
      node.revert(snapshot);
      continue;
    }
    while (chain.head.number < start + online.length) await node.mine();
    node.proposeVote(asked, vote.address, undefined);
    const epochBlock = lastEpochBlock(voting, start) + epochLength;
    return {
      votesNeeded,
      // Where epochs are short, a bare majority might never get all its turns within one.
      voters: epochLength <= 2 * members.length ? asked : asked.filter((voter) => cast.includes(voter)),
      blocks: chain.head.number - start,
      epochBlock: epochBlock <= chain.head.number ? epochBlock : undefined,
    };
  }

  const risk = await restartRiskNow(node);
  const wayOut = risk
    ? `Taking the turn from a proposer needs a restart, which must wait. ${describeRestartRisk(risk)}`
    : `${wayToRotate(chain)}.`;
  return `It takes ${votesNeeded} votes, only a block's proposer can vote, and just ${proposers.size} of the validators get turns. ${wayOut}`;
}

function wayToRotate({ rules, head }: Chain): string {
  const { format, emptyBlockWait } = rules.engineAt(head.number + 1);
  if (isOutrun(rules, head))
    return `${ENGINE_NAMES[format]} loses the rounds that end before the block period does: raise requesttimeoutseconds above it on every node first`;
  return emptyBlockWait.others === "do-not-wait" && rules.toBuild(head).emptyPeriodSeconds > 0
    ? "The empty-block period takes turns away: set it to 0 with a transition first, or upgrade Besu"
    : "The proposer does not rotate: propose the vote on every node, and restart each proposer once it has voted";
}

/** Resolves to those whose votes carried it. */
async function mineUntilCarried(
  node: SimulatorNode,
  { address, add }: Vote,
  mostBlocks: number,
  proposers: Set<Address>,
): Promise<Address[] | undefined> {
  for (let count = 0; count < mostBlocks; count++) {
    // Open votes end with the old engine.
    if (node.chain.head.number + 1 === node.chain.rules.migrationBlock && count > 0) return undefined;
    const { block } = await node.mine();
    proposers.add(block.coinbase);
    const { members } = await node.planner.validators.setAfter(block);
    if (members.includes(address) !== add) continue;
    const earlier = block.validators.openVotes.filter((open) => open.address === address && open.add === add);
    return [...earlier.map(({ voter }) => voter), block.coinbase];
  }
  return undefined;
}
