/**
 * Rehearses what happened to a recorded network, a few steps at a time. Two things do not repeat on real nodes, and
 * are taken from the recording: how late a block came, and the round in which nodes that start together first meet.
 */
import { isDeepStrictEqual } from "node:util";

import { expect } from "chai";

import type { Address } from "../../base/address";
import { releaseOfClient } from "../../consensus/rules/releases/release";
import { loadAnyGenesis } from "../../genesis/load";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { chainToRehearse, type RehearsalParts, rehearseOn } from "../../rehearsal/rehearse";
import type { Rehearsal } from "../../rehearsal/result";
import { Provider } from "../../simulator/provider";
import { type Happening, JOIN_SECONDS, type RecordedNetwork } from "./recorded-network";

type Join = Extract<Happening, { kind: "join" }>;

/** Resolves to the simulated chain at the recording's end. */
export async function replay(recorded: RecordedNetwork): Promise<RehearsalParts> {
  const genesis = recorded.genesis(0);
  const parts = await chainToRehearse({ genesis, besuVersion: recorded.json.besu });
  await new Replay(recorded, parts).all();
  return parts;
}

class Replay {
  private readonly running = new Set<Address>();
  private version = 0;

  constructor(
    private readonly recorded: RecordedNetwork,
    private readonly parts: RehearsalParts,
  ) {}

  async all(): Promise<void> {
    const { recorded } = this;
    const { keys, outcome } = recorded.json;
    const everyone = Object.values<any>(keys).map(({ address }) => address.toLowerCase());
    await this.run([{ offline: [...new Set([...everyone, ...recorded.setOf(1)])] }]);
    for (let number = 1; number <= recorded.lastNumber; number++) {
      await this.makeBlock(number, await this.catchUpTo(number - 1));
    }
    // A run that lived may end with its nodes being stopped.
    if (outcome.result === "halted" && outcome.lastBlock === recorded.lastNumber) {
      await this.join(await this.catchUpTo(recorded.lastNumber));
      expect((await this.run([])).verdict, "in the end").to.equal("halts");
    } else {
      const { verdict, reason } = await this.run([]);
      const isUnlike =
        new Set(recorded.versionsAt(recorded.lastNumber).values()).size > 1 && this.parts.node.fleet;
      expect(verdict, reason).to.be.oneOf(isUnlike ? ["degraded"] : ["safe", "degraded"]);
    }
  }

  /** Does what happened after a block. The last nodes to join are left to the caller. */
  private async catchUpTo(head: number): Promise<Join[]> {
    let joins: Join[] = [];
    for (const one of this.recorded.happenings.filter(({ after }) => after === head)) {
      if (one.kind === "join") {
        joins.push(one);
        continue;
      }
      await this.join(joins);
      joins = [];
      if (one.kind === "leave") {
        this.running.delete(one.node);
        await this.run([{ offline: [one.node] }]);
      } else if (one.kind === "vote") {
        await this.run([{ vote: { by: [one.node], [one.way]: one.subject } }]);
      } else {
        await this.poolUnmined(one.time);
        expect((await this.run([])).verdict, `after block ${head}`).to.equal("halts");
      }
    }
    return joins;
  }

  private async makeBlock(number: number, joins: Join[]): Promise<void> {
    const { node } = this.parts;
    const [before, real] = [this.recorded.headers[number - 1]!, this.recorded.headers[number]!];
    const { transactions } = this.recorded.json.blocks[number];
    const isRestart = joins.length > 0 && (await this.run([])).verdict === "halts";
    if (isRestart) await this.resume(number, joins);
    else await this.join(joins);

    const planned = await node.planNext(transactions.length > 0);
    if (!isRestart) {
      const [gap, realGap] = [
        planned.timestamp - node.chain.head.timestamp,
        real.timestamp - before.timestamp,
      ];
      // Besu truncates its clock after round 0.
      expect(gap, `the least time before block ${number}`).to.be.at.most(realGap + (real.round ? 1 : 0));
    }
    const late = isRestart ? 0 : real.timestamp - planned.timestamp;
    const lost = this.secondsBefore(number, planned.round);
    await this.run(await this.stepsFor(transactions), late > 0 ? real.timestamp - lost : undefined);

    const { head } = node.chain;
    const made = {
      number: head.number,
      set: head.validators.members,
      proposer: head.coinbase,
      vote: head.vote,
    };
    const set = this.recorded.setOf(number);
    expect(made).to.deep.equal({ number, set, proposer: real.proposer, vote: real.vote });
    // Which fields a header has shows whose fork it was built under. The fork's time can fall between two timestamps.
    if (head.timestamp === real.timestamp) {
      const fieldsOf = ({ withdrawalsRoot, requestsHash }: any) =>
        [withdrawalsRoot, requestsHash].map(Boolean);
      expect(fieldsOf(node.chain.headers.header(head)), `block ${number}`).to.deep.equal(fieldsOf(real));
    }
    if (!isRestart || set.length > 1) expect(head.round, `the round of block ${number}`).to.equal(real.round);
  }

