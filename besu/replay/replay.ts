/**
 * The simulator in step with a real chain. Before each real block it says what it expects from the same parent and the
 * same outages, and then it takes the real block for its own. A round that a starting node lost therefore shows once,
 * and does not put every later proposer out of turn.
 */
import type { Address } from "../../base/address";
import { type Hex, hexToBytes } from "../../base/hex";
import { type Fork, forkAt } from "../../consensus/forks";
import { decodeTransaction } from "../../evm/transaction";
import type { JsonObject } from "../../input/json";
import { Names } from "../../rehearsal/words";
import { type Incident, leftOutAmong } from "../../simulator/consensus/conditions";
import { currentConditions } from "../../simulator/consensus/network";
import { applyFault, changeNodes } from "../../simulator/faults";
import { baseFeeAfter, gasLimitAfter } from "../../simulator/fees";
import { halt } from "../../simulator/halt";
import { ChainHaltedError } from "../../simulator/halt";
import { areUnlike, hadUnlikeForks } from "../../simulator/nodes/differences";
import type { Fleet } from "../../simulator/nodes/fleet";
import { genesisOfChain, type NodeGenesis } from "../../simulator/nodes/setup";
import type { NextBlock } from "../../simulator/planner";
import type { ProviderParts } from "../../simulator/provider";
import { type SentTransaction, withHash } from "../../simulator/receipt";
import { createParts } from "../../simulator/simulator";
import { valueIn } from "../cluster/flags";
import type { Difference } from "../difference";
import type { RecordedEvent, Recording } from "../recording";
import { membersOf, type RealBlock, realBlockOf } from "./blocks";
import { BlockJudge } from "./judge";

/** As much of a run as has happened. */
export type RunSoFar = Pick<Recording, "events" | "blocks" | "validators" | "laterGeneses">;

export interface ReplaySetup {
  readonly genesis: JsonObject;
  /** The nodes' addresses, by their names in the events. */
  readonly nodes: ReadonlyMap<string, Address>;
  readonly flagsOf: (node: Address) => readonly string[];
  readonly besuVersion: string;
  /** What to call an address in a message. */
  readonly names: Names;
}

/** A node takes part within about this long of being connected: it looks for newer blocks every few seconds. */
const SETTLING_SECONDS = 10;
/** Timestamps are whole seconds, so a block this close to an event may have been built before it. */
const RACE_SECONDS = 1;

/** The simulator at the end of a recorded run, with the differences that it found on the way. */
export async function replayRecording(recording: Recording, names?: Names): Promise<Replay> {
  const nodes = new Map(Object.entries(recording.keys).map(([name, { address }]) => [name, address]));
  const starts = recording.events.filter((event) => event.action === "start");
  const replay = await Replay.start({
    genesis: recording.genesis,
    nodes,
    flagsOf: (address) => starts.find(({ node }) => nodes.get(node) === address)?.flags ?? [],
    besuVersion: recording.besu,
    names: names ?? new Names(new Map([...nodes].map(([name, address]) => [address, name]))),
  });
  await replay.catchUp(recording);
  return replay;
}

export class Replay {
  /** From block 1. */
  readonly blocks: RealBlock[] = [];
  /** The blocks that came in a round above 0, as the simulator expected them to. */
  readonly lateBlocks: number[] = [];
  /** Whether Besu has made a block that the simulator cannot follow. It then expects nothing more. */
  isLost = false;
  private readonly judge: BlockJudge;
  /** Signed transactions that no block has taken, by their hash. */
  private readonly waiting = new Map<Hex, Hex>();
  private eventCount = 0;
  /** By version. */
  private readonly geneses = new Map<number, NodeGenesis>();
  private hadUnlikeForks = false;
  /** A block whose parent is older than this may have been upset by what was last done to the nodes. */
  private unsettledUntil = 0;
  private isConnecting = false;
  /** What would have come next, had nothing been done since the last block, and when something first was. */
  private undisturbed: { readonly next: NextBlock | ChainHaltedError; readonly at: number } | undefined;

  private constructor(
    readonly parts: ProviderParts,
    private readonly setup: ReplaySetup,
  ) {
    this.judge = new BlockJudge(setup.names);
    if (parts.node.chain.makesBlocks) this.geneses.set(0, genesisOfChain(parts.node.chain));
  }

  static async start(setup: ReplaySetup): Promise<Replay> {
    const parts = await partsFor(setup.genesis, setup);
    await applyFault(parts.node, { kind: "offline", validators: [...setup.nodes.values()] });
    return new Replay(parts, setup);
  }

  get differences(): Difference[] {
    return this.judge.differences;
  }

  /** The block that the simulator expects now, or why it expects none. */
  next(): Promise<NextBlock | ChainHaltedError> {
    const { node } = this.parts;
    // Validators that differ may refuse a block for what is in it.
    if (node.fleet?.agreesOnEverything === false)
      node.pool.replaceWith([...this.waiting.values()].map((raw) => this.decode(raw, node.chain.head.fork)));
    return node.planNext(this.waiting.size > 0).catch(halt);
  }

