/** One validator's part in QBFT and IBFT 2.0, for one height. Validators can be absent or late, but never lie. */
import type { Address } from "../../base/address";
import { type Candidate, type HeightRules, timestampOfProposal, waitEndsAt } from "./height";

/** The block that a quorum had prepared, and in which round. */
interface Prepared {
  readonly round: number;
  readonly candidate: Candidate;
}

export type Message = { readonly from: Address; readonly round: number } & (
  | { readonly kind: "proposal" | "prepare" | "commit"; readonly candidate: Candidate }
  | { readonly kind: "round-change"; readonly prepared: Prepared | undefined }
);

/** The world around a validator. */
export interface Surroundings {
  now(): number;
  /** As this validator sees it. */
  proposerOf(round: number): Address;
  /** Sends to every validator in reach, the sender included. */
  broadcast(message: Message): void;
  /** Replaces the validator's one timer. */
  setTimer(at: number, onExpiry: () => void): void;
  finalise(candidate: Candidate, round: number): void;
}

/** What a validator has heard about one round. Messages of rounds to come wait here. */
class RoundMessages {
  readonly announced = new Map<Address, Prepared | undefined>();
  private readonly votes = {
    prepare: new Map<Candidate, Set<Address>>(),
    commit: new Map<Candidate, Set<Address>>(),
  };

  voters(kind: "prepare" | "commit", candidate: Candidate): Set<Address> {
    let voters = this.votes[kind].get(candidate);
    if (voters === undefined) this.votes[kind].set(candidate, (voters = new Set()));
    return voters;
  }
}

export class Validator {
  round = 0;
  private readonly heard = new Map<number, RoundMessages>();
  /** This round's proposal, once it has come. */
  private accepted: Candidate | undefined;
  private hasProposed = false;
  /** Until it starts a round, it has no round timer. */
  private isIdle = true;
  /** When it has a block for round 0. */
  private dueAt = -Infinity;
  /** Outlasts round changes. It is what stops a later round from replacing a block that may be final. */
  private prepared: Prepared | undefined;
  private isFinished = false;

  constructor(
    readonly address: Address,
    private readonly rules: HeightRules,
    private readonly world: Surroundings,
  ) {}

  /**
   * Begins at round 0, as a node does after a new block and after a restart.
   * @param proposesAt When round 0's proposer acts, if that is not as soon as the round starts.
   */
  start(proposesAt = -Infinity): void {
    const now = this.world.now();
    const startsAt = waitEndsAt(this.rules, this.address, now);
    this.dueAt = Math.max(startsAt, proposesAt);
    if (startsAt > now) this.world.setTimer(startsAt, () => this.enterFirstRound(proposesAt));
    else this.enterFirstRound(proposesAt);
  }

  /** Whose seals it holds for a block. */
  sealsFor(candidate: Candidate, round: number): ReadonlySet<Address> {
    return this.messagesOf(round).voters("commit", candidate);
  }

  receive(message: Message): void {
    const { round } = message;
    if (round < this.round) return;
    if (message.kind === "prepare" || message.kind === "commit") {
      this.messagesOf(round).voters(message.kind, message.candidate).add(message.from);
    }
    if (this.isFinished) return;

    if (message.kind === "round-change") {
      this.messagesOf(round).announced.set(message.from, message.prepared);
      this.followAnnouncements(round);
    } else if (message.kind === "proposal") {
      if (this.rules.afterRestart && message.from !== this.world.proposerOf(round)) return;
      // A proposal for a later round carries the announcements that justify it.
      if (round > this.round || this.isIdle) this.enter(round);
      if (this.accepted !== undefined || this.rules.isRefused?.(message.candidate.timestamp)) return;
      if (this.rules.accepts?.(this.address, message.candidate) === false) return;
      this.accepted = message.candidate;
      this.send("prepare", message.candidate);
    }
    this.advance();
  }

  private enterFirstRound(proposesAt: number): void {
    const { rules, world } = this;
    this.enter(0);
    if (world.proposerOf(0) !== this.address) return;
    const endsAt = world.now() + rules.roundSeconds(0);
    if (proposesAt <= world.now()) this.propose(undefined);
    else if (proposesAt < endsAt) {
      world.setTimer(proposesAt, () => {
        this.expireAt(endsAt);
        this.propose(undefined);
      });
    }
  }

  private advance(): void {
    const { accepted: candidate, round } = this;
    if (candidate === undefined) return;
    const messages = this.messagesOf(round);
    if (this.prepared?.round !== round && messages.voters("prepare", candidate).size >= this.rules.quorum) {
      this.prepared = { round, candidate };
      this.send("commit", candidate);
    }
    if (messages.voters("commit", candidate).size >= this.rules.quorum) {
      this.isFinished = true;
      this.world.finalise(candidate, round);
    }
  }

  private followAnnouncements(round: number): void {
    const { announced } = this.messagesOf(round);
    if (announced.size < this.rules.quorum) {
      this.catchUp();
      return;
    }
    if (round > this.round) this.enter(round);
    if (this.hasProposed || this.world.proposerOf(round) !== this.address) return;
    // The prepared-block rule: of all the blocks that this quorum has prepared, the latest must be proposed again.
    const certificates = [...announced.values()].filter((prepared) => prepared !== undefined);
    this.propose(certificates.sort((a, b) => b.round - a.round)[0]?.candidate);
  }

  private catchUp(): void {
    const { catchUpCount } = this.rules;
    if (catchUpCount === undefined) return;
    const later = [...this.heard].filter(
      ([round, { announced }]) => round > this.round && announced.size > 0,
    );
    if (later.reduce((count, [, { announced }]) => count + announced.size, 0) < catchUpCount) return;
    const ahead = new Set(later.flatMap(([, { announced }]) => [...announced.keys()]));
    if (ahead.size >= catchUpCount) this.announce(Math.min(...later.map(([round]) => round)));
  }

  private announce(round: number): void {
    this.enter(round);
    this.world.broadcast({ kind: "round-change", from: this.address, round, prepared: this.prepared });
  }

  private enter(round: number): void {
    for (const past of this.heard.keys()) if (past < round) this.heard.delete(past);
    this.round = round;
    this.accepted = undefined;
    this.hasProposed = false;
    this.isIdle = false;
    this.expireAt(this.world.now() + this.rules.roundSeconds(round));
  }

  private expireAt(time: number): void {
    this.world.setTimer(time, () => {
      if (!this.isFinished) this.announce(this.round + 1);
    });
  }

  private propose(prepared: Candidate | undefined): void {
    this.hasProposed = true;
    this.send(
      "proposal",
      prepared ?? {
        builder: this.address,
        timestamp: timestampOfProposal(this.rules, this.dueAt, this.world.now(), this.round),
      },
    );
  }

  private send(kind: "proposal" | "prepare" | "commit", candidate: Candidate): void {
    this.world.broadcast({ kind, from: this.address, round: this.round, candidate });
  }

  private messagesOf(round: number): RoundMessages {
    let messages = this.heard.get(round);
    if (messages === undefined) this.heard.set(round, (messages = new RoundMessages()));
    return messages;
  }
}
