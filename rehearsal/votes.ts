import type { Address } from "../base/address";
import { countOf } from "../base/count";
import { sentenceOf } from "../base/words";
import { type Tally, type Vote, votesToChange } from "../consensus/voting";
import type { SimulatorNode } from "../simulator/node";
import type { Journal } from "./journal";
import type { StepOf } from "./plan/plan";
import { NO_VOTES_IN_CONTRACT_MODE } from "./plan/steps";
import { isOrAre, sentences } from "./words";

/** A change that some nodes have been asked to vote for. */
interface Motion {
  readonly subject: Address;
  readonly add: boolean;
  readonly voters: Set<Address>;
  lastStep: number;
}

/** A plan's header votes, followed until they carry. */
export class Votes {
  private readonly open = new Map<string, Motion>();
  private readonly lastSteps = new Map<string, number>();

  constructor(
    private readonly node: SimulatorNode,
    private readonly journal: Journal,
  ) {}

  /** The last step that asked for this vote. A node repeats a proposal for as long as it would change the set. */
  stepBehind(vote: Vote): number | undefined {
    return this.lastSteps.get(keyOf(vote));
  }

  /** A proposal takes effect when its node next makes a block. */
  propose(
    { number, subject, add }: StepOf<"vote">,
    voters: readonly Address[],
    { members, offline }: { readonly members: readonly Address[]; readonly offline: ReadonlySet<Address> },
  ): void {
    const { node, journal } = this;
    if (node.chain.rules.toJudge(node.chain.head).isContractMode) {
      journal.fail(number, "VOTE_IN_CONTRACT_MODE", `cannot vote. ${sentenceOf(NO_VOTES_IN_CONTRACT_MODE)}`);
      return;
    }
    const down = voters.filter((voter) => offline.has(voter));
    if (down.length > 0) {
      const words = {
        problem: `In ${journal.wording.step(number)}, the vote of ${journal.names.list(down)} is lost: a node that is offline takes no proposal`,
      };
      journal.report("warning", "VOTER_OFFLINE", number, words);
    }
    const running = voters.filter((voter) => !offline.has(voter));
    node.proposeVote(running, subject, add);

    // A node holds one proposal about a subject.
    for (const [key, motion] of this.open) {
      if (motion.subject !== subject || motion.add === add) continue;
      for (const voter of running) motion.voters.delete(voter);
      if (motion.voters.size === 0) this.open.delete(key);
    }
    if (add === undefined) return;
    const key = keyOf({ address: subject, add });
    if (members.includes(subject) === add && !this.lastSteps.has(key)) {
      const fact = `${journal.wording.subject(number)} votes on ${journal.names.of(subject)}, which is ${add ? "already" : "not"} a validator.`;
      journal.report("warning", "VOTE_CHANGES_NOTHING", number, { problem: fact, fix: "Check the address" });
    }
    const asked = new Set([...(this.open.get(key)?.voters ?? []), ...voters]);
    this.open.set(key, { subject, add, voters: asked, lastStep: number });
    this.lastSteps.set(key, number);
  }

  /** Closes the motions that `members` fulfil. */
  noteSet(members: readonly Address[]): void {
    for (const [key, { subject, add }] of this.open)
      if (members.includes(subject) === add) this.open.delete(key);
  }

  reportUncarried(tally: Tally, isHalted: boolean): void {
    const { names } = this.journal;
    for (const motion of this.open.values()) {
      const { subject, add, lastStep } = motion;
      const cast = tally.openVotes.filter((vote) => vote.address === subject && vote.add === add).length;
      const needed = votesToChange(tally.members.length);
      const problem = sentences(
        `The vote to ${add ? "add" : "drop"} ${names.of(subject)} never carried.`,
        `It takes ${countOf(needed, "vote")}, and ${isOrAre(cast)} in blocks.`,
        isHalted ? "The chain has halted, so no more can come." : this.explain(motion, tally.members, needed),
      );
      this.journal.report("warning", "VOTE_NOT_CARRIED", lastStep, { problem });
    }
  }

  private explain({ subject, add, voters }: Motion, members: readonly Address[], needed: number): string {
    const { names } = this.journal;
    const strangers = [...voters].filter((voter) => !members.includes(voter));
    const entitled = [...voters].filter((voter) => members.includes(voter));
    const forgetful = entitled.filter((voter) => this.node.proposals.of(voter).get(subject) !== add);
    const short = needed - entitled.length;
    if (short > 0) {
      const excluded =
        strangers.length > 0 && `Only a validator's vote counts, which leaves out ${names.list(strangers)}.`;
      return sentences(excluded, `Have ${countOf(short, "more validator")} vote.`);
    }
    if (entitled.length - forgetful.length < needed) {
      return `A node forgets its proposals when it stops. Have ${names.list(forgetful)} vote again.`;
    }
    const unheard = entitled.filter((voter) => !this.node.proposals.isHeard(voter));
    if (entitled.length - unheard.length < needed) {
      return `A node that has run since before the migration to QBFT casts no vote. Restart ${names.list(unheard)}, and vote again.`;
    }
    return "Each is cast when its validator makes a block, and an epoch's end clears them all. Mine more blocks.";
  }
}

function keyOf({ address, add }: Vote): string {
  return `${add ? "+" : "-"}${address}`;
}
