/** A plan's header votes, cast through the voters' own nodes. */
import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { warning } from "../../base/findings";
import { option } from "../../base/terms";
import { votesToChange } from "../../consensus/voting";
import type { StepOf } from "../../rehearsal/plan/plan";
import { fetchCurrentHead } from "../node-reads";
import { clientFor } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { probeNode } from "../write/candidate";
import { Clearance, headerVote } from "../write/guard";
import { NodeProposals } from "../write/node-proposals";
import { fetchValidators } from "../write/validators";
import type { Session, StepEnd } from "./session";

type VoteStep = StepOf<"vote">;

/** Turns for each validator: one to vote, one more after an epoch's end has cleared the votes, and one to spare. */
const TURNS_TO_CARRY = 3;

export async function performVote(session: Session, step: VoteStep): Promise<StepEnd> {
  await session.catchUpTo(session.blockBefore(step.number));
  const { subject, add } = step;
  if (add === undefined) return discard(session, step);
  const { rpc, options, sandbox, names, head } = session;

  const carried = await findCarried(session, step, head);
  if (carried !== undefined) {
    await session.finish(step, { block: carried, detail: `It had carried by block ${carried}.` });
    return undefined;
  }
  const { planner, chain } = sandbox.copy.node;
  const { openVotes } = await planner.validators.setAfter(chain.head);
  const cast = openVotes
    .filter((vote) => vote.address === subject && vote.add === add)
    .map(({ voter }) => voter);
  const voters = votersOf(session, step);
  const nodes = await nodesOf(session, voters);
  const missing = voters.filter((voter) => !nodes.has(voter) && !cast.includes(voter));

  await session.rehearseRest();
  const isGuarded = nodes.size > 0 || options.dryRun;
  const clearance = isGuarded
    ? await Clearance.obtain(rpc, headerVote(subject, add), options, sandbox)
    : undefined;
  if (options.dryRun) return "dry-run";
  await clearance?.renew();
  // The block from which the vote is looked for must be on record before any node can cast it.
  await session.save();
  for (const node of nodes.values()) await (await NodeProposals.of(node)).set(subject, add);
  if (missing.length > 0) {
    const message = `${names.list(missing)} must vote to ${add ? "add" : "drop"} ${names.of(subject)}. No block shows that yet.`;
    return { needs: "votes", who: missing, message };
  }
  await session.finish(step, {
    block: await fetchCurrentHead(rpc),
    detail: "Every voter's node has the proposal.",
  });
  return undefined;
}

/** Whether the plan's next vote after step `number` has changed the set since the vote before it did. */
export async function hasNextVoteCarried(session: Session, number: number): Promise<boolean> {
  const { rpc, plan, journal, watch, sandbox, head } = session;
  const votes = plan.steps.flatMap((step) => (step.kind === "vote" && step.add !== undefined ? step : []));
  const next = votes.find((vote) => vote.number > number);
  if (next === undefined) return false;
  const previous = votes.findLast((vote) => vote.number < number);
  const since = journal.done.find(({ step }) => step === previous?.number)?.block ?? journal.startBlock;
  const isAsWanted = (validators: readonly Address[]): boolean =>
    validators.includes(next.subject) === next.add;
  const before = await fetchValidators(rpc, since, undefined);
  if (before === undefined || isAsWanted(before)) return false;
  const header = await watch.find(since + 1, head, ({ validators }) => isAsWanted(validators));
  return header !== undefined || isAsWanted(sandbox.validators);
}

async function discard(session: Session, step: VoteStep): Promise<StepEnd> {
  const { options, names } = session;
  if (options.dryRun) return "dry-run";
  const block = await awaitCarried(session, step);
  const voters = votersOf(session, step);
  const nodes = await nodesOf(session, voters);
  for (const node of nodes.values()) await (await NodeProposals.of(node)).set(step.subject, undefined);
  const others = voters.filter((voter) => !nodes.has(voter));
  if (others.length > 0) {
    const fact = `No block can show whether ${names.list(others)} discarded the vote on ${names.of(step.subject)}.`;
    options.onFinding?.(
      warning("DISCARD_UNSEEN", {
        problem: fact,
        fix: `Have each run this plan to its end, with its node as ${option("voters")}`,
      }),
    );
  }
  await session.finish(step, { block, detail: `Discarded on ${nodes.size} of ${voters.length} nodes.` });
  return undefined;
}

/** Real turns fall otherwise than the rehearsal's, so a vote that has a majority is not withdrawn before it carries. */
async function awaitCarried(session: Session, { subject, number }: VoteStep): Promise<number> {
  const { plan, sandbox, head, names } = session;
  const earlier = plan.steps.flatMap((one) =>
    one.kind === "vote" && one.subject === subject && one.number < number ? one : [],
  );
  const last = earlier.at(-1);
  const motion = earlier.slice(earlier.findLastIndex(({ add }) => add !== last?.add) + 1);
  const voters = new Set(motion.flatMap((one) => votersOf(session, one)));
  const size = sandbox.validators.length;
  if (last?.add === undefined) return session.blockBefore(number);

  const hasMajority = voters.size >= votesToChange(size);
  const carried = await findCarried(session, last, hasMajority ? head + TURNS_TO_CARRY * size : head);
  if (carried !== undefined || !hasMajority) return carried ?? head;
  const fact = `The vote on ${names.of(subject)} has not carried, although every validator has had its turn.`;
  throw new QuorateError("VOTE_NOT_CARRIED", {
    problem: fact,
    fix: "A node forgets its proposals when it stops: have the voters propose it again",
  });
}

/** The first block whose set was as the vote wants, since the step before. The set may have changed back since. */
async function findCarried(
  session: Session,
  { subject, add, number }: VoteStep,
  lastBlock: number,
): Promise<number | undefined> {
  const first = session.blockBefore(number) + 1;
  const header = await session.watch.find(
    first,
    lastBlock,
    ({ validators }) => validators.includes(subject) === add,
  );
  return header?.number ?? (session.sandbox.validators.includes(subject) === add ? session.head : undefined);
}

function votersOf({ sandbox }: Session, { by }: VoteStep): readonly Address[] {
  return by === "all"
    ? sandbox.copy.presence.flatMap(({ address, status }) => (status === "offline" ? [] : address))
    : by;
}

/** The given nodes that are those of `voters`. Each is first checked to be on this chain. */
async function nodesOf(
  { rpc, options }: Session,
  voters: readonly Address[],
): Promise<Map<Address, RpcClient>> {
  const nodes = new Map<Address, RpcClient>();
  for (const node of (options.voters ?? []).map((voter) => clientFor(voter))) {
    const probe = await probeNode(rpc, node);
    if ("fault" in probe)
      throw new InputError("VOTER_NOT_READY", {
        problem: `A node given with ${option("voters")} cannot vote. ${probe.fault.problem}`,
        fix: probe.fault.fix,
      });
    if (voters.includes(probe.validator)) nodes.set(probe.validator, node);
  }
  return nodes;
}