  /** Whether the validators' genesis files have differed, or one of them runs and is left out for good. */
  isAtOdds(validators: readonly Address[]): boolean {
    const { fleet, network } = this.parts.node;
    const isLeftOut = leftOutAmong(currentConditions(network, validators), validators).length > 0;
    return this.hadUnlikeForks || areUnlike(fleet, validators) || isLeftOut;
  }

  async catchUp(run: RunSoFar): Promise<void> {
    for (let number = this.blocks.length + 1; ; number++) {
      const isLast = number >= run.blocks.length;
      for (const event of run.events.slice(this.eventCount)) {
        if (!isLast && event.head >= number) break;
        this.eventCount++;
        if (!this.isLost) await this.apply(event, run);
      }
      if (isLast) return;
      const real = realBlockOf(run, number);
      this.blocks.push(this.isLost ? real : await this.follow(real, run));
    }
  }

  private async apply(event: RecordedEvent, { laterGeneses }: RunSoFar): Promise<void> {
    const { node } = this.parts;
    const at = (...names: readonly string[]): Address[] =>
      names.flatMap((name) => this.setup.nodes.get(name) ?? []);
    const unsettle = (seconds: number): void => {
      this.unsettledUntil = Math.max(this.unsettledUntil, event.time + seconds);
    };
    const befall = (incident: Incident, whileDown?: (fleet: Fleet) => void): Promise<void> => {
      unsettle(RACE_SECONDS);
      return applyFault(node, incident, whileDown);
    };
    this.undisturbed ??= { next: await this.next(), at: event.time };
    node.clock.catchUpTo(Math.floor(event.time));

    switch (event.action) {
      case "start": {
        const change = await this.setUpForStart(event, laterGeneses);
        // At once, as in a plan. What the real start costs beyond that is a difference of timing.
        this.isConnecting = true;
        return befall({ kind: "online", validators: at(event.node) }, change);
      }
      case "ready":
        // Only now do its peers ask for its fork id, and a fork may have passed since its start.
        if (node.fleet?.agreesOnEverything !== false) return;
        return changeNodes(node, (fleet) =>
          at(event.node).forEach((one) => fleet.change(one, { peers: new Set() })),
        );
      case "wipe":
        return changeNodes(node, (fleet) =>
          at(event.node).forEach((one) => fleet.change(one, { lastBlock: 0 })),
        );
      case "unlink":
        return changeNodes(node, (fleet) => {
          for (const one of this.setup.nodes.values()) {
            const pairs = event.pairs.map((pair) => at(...pair)).filter((pair) => pair.includes(one));
            fleet.change(one, { setup: { ...fleet.setupOf(one), barredPeers: new Set(pairs.flat()) } });
          }
        });
      case "no-block":
        this.judge.silence(await this.next(), event.seconds);
        return;
      case "connected":
        this.isConnecting = false;
        unsettle(SETTLING_SECONDS);
        return;
      case "exited":
        if (await this.hasSet()) this.judge.exit(at(event.node), node.chain.head.number);
        return befall({ kind: "offline", validators: at(event.node) });
      case "stop":
        return befall({ kind: "offline", validators: at(event.node) });
      case "partition":
        this.isConnecting = true;
        return befall({ kind: "partition", groups: event.groups.map((group) => at(...group)) });
      case "slow":
        return befall({ kind: "slow", validators: at(event.node), delaySeconds: event.seconds });
      case "transaction":
        this.waiting.set(event.hash, event.raw);
        unsettle(RACE_SECONDS);
        return;
      case "vote": {
        const add = event.kind === "discard" ? undefined : event.kind === "add";
        if (event.result === true) node.proposeVote(at(event.node), event.subject, add);
        unsettle(RACE_SECONDS);
        return;
      }
    }
  }

  /** Takes a node's options as it starts. If nodes are told apart, it resolves to what gives that one its genesis. */
  private async setUpForStart(
    { node: name, genesis: version, flags }: RecordedEvent & { action: "start" },
    laterGeneses: RunSoFar["laterGeneses"],
  ): Promise<((fleet: Fleet) => void) | undefined> {
    const { node } = this.parts;
    const address = this.setup.nodes.get(name);
    const target = valueIn(flags ?? [], "target-gas-limit");
    if (address && target !== undefined)
      node.chain.gasTargets = new Map(node.chain.gasTargets).set(address, target);

    const later = laterGeneses.find((one) => one.version === version);
    const isNew = later !== undefined && !this.geneses.has(version);
    if (isNew)
      this.geneses.set(version, genesisOfChain((await partsFor(later.genesis, this.setup)).node.chain));
    const genesis = this.geneses.get(version);
    if (address === undefined || genesis === undefined) return undefined;
    if (node.fleet ?? later?.nodes)
      return (fleet) => fleet.change(address, { setup: { ...fleet.setupOf(address), genesis } });
    if (isNew) node.chain.adopt(genesis);
    return undefined;
  }

