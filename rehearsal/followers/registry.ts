import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import type { Hex } from "../../base/hex";
import { buildSchedule, memberAt, totalWeight } from "../../consensus/committee";
import { leaderOf } from "../../consensus/leader";
import { type Committee, isSameCommittee, readRegistry, type RegistryState } from "../../sets/registry/state";
import type { Block } from "../../simulator/block";
import { ALL_WELL, type Conditions } from "../../simulator/consensus/conditions";
import type { SimulatorNode } from "../../simulator/node";
import type { BlamedStanding } from "../chronicle";
import type { Journal } from "../journal";
import type { RegistryOutcome } from "../result";
import { sentences } from "../words";
import { type CommitteeStanding, standingOfCommittee } from "./committee-standing";
import { FollowedContract } from "./followed-contract";
import { causeOf, type Follower } from "./follower";

/** A weighted draw can pass over a very light leader for ever. */
const MOST_TURNS_SKIPPED = 10_000;

/** Follows a ConsensusRegistry. Each block takes one view, and an absent leader's views are lost. */
export class RegistryFollower implements Follower {
  readonly seen = new Set<Address>();
  /** That of the next block, if its leader is there. */
  view: number;
  /** How many blocks waited for an absent leader's turn to pass, and who was the first such. */
  late: { count: number; readonly leader: Address } | undefined;

  private readonly contract: FollowedContract;
  private readonly owners = new Map<Hex, Address>();
  private readonly reported = new Set<string>();
  private state: RegistryState | undefined;
  private standing: CommitteeStanding | undefined;
  private conditions = ALL_WELL;
  private isStale = true;
  private commitStep: number | undefined;

  constructor(
    private readonly node: SimulatorNode,
    address: Address,
    private readonly journal: Journal,
  ) {
    this.contract = new FollowedContract(node, "registry", address);
    this.view = node.chain.head.number + 1;
  }

  get outcome(): RegistryOutcome {
    const { state, standing, view } = this;
    const seatsOf = (committee: Committee | undefined): RegistryOutcome["committee"] =>
      (committee?.seats ?? []).map(({ address, weight, leader, publicKey }) => ({
        address,
        weight,
        leader,
        publicKey,
      }));
    return {
      address: this.contract.address,
      committee: seatsOf(state?.current),
      pending: state?.pending && { committee: seatsOf(state.pending), fromBlock: state.commitBlock },
      totalWeight: totalWeight(standing?.schedule?.members ?? []),
      quorumWeight: standing?.quorumWeight ?? 0,
      margin: standing?.margin ?? 0,
      view,
      leader: this.leaderOf(view),
    };
  }

  leaderOf(view: number): Address | undefined {
    const schedule = this.standing?.schedule;
    return schedule && leaderOf(schedule, view).address;
  }

  noteBlock(block: Block): boolean {
    this.passAbsentLeaders();
    this.view++;
    return (this.isStale ||= block.number === this.state?.commitBlock || this.contract.isChangedBy(block));
  }

  async look(conditions: Conditions, lastCall: number | undefined): Promise<BlamedStanding | undefined> {
    const before = this.state;
    const state = before && !this.isStale ? before : await this.read(before, lastCall);
    this.conditions = conditions;
    if (this.standing === undefined && state.current.seats.length === 0) return undefined;

    this.standing = standingOfCommittee(state.current, this.view, conditions, this.journal.names);
    const isNew = before !== undefined && !isSameCommittee(before.current, state.current);
    const deed = `commits a committee that takes over after block ${formatNumber(this.node.chain.head.number)}`;
    return {
      standing: this.standing,
      cause: isNew ? causeOf(this.journal, this.commitStep, deed) : undefined,
    };
  }

  reportEnding(): void {
    const { state, journal, commitStep } = this;
    if (state === undefined) return;
    if (state.pending) {
      const { isHalted, need, supply, remedy } = standingOfCommittee(
        state.pending,
        this.view,
        this.conditions,
        journal.names,
      );
      const fact = `${this.journal.wording.plan} ends before the pending committee takes over, after block ${formatNumber(state.commitBlock)}.`;
      if (isHalted) {
        journal.report("error", "PENDING_COMMITTEE_HALTS", commitStep, {
          problem: sentences(fact, "The chain stops there.", need, supply),
          fix: remedy,
        });
      } else {
        journal.report("note", "COMMITTEE_PENDING", commitStep, {
          problem: fact,
          fix: "Mine past it to have it judged",
        });
      }
    }
    if (!isSameCommittee(state.draft, state.pending ?? state.current)) {
      const words = {
        problem:
          "The registry has changes that are not committed. Nodes see them only after commitValidatorCommittee()",
      };
      journal.report("warning", "COMMITTEE_UNCOMMITTED", undefined, words);
      this.reportFaults(state.draft, undefined, true);
    }
  }

  private async read(
    before: RegistryState | undefined,
    lastCall: number | undefined,
  ): Promise<RegistryState> {
    const state = await readRegistry(await this.contract.atHead(), this.node.chain.head.number, this.owners);
    if (before && before.commitBlock !== state.commitBlock) this.commitStep = lastCall;
    for (const committee of [state.current, state.pending]) {
      if (committee?.seats.length) this.reportFaults(committee, this.commitStep, true);
    }
    this.reportFaults(state.draft, lastCall, false);
    for (const owner of this.owners.values()) this.seen.add(owner);
    this.isStale = false;
    return (this.state = state);
  }

  /** Each once. @param isWhole A draft is edited call by call, and need not be a sound committee in between. */
  private reportFaults(
    { seats, leaderSelection }: Committee,
    step: number | undefined,
    isWhole: boolean,
  ): void {
    for (const finding of buildSchedule(seats, leaderSelection).findings) {
      const { severity, code, problem, fix } = finding;
      const seat = memberAt(seats, finding);
      const key = `${code} ${seat?.publicKey ?? ""} ${seat?.proofOfPossession ?? ""}`;
      if ((severity === "error" && !isWhole) || this.reported.has(key)) continue;
      this.reported.add(key);
      const subject = seat ? `${this.journal.names.of(seat.address)} in the registry` : "The registry";
      this.journal.report("warning", code, step, {
        problem: `${subject}${step ? `, after ${this.journal.wording.step(step)}` : ""}: ${problem}`,
        fix,
      });
    }
  }

  private passAbsentLeaders(): void {
    const { schedule, present, hasAbsentees } = this.standing ?? {};
    if (!schedule || !present || !hasAbsentees) return;
    const frequency = Number(schedule.leaderSelection.frequency);
    const due = leaderOf(schedule, this.view);
    if (present.has(due)) return;
    this.late ??= { count: 0, leader: due.address };
    this.late.count++;
    for (let turns = 0; turns < MOST_TURNS_SKIPPED && !present.has(leaderOf(schedule, this.view)); turns++) {
      this.view += frequency - (this.view % frequency);
    }
  }
}
