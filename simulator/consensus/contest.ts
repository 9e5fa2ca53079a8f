/** Plays one height out message by message, with a state machine for each validator. */
import type { Address } from "../../base/address";
import { seededRandom } from "../../base/random";
import { Agenda } from "./agenda";
import {
  type Change,
  type Conditions,
  conditionsAfter,
  isWorking,
  largestTeam,
  sideOf,
  teamsOf,
} from "./conditions";
import {
  type Candidate,
  type Decision,
  type HeightRules,
  LONGEST_WAIT_SECONDS,
  proposerFor,
  type Timeline,
} from "./height";
import { assertPlayable, LARGEST_SET_IN_TROUBLE } from "./largest-set";
import { type Message, Validator } from "./validator";

/** A slow link takes its delay and up to this share more, drawn from the seed. */
const JITTER = 0.1;
/** Only timers that have stopped doubling can go through this many rounds within the longest wait. */
const MAX_FRUITLESS_INSTANTS = 100_000;

/** One validator's finding that a block is final. */
export interface Finality {
  readonly validator: Address;
  readonly candidate: Candidate;
  readonly decision: Decision;
}

export class Contest {
  private readonly agenda: Agenda;
  private readonly random: () => number;
  private readonly members: readonly Address[];
  private readonly running = new Map<Address, Validator>();
  private readonly finished: { validator: Validator; candidate: Candidate; round: number }[] = [];
  private conditions: Conditions;
  private teams: ReadonlyMap<Address, readonly Address[]> | undefined;
  private messagesInFlight = 0;
  private isSizeChecked = false;

  constructor(
    private readonly rules: HeightRules,
    private readonly timeline: Timeline,
    seed: number,
  ) {
    this.agenda = new Agenda(timeline.opensAt);
    this.random = seededRandom(seed);
    this.members = [...new Set(rules.members)];
    this.conditions = timeline.conditions;
  }

  /** The round that each validator at work has reached. */
  get rounds(): Map<Address, number> {
    return new Map([...this.running].map(([address, { round }]) => [address, round]));
  }

  /**
   * Each validator's finality as it comes. The first settles the height; those after it are what validators would
   * conclude if no block ever reached them. It ends as soon as no more can come, or at the time `until`.
   */
  *play(until?: number): Generator<Finality, undefined> {
    const { agenda } = this;
    for (const member of this.members) this.startIfWorking(member);
    for (const { at, incident } of this.timeline.incidents) {
      while (agenda.nextTime <= at) yield* this.step();
      agenda.now = Math.max(agenda.now, at);
      this.applyIncident(incident);
    }

    // Without a quorum in touch, only messages already sent can still finish a block.
    const mayGoOn =
      until !== undefined || largestTeam(this.conditions, this.members).length >= this.rules.quorum;
    const end = until ?? agenda.now + LONGEST_WAIT_SECONDS;
    const lastDelivery = (): boolean => this.messagesInFlight > 0 && agenda.nextTime <= drainedBy;
    const drainedBy = agenda.now + this.longestExchangeSeconds();
    for (let instants = 0; instants < MAX_FRUITLESS_INSTANTS && agenda.nextTime <= end; instants++) {
      if (!mayGoOn && !lastDelivery()) break;
      yield* this.step();
    }
  }

  /** A proposal, then prepares, then commits, each over the slowest link that there has been. */
  private longestExchangeSeconds(): number {
    const { conditions, incidents } = this.timeline;
    const later = incidents.map(({ incident }) => (incident.kind === "slow" ? incident.delaySeconds : 0));
    return 3 * 2 * (1 + JITTER) * Math.max(0, ...conditions.delays.values(), ...later);
  }

  private *step(): Generator<Finality> {
    this.agenda.runNext();
    // Only now, so that the seals of this whole instant count.
    for (const { validator, candidate, round } of this.finished.splice(0)) {
      const seals = validator.sealsFor(candidate, round);
      const signers = this.members.filter((member) => seals.has(member));
      const decision = { ...candidate, round, finalAt: this.agenda.now, signers };
      yield { validator: validator.address, candidate, decision };
    }
  }

  private applyIncident(incident: Change): void {
    this.conditions = conditionsAfter(this.conditions, incident, this.members);
    this.teams = undefined;
    this.isSizeChecked = false;
    // A node keeps nothing about an open height on disk.
    if (incident.kind === "offline" || incident.kind === "restart") {
      for (const validator of incident.validators) this.running.delete(validator);
    }
    for (const validator of this.conditions.reach?.lagging ?? []) this.running.delete(validator);
    for (const member of this.members) this.startIfWorking(member);
  }

  private areInTouch(one: Address, other: Address): boolean {
    const { conditions, members } = this;
    if (conditions.reach === undefined) return sideOf(conditions, one) === sideOf(conditions, other);
    this.teams ??= new Map(teamsOf(conditions, members).flatMap((team) => team.map((each) => [each, team])));
    return this.teams.get(one) === this.teams.get(other);
  }

  private startIfWorking(address: Address): void {
    if (this.running.has(address) || !isWorking(this.conditions, address)) return;
    const { agenda } = this;
    const isAlive = (): boolean => this.running.get(address) === validator;
    let timers = 0;
    const validator: Validator = new Validator(address, this.rules, {
      now: () => agenda.now,
      proposerOf: (round) => proposerFor(this.rules, this.conditions, address, round),
      broadcast: (message) => this.broadcast(message),
      finalise: (candidate, round) => this.finished.push({ validator, candidate, round }),
      setTimer(at, onExpiry) {
        const timer = ++timers;
        agenda.add(at, () => timer === timers && isAlive() && onExpiry());
      },
    });
    this.running.set(address, validator);
    // Through the agenda, so that validators started together all hear each other's first messages.
    this.messagesInFlight++;
    agenda.add(agenda.now, () => {
      this.messagesInFlight--;
      if (isAlive()) validator.start(this.timeline.proposesAt);
    });
  }

  /** Not before the first message, since a height in which none is sent costs little at any size. */
  private checkSize(): void {
    const { conditions, members, rules } = this;
    this.isSizeChecked = true;
    if (members.length <= LARGEST_SET_IN_TROUBLE) return;
    if (largestTeam(conditions, members).length < rules.quorum) assertPlayable(members.length, "no-quorum");
    assertPlayable(members.length, conditions.delays.size > 0 ? "slow" : "out-of-step");
  }

  /** Nothing is sent twice, so what a validator misses while down or cut off is lost to it. */
  private broadcast(message: Message): void {
    if (!this.isSizeChecked) this.checkSize();
    const { from } = message;
    const { delays } = this.conditions;
    const canHear = (address: Address): boolean => this.areInTouch(address, from);
    const receivers = [...this.running.values()].filter(({ address }) => canHear(address));
    const deliver = (at: number, to: readonly Validator[]): void => {
      this.messagesInFlight++;
      this.agenda.add(at, () => {
        this.messagesInFlight--;
        for (const one of to)
          if (this.running.get(one.address) === one && canHear(one.address)) one.receive(message);
      });
    };
    // One task for all, where they hear it in the same instant: a task for each costs the square of the set in memory.
    if (delays.size === 0) {
      deliver(this.agenda.now, receivers);
      return;
    }
    for (const receiver of receivers) {
      const { address } = receiver;
      const delay = address === from ? 0 : (delays.get(from) ?? 0) + (delays.get(address) ?? 0);
      deliver(this.agenda.now + (delay && delay * (1 + JITTER * this.random())), [receiver]);
    }
  }
}
