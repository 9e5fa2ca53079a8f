/**
 * Besu goes by the real clock, and its chain gains blocks while nodes start. This moves the times and block numbers
 * in a genesis so that each change still comes where the plan has it.
 */
import type { Address } from "../../base/address";
import { toQuantity } from "../../base/hex";
import { type BlockPosition, type Fork, FORK_KEYS, FORKS, isTimeFork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import { emptyBlockPeriodKey } from "../../consensus/rules/releases/table";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftConfig, Transition } from "../../consensus/settings";
import { readsAsTimestamp, SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { Genesis } from "../../genesis/model";
import type { JsonObject } from "../../input/json";
import { nowSeconds } from "../clock";
import { memberOf, withMembers } from "../stand-in/genesis";

/** A chain as the simulator has it at the start. */
export interface ChainAtStart {
  readonly genesis: JsonObject;
  readonly model: Genesis;
  readonly rules: Rulebook;
  /** Of the nodes that begin with other forks than `rules` has. */
  readonly firstRules?: ReadonlyMap<Address, Rulebook>;
  readonly startTime: number;
}

/** When a chain's nodes are up again, and the block that they go on from. */
export interface Restart {
  readonly head: BlockPosition;
  readonly at: number;
}

export class MovedSchedule {
  /** When the first step is to run, if the genesis has anything that waits for that. */
  readonly opensAt: number | undefined;
  /** The first file. */
  readonly genesis: JsonObject;
  /** Where each transition and fork time has been put, so that a later file has them in the same place. */
  private readonly moved = new Map<number, number>();
  /** Likewise for the forks by number that a plan adds. */
  private readonly movedForkBlocks = new Map<number, number>();
  private readonly shiftSeconds: number;

  /**
   * @param readyAt When the nodes should all be up.
   * @param mayRedate Whether block 0 may be dated just before that. QBFT nodes then wait, and begin block 1 together.
   */
  constructor(
    private readonly chain: ChainAtStart,
    readyAt: number,
    mayRedate: boolean,
  ) {
    const { rules, model, startTime: start } = chain;
    const { timestamp } = model.header;
    const times = [rules, ...(chain.firstRules?.values() ?? [])].flatMap(timesIn);
    const isAhead = [timestamp, ...times].some((time) => time > Math.min(start, nowSeconds()));
    this.shiftSeconds = isAhead ? readyAt - start : 0;
    for (const time of times)
      this.moved.set(time, time > start ? time + this.shiftSeconds : this.shifted(time));

    const period = Math.ceil(rules.toBuild(model.header).periodSeconds);
    const isDue = timestamp + period <= start;
    // Anything timed between block 0 and the start would otherwise count for block 0 already.
    const isRedated =
      mayRedate &&
      !rules.engineAt(1).startsRoundAtParent &&
      isDue &&
      times.every((time) => time <= timestamp || time > start);
    this.opensAt = isAhead || isRedated ? readyAt : undefined;
    // A second later, so that the steps before the first block have been run.
    const dated = isRedated
      ? readyAt - period + 1
      : isAhead && timestamp >= start
        ? readyAt
        : this.shifted(timestamp);
    const first = withMembers(chain.genesis, dated === timestamp ? {} : { timestamp: toQuantity(dated) });
    this.genesis = isAhead ? this.withRules(first, rules) : first;
  }

  /** The file for the nodes to restart with. */
  genesisFor(rules: Rulebook, simulated: Restart, real: Restart): JsonObject {
    const known = new Set(transitionsIn(this.chain.rules).map(({ block }) => block));
    const { head } = simulated;
    const realTimeOf = (time: number): number => {
      if (time > simulated.at) return time - simulated.at + real.at;
      // What restarts a halted chain is timed by its last block.
      const isAfterHead = head.number > 0 && time >= head.timestamp;
      return isAfterHead ? time - head.timestamp + real.head.timestamp : this.shifted(time);
    };
    for (const time of timesIn(rules)) if (!this.moved.has(time)) this.moved.set(time, realTimeOf(time));
    for (const { block } of transitionsIn(rules)) {
      if (!this.moved.has(block) && !known.has(block))
        this.moved.set(block, block + real.head.number - head.number);
    }
    const first = [this.chain.rules, ...(this.chain.firstRules?.values() ?? [])].flatMap(
      ({ forks }) => forks,
    );
    for (const { fork, at } of rules.forks) {
      if (!isTimeFork(fork) && !this.movedForkBlocks.has(at) && !first.some((one) => one.at === at))
        this.movedForkBlocks.set(at, at + real.head.number - head.number);
    }
    return this.withRules(this.genesis, rules);
  }

  /** A small value is no date, and stays in the past. */
  private shifted(time: number): number {
    return time < SMALLEST_LIKELY_TIMESTAMP ? time : time + this.shiftSeconds;
  }

  /** The first file of a node that begins with other forks. */
  firstGenesisUnder(rules: Rulebook): JsonObject {
    return this.withRules(this.genesis, rules);
  }

  private withRules(genesis: JsonObject, rules: Rulebook): JsonObject {
    const place = (value: number): number => this.moved.get(value) ?? value;
    const config = memberOf(genesis, "config");
    const startOf = ({ forks }: Rulebook, fork: Fork): number | undefined =>
      forks.find((one) => one.fork === fork)?.at;
    const forkStarts = FORKS.flatMap((fork) => {
      const [at, first] = [startOf(rules, fork), startOf(this.chain.rules, fork)];
      if (at === first && (at === undefined || !isTimeFork(fork))) return [];
      return [[FORK_KEYS[fork], at && (isTimeFork(fork) ? place(at) : (this.movedForkBlocks.get(at) ?? at))]];
    });
    const lists = sectionsOf(rules).map(({ engine, transitions }): [string, JsonObject[]] => [
      engine,
      transitions.map((one) => entryOf({ ...one, block: place(one.block) }, rules.release)),
    ]);
    const transitions = withMembers(memberOf(config, "transitions"), Object.fromEntries(lists));
    const changes = { ...(Object.fromEntries(forkStarts) as JsonObject), transitions };
    return withMembers(genesis, { config: withMembers(config, changes) });
  }
}

/** The section of each engine that makes blocks: two, for a migration. */
function sectionsOf(rules: Rulebook): BftConfig[] {
  return [1, rules.migrationBlock ?? []].flat().flatMap((number) => rules.scheduleAt(number)?.bft ?? []);
}

function transitionsIn(rules: Rulebook): Transition[] {
  return sectionsOf(rules).flatMap(({ transitions }) => transitions);
}

/** The values that Besu compares with timestamps. A list of validators goes by the block's number whatever the forks. */
function timesIn(rules: Rulebook): number[] {
  const { forks } = rules;
  const isTime = ({ block, validators }: Transition): boolean =>
    block >= SMALLEST_LIKELY_TIMESTAMP || (readsAsTimestamp(forks, block) && validators === undefined);
  return [
    ...forks.filter(({ fork }) => isTimeFork(fork)).map(({ at }) => at),
    ...transitionsIn(rules)
      .filter(isTime)
      .map(({ block }) => block),
  ];
}

function entryOf({ block, changes, validators }: Transition, release: Release): JsonObject {
  const { validatorContract, blockRewardWei } = changes;
  const mode = validatorContract === undefined ? "blockheader" : "contract";
  return withMembers(
    { block },
    {
      blockperiodseconds: changes.blockPeriodSeconds,
      xblockperiodmilliseconds: changes.blockPeriodMilliseconds,
      [emptyBlockPeriodKey(release)]: changes.emptyBlockPeriodSeconds,
      pertxgaslimit: changes.perTxGasLimit,
      blockreward: blockRewardWei?.toString(),
      miningbeneficiary: "miningBeneficiary" in changes ? (changes.miningBeneficiary ?? "") : undefined,
      validatorselectionmode: "validatorContract" in changes ? mode : undefined,
      validatorcontractaddress: validatorContract,
      validators: validators && [...validators],
    },
  );
}
