import type { Address } from "../base/address";
import type { Block } from "../simulator/block";
import type { SecondsRange } from "../simulator/consensus/wait-range";
import type { MissedTurns, Period, Stall } from "./history";
import type { Cause, SetStanding, Standing } from "./standing";
import { sentences } from "./words";

type Mutable<Record> = { -readonly [Key in keyof Record]: Record[Key] };

/** A validator set's standing, and what is answerable for it. */
export interface BlamedStanding {
  readonly standing: Standing;
  readonly cause: Cause | undefined;
}

/** How one set stands at a moment, and what has just been done to it or to its nodes. */
export interface SetObservation extends BlamedStanding {
  /** The same for every sighting of one set. */
  readonly source: object;
}

export interface Moment {
  readonly head: Block;
  readonly time: number;
  readonly step: number;
}

/** Keeps the record of a rehearsal: its periods and stalls, its late blocks, and what caused each. */
export class Chronicle {
  readonly periods: Mutable<Period>[] = [];
  readonly stalls: Mutable<Stall>[] = [];
  readonly missed: MissedTurns = { blocks: [], proposers: [] };
  /** The blocks that needed a round above 0. */
  late: { count: number; highest: Block; readonly cause: Cause | undefined } | undefined;
  /** Since the step began. */
  highestRound = 0;

  private readonly bySource = new Map<object, BlamedStanding>();
  /** What last took each validator offline, slowed it or cut it off. */
  private readonly troubles = new Map<Address, Cause>();
  private lastIncident: Cause | undefined;
  private stallCause: Cause | undefined;

  /** The worst first. */
  get accounts(): BlamedStanding[] {
    const rank = ({ standing }: BlamedStanding): number => (standing.isHalted ? -1 : standing.margin);
    return [...this.bySource.values()].sort((a, b) => rank(a) - rank(b));
  }

  get isHalted(): boolean {
    return this.periods.at(-1)?.isHalted === true;
  }

  /** The stall that has healed, but has not yet been followed by a block. */
  get recovering(): Stall | undefined {
    const stall = this.stalls.at(-1);
    return stall?.healedAt !== undefined && stall.resumedAt === undefined ? stall : undefined;
  }

  /** What keeps a validator from its turn. */
  troubleOf(validator: Address): Cause | undefined {
    return this.troubles.get(validator) ?? this.lastIncident;
  }

  noteIncident(cause: Cause, troubled: readonly Address[]): void {
    this.lastIncident = cause;
    for (const validator of troubled) this.troubles.set(validator, cause);
  }

  /** For the stall that has just healed. */
  noteWait(range: SecondsRange | undefined): void {
    const stall = this.stalls.at(-1);
    if (stall && range) stall.waitRangeSeconds = range;
  }

  noteStandings(moment: Moment, set: SetStanding, sightings: readonly SetObservation[]): void {
    for (const { source, standing, cause } of sightings) {
      const known = this.bySource.get(source);
      const isNews =
        known === undefined || cause?.statedNeed !== undefined || hasShifted(known.standing, standing);
      // A run of absent proposers can stop the chain many blocks after the step that took them away.
      const answerable = cause ?? (standing.hasAbsentees ? this.lastIncident : undefined);
      this.bySource.set(source, { standing, cause: isNews ? answerable : known.cause });
    }
    const [worst] = this.accounts;
    this.noteStall(moment, worst?.standing.isHalted ? worst : undefined);
    this.notePeriod(moment, set, worst?.standing.isHalted === true);
  }

  /**
   * @param finalAt When it came, which in GoQuorum can be long after its timestamp.
   * @param proposerOf For the rounds of this block.
   */
  noteBlock(block: Block, finalAt: number, proposerOf: ((round: number) => Address) | undefined): void {
    const period = this.periods.at(-1);
    if (period) period.blockCount++;
    const stall = this.stalls.at(-1);
    const endsStall = stall !== undefined && stall.resumedAt === undefined;
    if (endsStall) stall.resumedAt = Math.max(block.timestamp, Math.floor(finalAt), stall.healedAt ?? 0);
    if (proposerOf === undefined) return;

    for (let round = 0; round < block.round; round++) {
      this.missed.blocks.push(block.number);
      this.missed.proposers.push(proposerOf(round));
    }
    this.highestRound = Math.max(this.highestRound, block.round);
    const cause = endsStall ? this.stallCause : this.troubleOf(proposerOf(0));
    this.late ??= { count: 0, highest: block, cause };
    this.late.count++;
    if (block.round > this.late.highest.round) this.late.highest = block;
  }

  private noteStall({ head, time, step }: Moment, halted: BlamedStanding | undefined): void {
    const last = this.stalls.at(-1);
    if (halted === undefined) {
      if (last && last.healedAt === undefined) Object.assign(last, { healedBy: step, healedAt: time });
      return;
    }
    const open = { healedBy: undefined, healedAt: undefined, resumedAt: undefined };
    // With no block in between, it is still the same stall.
    if (last?.afterBlock === head.number) {
      Object.assign(last, open);
      delete last.waitRangeSeconds;
    } else {
      this.stallCause = halted.cause;
      const reason = describeBlame(halted);
      this.stalls.push({
        afterBlock: head.number,
        startedAt: time,
        step: halted.cause?.step,
        reason,
        ...open,
      });
    }
  }

  private notePeriod({ head, time, step }: Moment, set: SetStanding, isHalted: boolean): void {
    const { validators, quorum, margin, offline, slow, cutOff } = set;
    const state = { validators, quorum, margin, offline, slow, cutOff, isHalted };
    const last = this.periods.at(-1);
    const keys = Object.keys(state) as (keyof typeof state)[];
    if (last && keys.every((key) => String(last[key]) === String(state[key]))) return;
    this.periods.push({ firstBlock: head.number + 1, blockCount: 0, startedAt: time, step, ...state });
  }
}

/** The cause, what the set needs and what it has. */
export function describeBlame({ standing: { need, supply }, cause }: BlamedStanding): string {
  return sentences(cause?.sentence, cause?.statedNeed !== need && need, supply);
}

function hasShifted(before: Standing, after: Standing): boolean {
  return before.isHalted !== after.isHalted || (!after.isHalted && before.margin !== after.margin);
}
