/** What a restart does to the nodes of a simulated GoQuorum chain. Besu's come back as they were. */
import type { Address } from "../base/address";
import {
  checkpointOf,
  type Replay,
  type ReplayedBlock,
  replayFrom,
  replayOnward,
  type RestartRisk,
  restartRiskOf,
} from "../consensus/restart";
import type { Block, BlockValidators } from "./block";
import type { Chain } from "./chain";
import type { Conditions, Incident } from "./consensus/conditions";

export function replayedBlockOf({ number, coinbase, vote, validators }: Block): ReplayedBlock {
  return {
    number,
    proposer: coinbase,
    vote,
    validators: validators.isFromContract ? [] : validators.members,
  };
}

/** @param next The set for the block after the head. */
export function restartRiskOn(chain: Chain, next: BlockValidators): RestartRisk | undefined {
  return chain.goQuorum && restartRiskOf(replayTo(chain, next), next, chain.rules);
}

function replayTo({ head, earlierReplay }: Chain, next: BlockValidators): Replay {
  const checkpoint = checkpointOf(head.number);
  const earlier = earlierReplay && earlierReplay.head.number >= checkpoint ? earlierReplay : undefined;
  const blocks: Block[] = [];
  let first = head;
  for (; first.number > (earlier?.head.number ?? checkpoint) && first.parent; first = first.parent)
    blocks.push(first);
  const { members } = first.number === 0 ? (blocks.at(-1)?.validators ?? next) : first.validators;
  const start = earlier ?? replayFrom(replayedBlockOf(first), members);
  return blocks.reduceRight((replay, block) => replayOnward(replay, replayedBlockOf(block)), start);
}

/** The incident with what it does to nodes for good. That is settled by the block at which each of them stops. */
export function withLastingEffects(
  chain: Chain,
  next: BlockValidators,
  { offline }: Conditions,
  incident: Incident,
): Incident {
  if (chain.goQuorum === undefined || (incident.kind !== "offline" && incident.kind !== "restart"))
    return incident;
  // A node outside the set that is said to be offline may never have been started.
  const hasRun = (one: Address): boolean => incident.kind === "restart" || next.members.includes(one);
  const stopped = incident.validators.filter((one) => !offline.has(one) && hasRun(one));
  const isFatal = restartRiskOn(chain, next)?.kind === "fatal";
  return { ...incident, aftermath: { stopped, atBlock: chain.head.number, isFatal } };
}

/**
 * Which of the nodes that are found to be down can never come back.
 * @param ranUntilHead Whether one is known to have. Of the others, only the blocks show how long they ran.
 */
export function strandedAmong(
  chain: Chain,
  next: BlockValidators,
  down: readonly Address[],
  ranUntilHead: (validator: Address) => boolean,
): Address[] {
  if (restartRiskOn(chain, next)?.kind !== "fatal") return [];
  const proposers = replayTo(chain, next).failure?.proposers ?? [];
  return down.filter((one) => ranUntilHead(one) || proposers.includes(one));
}

/**
 * For a head that was described by hand, with no blocks before it. Only the genesis tells of the stored set then.
 * @param setAt The set that the genesis gives a block, if it shows one.
 */
export async function assumeEarlierBlocks(
  chain: Chain,
  setAt: (number: number) => Promise<readonly Address[] | undefined>,
): Promise<void> {
  const { goQuorum, head, rules } = chain;
  if (goQuorum === undefined) return;
  const checkpoint = checkpointOf(head.number);
  const storedAt = Math.max(checkpoint, 1);
  const named = await setAt(storedAt);
  const changes = [
    ...rules.overrides.map(({ block }) => block),
    ...rules.stages.flatMap(({ from, setsSource }) => (setsSource ? from : [])),
  ].filter((block) => block > storedAt && block <= head.number);
  for (const block of changes.sort((a, b) => a - b)) {
    const proposers = ((await setAt(block)) ?? head.validators.members).filter(
      (one) => !named?.includes(one),
    );
    if (named === undefined || proposers.length === 0) continue;
    // A newcomer may have proposed at once. It is not certain, since a vote may have admitted it before.
    chain.earlierReplay = {
      ...replayFrom(replayedBlockOf(head), named, false),
      failure: { block, proposers },
    };
    return;
  }

  const hasList = goQuorum.stages.some(
    ({ block, validators }) => validators && block > 0 && block >= checkpoint && block < head.number,
  );
  const isByVotesAlone = !head.validators.isFromContract && !hasList;
  const stored = isByVotesAlone ? head.validators.members : checkpoint === 0 ? (named ?? []) : [];
  chain.earlierReplay = replayFrom(replayedBlockOf(head), stored, isByVotesAlone);
}
