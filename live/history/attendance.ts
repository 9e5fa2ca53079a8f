/** Who took and who missed their turns, and when the chain stood still. */
import type { Address } from "../../base/address";
import { nameOf } from "../../base/names";
import type { BlockTurn } from "../copy/recent-blocks";
import type { ChainRules } from "../status/chain-rules";
import { turnsOf } from "../status/turns";
import type { KnownSet } from "./contract-sets";
import {
  type Availability,
  blockTimeOf,
  type ChainHistory,
  type MemberRecord,
  MOST_LISTED,
  type Outage,
  type Period,
  type Stretch,
  type ValidatorRecord,
} from "./report";

type Moment = Pick<BlockTurn, "number" | "timestamp">;

interface Counts {
  taken: number;
  missed: number;
  outageCount: number;
  outageSeconds: number;
  readonly outages: Outage[];
}

const MOST_PERIODS = 120;

export class Attendance {
  /** Blocks whose set is not known, or cannot be the one that made them. */
  unexplainedBlocks = 0;
  private readonly counts = new Map<Address, Counts>();
  /** Those who missed their last turn. */
  private readonly absent = new Map<Address, { readonly since: Moment; missedTurns: number }>();
  private readonly halts: Stretch[] = [];
  private haltCount = 0;
  private haltedSeconds = 0;
  private lowestMargin: ChainHistory["lowestMargin"] = null;
  private readonly periods: Period[] = [];
  private readonly periodBlocks: number;
  private set: KnownSet;
  private wasStalled = false;
  private lastHalt: { readonly from: Moment; readonly to: Moment } | undefined;

  /**
   * @param first The first block that will be added.
   * @param turnBlocks About how many blocks a turn of the set takes. A shorter period would leave validators out.
   */
  constructor(
    private readonly rules: ChainRules,
    private readonly first: number,
    last: number,
    turnBlocks: number,
  ) {
    this.periodBlocks = Math.max(turnBlocks, Math.ceil((last + 1 - first) / MOST_PERIODS));
  }

  /** @param named The set that was to make `block`. */
  add(block: BlockTurn, parent: BlockTurn, named: KnownSet): void {
    const period = (this.periods[Math.floor((block.number - this.first) / this.periodBlocks)] ??= {
      from: blockTimeOf(block),
      lowestMargin: null,
      haltedSeconds: 0,
      turns: {},
    });
    const set = named?.includes(block.proposer) ? named : undefined;
    if (set === undefined) this.unexplainedBlocks++;
    else if (set !== this.set) this.changeSet(set, parent);
    const engine = this.rules.rulebook.engineAt(block.number);
    const spare = set && set.length - engine.quorumOf(set.length);

    const step = { header: block, parent, validators: set };
    const turns = block.round === 0 ? undefined : turnsOf(step, this.rules);
    const lostRounds = turns ? turns.round - this.rules.wastedRounds(step) : 0;
    // More lost rounds than the set can spare validators means that some who were up lost theirs too.
    const lacksQuorum = spare !== undefined && lostRounds > Math.max(spare, turns?.wasRetried ? 1 : 0);
    // The wait for block 1 is the time until the nodes were started.
    const isStalled = lacksQuorum || (parent.number > 0 && this.isOverdue(block, parent, turns?.round ?? 0));
    const isWaitShownLate = this.wasStalled && engine.keepsFirstTimestamp === true;
    if (parent.number > 0 && (isStalled || isWaitShownLate))
      period.haltedSeconds += this.addHalt(parent, block, false);
    this.wasStalled = isStalled;
    if (!isStalled)
      for (const { validator } of turns?.missed ?? []) this.miss(validator, block, parent, period);

    this.countsOf(block.proposer).taken++;
    (period.turns[block.proposer] ??= { taken: 0, missed: 0 }).taken++;
    this.endOutage(block.proposer, block, false);
    if (spare === undefined) return;
    // A return shows only at the next turn, so absences can seem to overlap. A block proves a quorum.
    const margin = Math.max(0, spare - this.absent.size);
    period.lowestMargin = Math.min(period.lowestMargin ?? margin, margin);
    if (margin < (this.lowestMargin?.margin ?? Infinity))
      this.lowestMargin = { margin, ...blockTimeOf(block) };
  }

