/** Changing the set by header vote, through the validators' own nodes. */
import { setTimeout } from "node:timers/promises";

import type { Address } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import { type Finding, note, warning } from "../base/findings";
import { named } from "../base/names";
import { option } from "../base/terms";
import { sentenceOf } from "../base/words";
import { votesToChange } from "../consensus/voting";
import { parseCheckedAddress } from "../input/checked-address";
import { fetchHeadNumber } from "./node-reads";
import { clientFor, type NodeSource } from "./node-source";
import type { RpcClient } from "./rpc-client";
import type { Assessment } from "./write/assess";
import { probeNode } from "./write/candidate";
import { Clearance, type GuardOptions, headerVote } from "./write/guard";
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
  readonly voters?: readonly NodeSource[] | undefined;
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

/**
 * The validators, and the votes in this epoch's headers that have not carried yet.
 * @example const { motions, votesNeeded } = await fetchTally("http://north:8545");
 */
export async function fetchTally(node: NodeSource, options: SandboxOptions = {}): Promise<HeaderTally> {
  return tallyIn(await openHeaderMode(clientFor(node), options));
}

/**
 * Has each node vote, follows the blocks, and discards the proposals once the vote has carried: a node that kept its
 * own would undo a later vote the other way. It is safe to run again.
 * @param add Whether the vote is to add the validator, or to drop it.
 * @example await castVote(north, newcomer, true, { voters: [east, south], candidates: [newcomersNode] });
 */
export async function castVote(
  node: NodeSource,
  validator: string,
  add: boolean,
  options: VoteOptions = {},
): Promise<VoteOutcome> {
  const subject = parseCheckedAddress(validator, option("validator"), "validator");
  // Anything else would be neither vote, and the text "drop" would count as true.
  if (typeof add !== "boolean")
    throw new InputError("BAD_OPTION", {
      problem: "The vote is neither true nor false",
      fix: "Give true to add the validator, or false to drop it",
    });
  const rpc = clientFor(node);
  const others = (options.voters ?? []).map((voter) => clientFor(voter));
  const discard = async (): Promise<readonly Finding[]> =>
    (await discardVotes([rpc, ...others], subject)).findings;
  const sandbox = await openHeaderMode(rpc, options);
  const before = await tallyIn(sandbox);
  const hasCarried = (validators: readonly Address[] | undefined): boolean =>
    validators?.includes(subject) === add;
  if (hasCarried(before.validators)) {
    const findings = options.dryRun ? [] : await discard();
    return { ...before, status: "carried", rehearsal: undefined, findings };
  }

  const { voters, findings } = await votersAmong(rpc, others, before.validators);
  const change = headerVote(subject, add);
  const clearance = await Clearance.obtain(rpc, change, options, sandbox);
  if (!options.dryRun) await clearance.renew();
  const rehearsal = clearance.assessment;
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

  const latest = await openHeaderMode(rpc, options);
  const after = await tallyIn(latest);
  if (!hasCarried(after.validators))
    return { ...after, status: hasMajority ? "not-carried" : "waiting", rehearsal, findings };
  const aboutDiscard = await discard();
  await clearance.followUp(`The vote on ${named(subject)}`, latest.copy.pinned.number, after.validators);
  return { ...after, status: "carried", rehearsal, findings: [...findings, ...aboutDiscard] };
}

/**
 * Has nodes stop voting about a validator, with a warning for each that cannot be reached. Votes already in blocks stay.
 * @example await discardVotes([north, east], newcomer);
 */
export async function discardVotes(
  nodes: readonly NodeSource[],
  validator: string,
): Promise<{ discardedCount: number; findings: Finding[] }> {
  const subject = parseCheckedAddress(validator, option("validator"), "validator");
  const clients = [nodes].flat().map((node) => clientFor(node));
  const findings: Finding[] = [];
  for (const node of clients) {
    try {
      await (await NodeProposals.of(node)).set(subject, undefined);
    } catch (error) {
      if (!(error instanceof QuorateError)) throw error;
      findings.push(
        warning("VOTE_NOT_DISCARDED", {
          problem: `${sentenceOf(error)} It may still hold its vote on ${named(subject)}`,
        }),
      );
    }
  }
  return { discardedCount: clients.length - findings.length, findings };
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
        : `${node.name} is the node of ${named(probe.validator)}, which is not a validator.`;
    if (node !== first || others.length === 0) {
      throw new InputError("VOTER_NOT_READY", {
        problem: fault,
        fix: `Only validators' nodes can vote: name them with ${option("voters")}`,
      });
    }
    findings.push(note("NOT_A_VOTER", { problem: `${fault} It is only read from` }));
  }
  return { voters, findings };
}

async function openHeaderMode(rpc: RpcClient, options: SandboxOptions): Promise<Sandbox> {
  const sandbox = await Sandbox.open(rpc, options);
  if (sandbox !== undefined && sandbox.validatorContract === undefined) return sandbox;
  const [cause, fix] = sandbox
    ? ["takes its validators from a contract", 'Use "quorate allowlist"']
    : ["is not QBFT or IBFT", "Check the URL"];
  throw new InputError("VOTING_UNAVAILABLE", { problem: `The chain has no header votes: it ${cause}`, fix });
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
