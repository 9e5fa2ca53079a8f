/** Changes to the validators that others have set going, and that no block has carried out yet. */
import type { Address } from "../../base/address";
import { hasCode } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { named } from "../../base/names";
import { type CastVote, votesToChange } from "../../consensus/voting";
import type { StepDocument } from "../../rehearsal/plan/document";
import { NodeError } from "../endpoint";
import { clientFor } from "../node-source";
import type { RpcClient } from "../rpc-client";
import type { NetworkMember } from "./known-nodes";
import { NodeProposals } from "./node-proposals";
import { fetchPool, fetchPoolOfMembers, findMembers, type Members, type PooledCall } from "./pool";
import type { Message } from "./prepare";
import type { Sandbox } from "./sandbox";

export interface WaitingChange {
  /** The same for as long as it waits. */
  readonly id: string;
  /** For people: "transaction 0x… of North". */
  readonly description: string;
  readonly step: StepDocument;
}

export interface Waiting {
  readonly changes: readonly WaitingChange[];
  /** Members with a waiting transaction that the node does not show. It may take their validators out. */
  readonly unread: readonly { readonly account: Address; readonly validator: Address | undefined }[];
  readonly findings: readonly Finding[];
}

/** The change that is being judged, which may be among those that wait. */
export interface OwnChange {
  readonly message: Message | undefined;
  /** That of its transaction, if it was chosen. The sender's earlier ones then come first. */
  readonly nonce: number | undefined;
  /** Whom it votes on, in header mode. */
  readonly subjects: readonly unknown[];
}

export class WaitingChanges {
  private members: Promise<Members> | undefined;

  constructor(
    private readonly rpc: RpcClient,
    private readonly sandbox: Sandbox,
    private readonly own: OwnChange,
    private readonly nodes: readonly NetworkMember[],
  ) {}

  async fetch(): Promise<Waiting> {
    const contract = this.sandbox.validatorContract;
    return contract
      ? this.fetchCalls(contract)
      : { changes: await this.fetchVotes(), unread: [], findings: [] };
  }

  private async fetchCalls(contract: Address): Promise<Waiting> {
    const { rpc, sandbox, nodes, own } = this;
    const { message } = own;
    // Only one transaction of each nonce is mined, so the one that this would replace is not taken in.
    const isOthers = ({ from, nonce }: Pick<PooledCall, "from" | "nonce">): boolean =>
      from !== message?.from || nonce < (own.nonce ?? 0);
    // A multisig or a policy owner is handed the contract's address in its call.
    const mayReach = ({ to, data }: PooledCall): boolean =>
      to === contract || to === message?.to || data.includes(contract.slice(2));
    const changesAmong = (calls: readonly PooledCall[]): WaitingChange[] =>
      calls
        .filter((call) => isOthers(call) && mayReach(call))
        .sort((a, b) => a.nonce - b.nonce)
        .map(({ hash, from, to, data, valueWei }) => ({
          id: hash,
          description: `transaction ${hash} of ${named(from)}`,
          step: { call: { from, to, data, value: valueWei.toString() } },
        }));

    const pool = await fetchPool(rpc);
    if (pool) return { changes: changesAmong(pool), unread: [], findings: [] };

    const suspects = [message?.from, ...nodes.map(({ account }) => account)];
    this.members ??= findMembers(
      rpc,
      sandbox,
      contract,
      suspects.filter((one) => one !== undefined),
    );
    const { validatorOf, isComplete } = await this.members;
    const { calls, unshown } = await fetchPoolOfMembers(rpc, [...validatorOf.keys()]);
    const unread = unshown
      .filter(isOthers)
      .map(({ from }) => ({ account: from, validator: validatorOf.get(from) }));
    const fix = "Add TXPOOL to its rpc-http-api";
    const findings = unread.map(({ account }) =>
      warning("POOL_NOT_CHECKED", {
        problem: `A transaction of the member ${named(account)} waits in the pool, and ${rpc.name} does not show what it does. It may change the validators`,
        fix: `Try again when it is mined. ${fix}, or use Besu 26.6.1 or later`,
      }),
    );
    if (!isComplete) {
      const whose =
        validatorOf.size > 0
          ? "from a contract, or from a member that cannot be named,"
          : "of the validators";
      const problem = `Not checked: whether a change ${whose} waits in the pool. ${rpc.name} does not list its pool`;
      findings.push(note("POOL_NOT_CHECKED", { problem, fix }));
    }
    return { changes: changesAmong(calls), unread, findings };
  }

  /** Motions that a majority of nodes hold or have cast, and one that the newest block has only just voted for. */
  private async fetchVotes(): Promise<WaitingChange[]> {
    const { validators, copy } = this.sandbox;
    const { chain, planner } = copy.node;
    const { openVotes } = await planner.validators.setAfter(chain.head);
    const held = await Promise.all(this.nodes.map(fetchHeldVotes));
    const votes = [...openVotes, ...held.flat()].filter(({ voter }) => validators.includes(voter));
    const isUnderWay = (subject: Address, add: boolean): boolean => {
      const voters = votes.filter((vote) => vote.address === subject && vote.add === add);
      const newest = chain.head.vote;
      const isFresh = newest?.address === subject && newest.add === add;
      return isFresh || new Set(voters.map(({ voter }) => voter)).size >= votesToChange(validators.length);
    };
    return [...new Set(votes.map(({ address }) => address))].flatMap((subject) => {
      const add = !validators.includes(subject);
      if (this.own.subjects.includes(subject) || !isUnderWay(subject, add)) return [];
      const description = `the vote to ${add ? "add" : "drop"} ${named(subject)}`;
      return { id: subject, description, step: voteStep(subject, add) };
    });
  }
}

/** What a node would vote for at its turns, if it says. */
async function fetchHeldVotes({
  node,
  address: voter,
}: NetworkMember): Promise<Omit<CastVote, "blockNumber">[]> {
  if (node === undefined) return [];
  try {
    const proposals = await (await NodeProposals.of(clientFor(node))).all();
    return [...proposals].map(([address, add]) => ({ voter, address, add }));
  } catch (error) {
    if (error instanceof NodeError || hasCode(error, "VOTING_UNAVAILABLE")) return [];
    throw error;
  }
}

export function voteStep(subject: Address, add: boolean): StepDocument {
  return { vote: add ? { by: "all", add: subject } : { by: "all", drop: subject } };
}