  /** @param nowSeconds Given if `last` is the newest block of a chain that should have gone on until now. */
  finish(
    last: BlockTurn,
    nowSeconds: number | undefined,
  ): Pick<
    ChainHistory,
    "validators" | "members" | "halts" | "haltCount" | "haltedSeconds" | "lowestMargin" | "periods"
  > {
    for (const address of [...this.absent.keys()]) this.endOutage(address, last, true);
    const now = { number: last.number + 1, timestamp: nowSeconds ?? last.timestamp };
    const engine = this.rules.rulebook.engineAt(now.number);
    const size = this.set?.length ?? 1;
    if (last.number > 0 && this.isOverdue(now, last, size - engine.quorumOf(size) + 1))
      this.addHalt(last, now, true);

    const validators = [...this.counts]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([address, { taken, missed, outageCount, outageSeconds, outages }]): ValidatorRecord => {
        const { name = null, organisation = null } = nameOf(address) ?? {};
        const own = { turns: taken + missed, missedTurns: missed, outageCount, outageSeconds };
        return { address, name, organisation, ...sumOf([own]), outages };
      });
    const { halts, haltCount, haltedSeconds, lowestMargin, periods } = this;
    return {
      validators,
      members: membersOf(validators),
      halts,
      haltCount,
      haltedSeconds,
      lowestMargin,
      periods,
    };
  }

  /** Whether `block` came later than its rounds explain, as it does when nodes start again from round 0. */
  private isOverdue(block: Moment, parent: BlockTurn, round: number): boolean {
    const { rulebook } = this.rules;
    const engine = rulebook.engineAt(block.number);
    let unexplained = block.timestamp - parent.timestamp - 2 * engine.requestTimeoutSeconds;
    if (unexplained <= 0) return false;
    const { periodSeconds, emptyPeriodSeconds } = rulebook.toBuild(parent);
    unexplained -= periodSeconds + Math.max(periodSeconds, emptyPeriodSeconds);
    const shownRounds = engine.keepsFirstTimestamp ? Math.max(round, parent.round ?? 0) : round;
    for (let earlier = 0; earlier < shownRounds && unexplained > 0; earlier++)
      unexplained -= engine.roundSeconds(earlier);
    return unexplained > 0;
  }

  /** A wait that follows straight on another is the same halt. */
  private addHalt(start: Moment, to: Moment, isOpen: boolean): number {
    const earlier = this.lastHalt?.to.number === start.number ? this.lastHalt : undefined;
    const from = earlier?.from ?? start;
    this.lastHalt = { from, to };
    if (earlier === undefined) this.haltCount++;
    if (this.haltCount <= MOST_LISTED) this.halts[this.haltCount - 1] = stretchOf(from, to, isOpen);
    this.haltedSeconds += to.timestamp - start.timestamp;
    return to.timestamp - start.timestamp;
  }

  private changeSet(set: readonly Address[], at: Moment): void {
    this.set = set;
    for (const address of set) this.countsOf(address);
    for (const address of [...this.absent.keys()])
      if (!set.includes(address)) this.endOutage(address, at, false);
  }

  private miss(validator: Address, block: Moment, parent: Moment, period: Period): void {
    this.countsOf(validator).missed++;
    (period.turns[validator] ??= { taken: 0, missed: 0 }).missed++;
    const absence = this.absent.get(validator) ?? {
      // A genesis can be dated long before its nodes were started.
      since: { number: block.number, timestamp: (parent.number === 0 ? block : parent).timestamp },
      missedTurns: 0,
    };
    absence.missedTurns++;
    this.absent.set(validator, absence);
  }

  private endOutage(validator: Address, at: Moment, isOpen: boolean): void {
    const absence = this.absent.get(validator);
    if (absence === undefined) return;
    this.absent.delete(validator);
    const counts = this.countsOf(validator);
    counts.outageSeconds += at.timestamp - absence.since.timestamp;
    if (++counts.outageCount <= MOST_LISTED)
      counts.outages.push({ ...stretchOf(absence.since, at, isOpen), missedTurns: absence.missedTurns });
  }

  private countsOf(address: Address): Counts {
    let counts = this.counts.get(address);
    if (counts === undefined)
      this.counts.set(
        address,
        (counts = { taken: 0, missed: 0, outageCount: 0, outageSeconds: 0, outages: [] }),
      );
    return counts;
  }
}

function stretchOf(from: Moment, to: Moment, isOpen: boolean): Stretch {
  return { from: blockTimeOf(from), to: blockTimeOf(to), seconds: to.timestamp - from.timestamp, isOpen };
}

function membersOf(validators: readonly ValidatorRecord[]): MemberRecord[] {
  const memberOf = ({ organisation, name }: ValidatorRecord): string | null => organisation ?? name;
  const names = [...new Set(validators.flatMap((one) => memberOf(one) ?? []))].sort();
  return names.map((name) => {
    const own = validators.filter((one) => memberOf(one) === name);
    return { name, validators: own.map(({ address }) => address), ...sumOf(own) };
  });
}

function sumOf(records: readonly Omit<Availability, "availability">[]): Availability {
  const sum = (key: keyof (typeof records)[number]): number =>
    records.reduce((total, one) => total + one[key], 0);
  const [turns, missedTurns] = [sum("turns"), sum("missedTurns")];
  const availability = turns === 0 ? null : 1 - missedTurns / turns;
  return {
    turns,
    missedTurns,
    availability,
    outageCount: sum("outageCount"),
    outageSeconds: sum("outageSeconds"),
  };
}
