/** Tells a real difference between a block and what was expected from one that a node's timing explains. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import type { Vote } from "../../consensus/voting";
import { formatDuration, type Names } from "../../rehearsal/words";
import { ChainHaltedError } from "../../simulator/halt";
import type { NextBlock } from "../../simulator/planner";
import type { Difference } from "../difference";
import type { RealBlock } from "./blocks";

export interface BlockFacts {
  proposerOf(round: number): Address;
  /** Whether no node had just been started, stopped, connected or asked for something. */
  readonly isSettled: boolean;
  /** The vote that the real proposer should have cast. */
  readonly vote: Vote | undefined;
}

/** Real nodes round their clocks, and need a moment to agree on a block. */
const EARLY_SECONDS = 1;
const LATE_SECONDS = 3;

export class BlockJudge {
  private readonly found: Difference[] = [];
  /** Blocks of a settled chain that came in another round or at another time. */
  private readonly unexplained: Omit<Difference, "kind">[] = [];

  constructor(private readonly names: Names) {}

  /** A busy machine can hold up a node once. What happens again is taken for a rule. */
  get differences(): Difference[] {
    const late = this.unexplained.map((difference): Difference =>
      this.unexplained.length > 1
        ? { ...difference, kind: "real" }
        : {
            ...difference,
            kind: "timing",
            message: `${difference.message} That happened only once, as it can on a busy machine.`,
          },
    );
    return [...this.found, ...late].sort((a, b) => (a.block ?? 0) - (b.block ?? 0));
  }

  block(real: RealBlock, expected: NextBlock, facts: BlockFacts): void {
    const { names } = this;
    const { number: block, round, proposer } = real;
    const subject = `Block ${formatNumber(block)}`;
    const { members } = expected.validators;
    if (real.validators.join() !== members.join()) {
      const sets = `${names.list(real.validators)} on Besu, and ${names.list(members)} in the simulator`;
      this.add("real", "validators", block, `${subject} has the validators ${sets}.`);
      return;
    }
    // A block that was prepared in one round and committed in a later one keeps its builder.
    const entitled = Array.from({ length: round + 1 }, (_, each) => facts.proposerOf(each));
    if (!entitled.includes(proposer)) {
      const turn = `The simulator gives round ${round} to ${names.of(facts.proposerOf(round))}.`;
      this.add("real", "proposer", block, `${subject} is by ${names.of(proposer)} on Besu. ${turn}`);
      return;
    }
    this.judgeRound(real, expected, facts);
    // A node with several proposals takes them in an order of its own.
    if ((real.vote === undefined) !== (facts.vote === undefined)) {
      const [has, lacks] = real.vote ? ["on Besu", "in the simulator"] : ["in the simulator", "on Besu"];
      const message = `${subject} carries a vote of ${names.of(proposer)} ${has}, and none ${lacks}.`;
      this.add(facts.isSettled ? "real" : "timing", "vote", block, message);
    }
  }

  impossible({ number }: RealBlock, { reason }: ChainHaltedError): void {
    this.add(
      "real",
      "halt",
      number,
      `Besu made block ${formatNumber(number)}, where the simulator halts. ${reason}`,
    );
  }

  content({ number }: RealBlock, part: "header" | "state"): void {
    const message = `Block ${formatNumber(number)} has another ${part} on Besu than the simulator makes of the same transactions.`;
    this.add("real", "content", number, message);
  }

  silence(expected: NextBlock | ChainHaltedError, seconds: number): void {
    if (expected instanceof ChainHaltedError) return;
    const { number, round, coinbase } = expected;
    const block = `block ${formatNumber(number)} from ${this.names.of(coinbase)} in round ${round}`;
    this.add(
      "real",
      "halt",
      number,
      `Besu made no block for ${formatDuration(seconds)}, where the simulator has ${block}.`,
    );
  }

  exit(nodes: readonly Address[], head: number): void {
    const message = `${this.names.list(nodes)} ended by itself after block ${formatNumber(head)}, which the simulator does not foresee.`;
    this.add("real", "halt", head, message);
  }

  private judgeRound(real: RealBlock, expected: NextBlock, { isSettled }: BlockFacts): void {
    const { number: block, round } = real;
    const lateness = real.timestamp - expected.timestamp;
    const isSameRound = round === expected.round;
    if (isSameRound && (!isSettled || (lateness >= -EARLY_SECONDS && lateness <= LATE_SECONDS))) return;
    const how = isSameRound
      ? `${formatDuration(Math.abs(lateness))} ${lateness < 0 ? "earlier" : "later"} on Besu than in the simulator`
      : `in round ${round} on Besu, where the simulator has round ${expected.round} after the same parent`;
    const message = `Block ${formatNumber(block)} came ${how}.`;
    if (isSettled) this.unexplained.push({ subject: "round", block, message });
    else this.add("timing", "round", block, `${message} Nodes had just been started, stopped or connected.`);
  }

  private add(
    kind: Difference["kind"],
    subject: Difference["subject"],
    block: number,
    message: string,
  ): void {
    this.found.push({ kind, subject, block, message });
  }
}