  private decode(raw: Hex, fork: Fork): SentTransaction {
    return withHash(decodeTransaction(hexToBytes(raw), this.parts.node.machine.common(fork)));
  }

  /** Besu does not start while its validator contract fails. */
  private async hasSet(): Promise<boolean> {
    const { planner, chain } = this.parts.node;
    try {
      await planner.validators.setAfter(chain.head);
      return true;
    } catch (error) {
      halt(error);
      return false;
    }
  }

  private async follow(real: RealBlock, run: RunSoFar): Promise<RealBlock> {
    const { node } = this.parts;
    const { undisturbed } = this;
    const parent = node.chain.head;
    let expected = await this.next();
    const wasUnderWay = undisturbed !== undefined && real.timestamp <= undisturbed.at + RACE_SECONDS;
    if (expected instanceof ChainHaltedError && wasUnderWay) expected = undisturbed.next;
    this.undisturbed = undefined;
    if (expected instanceof ChainHaltedError) {
      this.judge.impossible(real, expected);
      this.isLost = true;
      return real;
    }

    const { validators } = expected;
    // Besu answers for a block from the source that sealed it. So only a new contract's first block shows its set.
    const { rules } = node.chain;
    const contract = rules.toBuild(parent).validatorContract;
    const isNewSource = contract !== undefined && contract !== rules.toJudge(parent).validatorContract;
    const isChanged = isNewSource && (run.blocks[real.number]?.transactions.length ?? 0) > 0;
    const first = isChanged ? validators.members : membersOf(run.validators[real.number]);
    const block = isNewSource ? { ...real, validators: first ?? [] } : real;

    const height = node.planner.rulesAfter(parent, validators);
    this.judge.block(block, expected, {
      proposerOf: (round) => height.proposerOf(round),
      isSettled: !this.isConnecting && parent.timestamp >= this.unsettledUntil,
      vote: validators.isFromContract ? undefined : node.proposals.voteOf(real.proposer, validators),
    });
    if (real.round > 0 && expected.round > 0) this.lateBlocks.push(real.number);
    if (block.validators.join() === validators.members.join()) await this.make(block, expected, run);
    else this.isLost = true;
    return block;
  }

  private async make(real: RealBlock, expected: NextBlock, run: RunSoFar): Promise<void> {
    const { node } = this.parts;
    const { number, timestamp, round, proposer, vote } = real;
    // The time decides the fork and the fees.
    node.overrideNextBlock({ timestamp });
    const timed = await this.next();
    const plan = timed instanceof ChainHaltedError ? expected : timed;
    node.overrideNextBlock({ timestamp: undefined });

    const { config, rules } = node.fleet?.chainOf(proposer) ?? node.chain;
    // Its proposer's own fork, and no seal that would spare a node from judging it.
    const fork = node.fleet ? forkAt(rules.forks, real) : plan.fork;
    const own = node.fleet && {
      fork,
      baseFeePerGas: baseFeeAfter(config, node.chain.head, fork),
      signers: [proposer],
    };
    const recorded = run.blocks[number];
    const transactions = (recorded?.transactions ?? []).flatMap(({ hash }) => {
      const raw = this.waiting.get(hash);
      this.waiting.delete(hash);
      return raw ? this.decode(raw, fork) : [];
    });
    node.pool.replaceWith(transactions);
    const { decision } = expected;
    const finalAt = timestamp + Math.max(0, decision.finalAt - decision.timestamp);
    const { block } = await node.mine({
      ...{ ...plan, ...own, timestamp, round, vote, coinbase: proposer },
      gasLimit: gasLimitAfter(config, node.chain.head, node.chain.gasTargets.get(proposer)),
      beneficiary: rules.toJudge(real).miningBeneficiary ?? proposer,
      decision: { ...decision, builder: proposer, timestamp, round, finalAt },
    });
    node.pool.replaceWith([]);
    this.hadUnlikeForks ||= hadUnlikeForks(node.fleet, block);
    if (node.chain.headers.hash(block) === real.hash) return;
    this.judge.content(real, block.state.accounts.root() === recorded?.stateRoot ? "header" : "state");
    this.isLost = true;
  }
}

function partsFor(genesis: JsonObject, { nodes, flagsOf, besuVersion }: ReplaySetup): Promise<ProviderParts> {
  const addresses = [...nodes.values()];
  const targets = addresses.map(
    (address) => [address, valueIn(flagsOf(address), "target-gas-limit")] as const,
  );
  return createParts({
    ...{
      genesis,
      besuVersion,
      client: "besu",
      minGasPriceWei: valueIn(addresses.flatMap(flagsOf), "min-gas-price"),
    },
    targetGasLimits: Object.fromEntries(targets.filter(([, gas]) => gas !== undefined)) as Record<
      Address,
      bigint
    >,
    ...{ accounts: [], clock: () => 0, onConsoleLog: () => undefined },
  });
}