  /** Starts the nodes just so long before the block as its rounds took. */
  private async resume(number: number, joins: Join[]): Promise<void> {
    const { clock } = this.parts.node;
    const { timestamp, round = 0 } = this.recorded.headers[number]!;
    const set = [...new Set(this.recorded.setOf(number))];
    const climb = this.secondsBefore(number, round);
    const joinAt = Math.max(clock.nowSeconds, timestamp - climb);
    if (set.some((member) => this.running.has(member))) {
      // Here the round does repeat: it is the one in which the newcomers catch up with those that kept running.
      const { startedAt, time } = joins.at(-1)!;
      expect(joinAt, `the start before block ${number}`).to.be.within(startedAt, time + JOIN_SECONDS);
      if (joinAt > clock.nowSeconds) await this.run([{ wait: joinAt - clock.nowSeconds }]);
      return this.join(joins);
    }
    const isApart = climb > 0 && set.length > 1;
    await this.run(isApart ? [{ partition: set.map((member) => [member]) }] : [], joinAt);
    await this.join(joins);
    if (isApart) await this.run([...(climb > 1 ? [{ wait: climb - 1 }] : []), "heal"]);
  }

  private async join(joins: Join[]): Promise<void> {
    if (joins.length === 0) return;
    const { recorded } = this;
    const { number } = this.parts.node.chain.head;
    const near = [number, number + 1].filter((one) => one > 0 && one <= recorded.lastNumber);
    const validators = joins.filter(({ node }) => near.some((one) => recorded.setOf(one).includes(node)));
    const forks = joins.flatMap((join) => this.forkStepsFor(join));
    if (forks.length > 0) {
      // A fork step starts its node, and these are to start together.
      const { steps } = await this.run([...forks, { offline: joins.map(({ node }) => node) }]);
      expect(steps.map(({ status }) => status)).not.to.include("failed");
    } else if (validators.length > 0)
      await this.changeGenesis(Math.max(...validators.map(({ version }) => version)));
    for (const { node } of joins) this.running.add(node);
    await this.run([{ online: joins.map(({ node }) => node) }]);
  }

  /** A plan can add transitions. Any other edit is given to the chain directly. */
  private async changeGenesis(version: number): Promise<void> {
    if (version === this.version) return;
    const [before, after] = [this.version, version].map((one) => {
      const { transitions = {}, ...rest } = this.recorded.genesis(one).config;
      return { rest, entries: Object.values<any[]>(transitions).flat() };
    }) as [any, any];
    this.version = version;
    const isIn = (entries: object[]) => (entry: object) =>
      entries.some((one) => isDeepStrictEqual(one, entry));
    const added = after.entries.filter((entry: object) => !isIn(before.entries)(entry));
    if (isDeepStrictEqual(before.rest, after.rest) && before.entries.every(isIn(after.entries)))
      await this.run(added.length > 0 ? [{ transition: added }] : []);
    else this.parts.node.chain.rules = await this.rulesOf(version);
  }

  /** A plan's call has a block to itself, and creates no contract. Other transactions go to the pool as they were signed. */
  private async stepsFor(transactions: any[]): Promise<object[]> {
    const [{ from, to, input, value } = {} as any] = transactions;
    if (transactions.length === 1 && to) return [{ call: { from, to, data: input, value: BigInt(value) } }];
    const { events } = this.recorded.json;
    await this.pool(transactions.map((sent) => events.find(({ hash }: any) => hash === sent.hash)));
    return [{ mine: 1 }];
  }

  /** The fork steps that make a node's first genesis this version, if that only adds forks by time. */
  private forkStepsFor({ node, version }: Join): object[] {
    const [first, own] = [0, version].map((one) => this.recorded.genesis(one).config);
    const added = Object.keys(own).filter((key) => key.endsWith("Time") && !(key in first));
    return added.map((key) => ({ fork: { name: key.replace("Time", ""), at: own[key], nodes: [node] } }));
  }

  /** Transactions that no block ever took stay in the pools, where they can be what halts the chain. */
  private async poolUnmined(until: number): Promise<void> {
    const { events, blocks } = this.recorded.json;
    const mined = blocks.flatMap(({ transactions }: any) => transactions.map(({ hash }: any) => hash));
    const { pool } = this.parts.node;
    const isLeft = ({ action, hash, time }: any) =>
      action === "transaction" && time <= until && !mined.includes(hash) && !pool.withHash(hash);
    await this.pool(events.filter(isLeft));
  }

  private async pool(signed: { raw: string }[]): Promise<void> {
    const { node } = this.parts;
    node.setAutomining(false);
    for (const { raw } of signed)
      await new Provider(this.parts).request({ method: "eth_sendRawTransaction", params: [raw] });
    node.setAutomining(true);
  }

  private async rulesOf(version: number) {
    const release = releaseOfClient(this.recorded.json.besu);
    return (await loadAnyGenesis(this.recorded.genesis(version), undefined, { release })).rules!;
  }

  private secondsBefore(number: number, round: number): number {
    return this.parts.node.chain.rules.engineAt(number).requestTimeoutSeconds * (2 ** round - 1);
  }

  private run(steps: unknown[], startTime?: number): Promise<Rehearsal> {
    return rehearseOn(this.parts, { steps } as PlanDocument, { startTime });
  }
}
