/** Changing the set by header vote, through the validators' own nodes. */
import { setTimeout } from "node:timers/promises";

import type { Address } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import { type Finding, note, warning } from "../base/findings";
import { sentenceOf } from "../base/words";
import { votesToChange } from "../consensus/voting";
import { fetchHeadNumber } from "./node-reads";
import type { RpcClient } from "./rpc-client";
import type { Assessment } from "./write/assess";
import { probeNode } from "./write/candidate";
import { guardOn, type GuardOptions, headerVote } from "./write/guard";
import { NodeProposals } from "./write/node-proposals";
import { Sandbox, type SandboxOptions } from "./write/sandbox";
import { fetchValidators } from "./write/validators";

/** The votes in headers since the epoch began that have not carried. */
export interface HeaderTally {
  readonly validators: readonly Address[];
  readonly votesNeeded: number;
  readonly motions: readonly {
    readonly subject: Address;
    readonly add: boolean;
    readonly voters: readonly Address[];
  }[];
}

export interface VoteOptions extends GuardOptions {
  /** The nodes that are to vote, besides the one that the chain is read from. */
  readonly voters?: readonly RpcClient[];
  /** For the votes to show in blocks. Default: 120. */
  readonly waitSeconds?: number;
}

export interface VoteOutcome extends HeaderTally {
  /** "waiting" needs other validators' votes. "not-carried" had a majority of nodes, and the blocks did not come. */
  readonly status: "carried" | "waiting" | "not-carried" | "dry-run";
  /** Absent if the set was already as wanted. */
  readonly rehearsal: Assessment | undefined;
  readonly findings: readonly Finding[];
}

const POLL_MILLISECONDS = 200;
const DEFAULT_WAIT_SECONDS = 120;
/** One turn each to vote, one more if an epoch's end clears the votes, and one to spare. */
const TURNS_TO_CARRY = 3;

export async function fetchTally(rpc: RpcClient, options: SandboxOptions): Promise<HeaderTally> {
  return tallyIn(await openHeaderMode(rpc, options));
}

/**
 * Has each node vote, follows the blocks, and discards the proposals once the vote has carried: a node that kept its
 * own would undo a later vote the other way. It is safe to run again.
 */
export async function castVote(
  rpc: RpcClient,
  subject: Address,
  add: boolean,
  options: VoteOptions = {},
): Promise<VoteOutcome> {
  const nodes = [rpc, ...(options.voters ?? [])];
  const sandbox = await openHeaderMode(rpc, options);
  const before = await tallyIn(sandbox);
  const hasCarried = (validators: readonly Address[] | undefined): boolean =>
    validators?.includes(subject) === add;
  if (hasCarried(before.validators)) {
    const findings = options.dryRun ? [] : await discardWhere(nodes, subject);
    return { ...before, status: "carried", rehearsal: undefined, findings };
  }

  const { voters, findings } = await votersAmong(rpc, options.voters ?? [], before.validators);
  const rehearsal = await guardOn(sandbox, rpc, headerVote(subject, add), options);
  if (options.dryRun) return { ...before, status: "dry-run", rehearsal, findings };
  for (const proposals of voters.values()) await proposals.set(subject, add);

  const earlier =
    before.motions.find((motion) => motion.subject === subject && motion.add === add)?.voters ?? [];
  const hasMajority = new Set([...earlier, ...voters.keys()]).size >= before.votesNeeded;
  const lastBlock =
    (await fetchHeadNumber(rpc)) + (hasMajority ? TURNS_TO_CARRY : 1) * before.validators.length;
  const deadline = performance.now() + 1000 * (options.waitSeconds ?? DEFAULT_WAIT_SECONDS);
  while (performance.now() < deadline) {
    const head = await fetchHeadNumber(rpc);
    if (head > lastBlock || hasCarried(await fetchValidators(rpc, head, undefined))) break;
    await setTimeout(POLL_MILLISECONDS);
  }

  const after = await fetchTally(rpc, options);
  if (!hasCarried(after.validators))
    return { ...after, status: hasMajority ? "not-carried" : "waiting", rehearsal, findings };
  return {
    ...after,
    status: "carried",
    rehearsal,
    findings: [...findings, ...(await discardWhere(nodes, subject))],
  };
}

/** Discards on every node that it can reach, and returns a warning for each other. Votes already in blocks stay. */
export async function discardWhere(nodes: readonly RpcClient[], subject: Address): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const node of nodes) {
    try {
      await (await NodeProposals.of(node)).set(subject, undefined);
    } catch (error) {
      if (!(error instanceof QuorateError)) throw error;
      findings.push(
        warning("VOTE_NOT_DISCARDED", {
          problem: `${error.message} It may still hold its vote on ${subject}`,
        }),
      );
    }
  }
  return findings;
}

/** Every node is checked before any votes, so that a wrong URL leaves nothing half done. */
async function votersAmong(
  first: RpcClient,
  others: readonly RpcClient[],
  validators: readonly Address[],
): Promise<{ voters: Map<Address, NodeProposals>; findings: Finding[] }> {
  const voters = new Map<Address, NodeProposals>();
  const findings: Finding[] = [];
  for (const node of [first, ...others]) {
    const probe = await probeNode(first, node);
    if ("validator" in probe && validators.includes(probe.validator)) {
      voters.set(probe.validator, await NodeProposals.of(node));
      continue;
    }
    const fault =
      "fault" in probe
        ? sentenceOf(probe.fault)
        : `${node.name} is the node of ${probe.validator}, which is not a validator.`;
    if (node !== first || others.length === 0) {
      throw new InputError("VOTER_NOT_READY", {
        problem: `${fault} Only validators' nodes can vote: name them with --voter-rpc`,
      });
    }
    findings.push(note("NOT_A_VOTER", { problem: `${fault} It is only read from` }));
  }
  return { voters, findings };
}

async function openHeaderMode(rpc: RpcClient, options: SandboxOptions): Promise<Sandbox> {
  const sandbox = await Sandbox.open(rpc, options);
  if (sandbox !== undefined && sandbox.validatorContract === undefined) return sandbox;
  const cause = sandbox
    ? 'takes its validators from a contract. Use "quorate allowlist"'
    : "is not QBFT or IBFT. Check the URL";
  throw new InputError("VOTING_UNAVAILABLE", { problem: `The chain has no header votes: it ${cause}` });
}

async function tallyIn({ copy: { node } }: Sandbox): Promise<HeaderTally> {
  const { members, openVotes } = await node.planner.validators.setAfter(node.chain.head);
  const motions = new Map<string, { subject: Address; add: boolean; voters: Address[] }>();
  for (const { address: subject, add, voter } of openVotes) {
    const motion = motions.get(`${subject} ${add}`) ?? { subject, add, voters: [] };
    motions.set(`${subject} ${add}`, motion);
    motion.voters.push(voter);
  }
  return { validators: members, votesNeeded: votesToChange(members.length), motions: [...motions.values()] };
}
