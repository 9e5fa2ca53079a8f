/** Does a plan's steps to real nodes. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { RpcRefusal } from "../../live/rpc-client";
import type { NodeChangeStep, Nodes, StepOf } from "../../rehearsal/plan/plan";
import { nowSeconds } from "../clock";
import { type Cluster } from "../cluster/cluster";
import type { ScratchNode } from "../cluster/node";
import { signMessage } from "../cluster/transaction";
import { startingSeconds } from "../pace";
import type { BlockWatch } from "./block-watch";
import type { MovedSchedule } from "./moved-schedule";
import type { PreparedPlan, PreparedStep } from "./prepare";

/** What a step came to on Besu. */
export interface RealStep {
  readonly number: number;
  readonly firstBlock: number;
  readonly blockCount: number;
  /** Why every node refused its call. */
  readonly refusal?: string | undefined;
}

/** Steps that only say how the nodes are, if they come before any has to run. */
const SETUP_ACTIONS = [
  "offline",
  "online",
  "restart",
  "slow",
  "partition",
  "heal",
  "transition",
  "fork",
  "upgrade",
  "gasLimit",
  "wipe",
  "expect",
];

/** A block is seen this long after its timestamp at the most. */
const BLOCK_SEEN_WITHIN_SECONDS = 0.7;

export class Driver {
  /** The nodes that are meant to be down. */
  offline: ReadonlySet<Address> = new Set();
  private isLaunched = false;
  /** From the last start of nodes until they were connected. */
  private lastStartSeconds = 0;
  private readonly nonces = new Map<Address, number>();
  /** Signed bytes by their hash. */
  private readonly sent = new Map<Hex, Hex>();

  constructor(
    private readonly prepared: PreparedPlan,
    private readonly cluster: Cluster,
    private readonly watch: BlockWatch,
    private readonly schedule: MovedSchedule,
    /** What the cluster gives each node as it starts. */
    private readonly gasTargets: Map<Address, bigint>,
  ) {}

  /** Whether the nodes have yet to be started for it. */
  launchesFor({ step }: PreparedStep): boolean {
    return !this.isLaunched && !SETUP_ACTIONS.includes(step.kind);
  }

  /** A node that the plan begins without is never started, as one that is not yet installed. */
  async launch(): Promise<void> {
    if (this.isLaunched) return;
    this.isLaunched = true;
    await this.startMissing();
    const { opensAt = 0 } = this.schedule;
    await this.cluster.watch(
      () => false,
      () => opensAt,
    );
  }

  /** @param firstBlock The first that counts as the step's own. */
  async perform(each: PreparedStep, firstBlock: number): Promise<RealStep> {
    const { chain, events } = this.cluster;
    const eventCount = events.length;
    const refusal = await this.act(each, firstBlock);
    // If every node was started anew, the blocks that came while they connected are already the next step's.
    const starts = events.slice(eventCount).filter(({ action }) => action === "start");
    const lastBlock =
      (starts.length >= this.cluster.running.length ? starts[0]?.head : undefined) ?? chain.head;
    return { number: each.step.number, firstBlock, blockCount: lastBlock + 1 - firstBlock, refusal };
  }

  /** A call that waited out a halt is still in the nodes' pools. */
  async mineWaitingCalls(): Promise<void> {
    await this.watch.until(() => this.waiting.length === 0);
  }

  async startAllBut(offline: ReadonlySet<Address>): Promise<void> {
    this.offline = offline;
    await this.startMissing();
  }

  private async act(each: PreparedStep, firstBlock: number): Promise<string | undefined> {
    const { cluster, watch } = this;
    const { step } = each;
    const named = (nodes: Nodes): ScratchNode[] => cluster.nodesAt(nodes === "all" ? each.running : nodes);
    this.offline = each.offline;
    switch (step.kind) {
      case "offline":
        await cluster.stop(cluster.nodesAt([...each.offline]));
        break;
      case "online":
      case "restart":
        if (step.kind === "restart") await cluster.stop(named(step.validators));
        await this.startMissing();
        break;
      case "slow":
        await cluster.slow(named(step.validators), step.delaySeconds);
        break;
      case "partition":
      case "heal":
        await cluster.partition(step.kind === "heal" ? [] : step.groups.map(named));
        break;
      case "call":
        return this.call(step, each);
      case "vote":
        await Promise.all(named(step.by).map((node) => this.vote(node, step)));
        break;
      case "transition":
        await this.transition(each);
        break;
      case "fork":
      case "upgrade":
      case "gasLimit":
      case "wipe":
        await this.changeNodes(step, each);
        break;
      case "mine":
        await watch.until(() => cluster.chain.head >= firstBlock - 1 + step.blocks);
        break;
      case "wait":
        await this.wait(step.seconds);
        break;
      case "expect":
    }
    return undefined;
  }

  private async startMissing(): Promise<void> {
    const { cluster } = this;
    const missing = cluster.nodes.filter((node) => !this.offline.has(node.key.address) && !node.isRunning);
    if (!this.isLaunched || missing.length === 0) return;
    const since = nowSeconds();
    await cluster.start(missing);
    this.lastStartSeconds = nowSeconds() - since;
    // Besu's pool does not outlast a restart, and the plan's calls do.
    for (const raw of this.waiting) await cluster.send(raw);
  }

  private get waiting(): Hex[] {
    const mined = new Set(
      this.cluster.chain.blocks.flatMap((block) => block.transactions.map(({ hash }) => hash)),
    );
    return [...this.sent].filter(([hash]) => !mined.has(hash)).map(([, raw]) => raw);
  }

  private async call(step: StepOf<"call">, { to, gasLimit }: PreparedStep): Promise<string | undefined> {
    const { prepared, cluster } = this;
    const { from, data, valueWei } = step;
    const original = prepared.standIns.originalOf(from);
    const key = prepared.standIns.keys.get(original);
    if (key === undefined || to === undefined)
      throw new Error(`Step ${step.number} should have been refused.`);
    const nonce = this.nonces.get(from) ?? Number(prepared.model.alloc.get(original)?.nonce ?? 0);
    const { gasPrice } = prepared.prices;
    const { raw, hash } = await signMessage(key, prepared.model, {
      to,
      data,
      valueWei,
      nonce,
      gasLimit,
      gasPrice,
    });

    const refusal = await cluster.send(raw);
    if (refusal !== undefined) return refusal;
    const sender =
      cluster.nodes.find((node) => prepared.members.get(node.key.address)?.address === from)?.name ?? from;
    cluster.note({
      action: "transaction",
      from: sender,
      call: step.description.replace(/\(.*/s, ""),
      hash,
      raw,
    });
    this.nonces.set(from, nonce + 1);
    this.sent.set(hash, raw);
    // A whole turn of proposers has then left it out, however their pools may differ.
    const last = cluster.chain.head + this.waiting.length + 2 * cluster.nodes.length + 2;
    await this.watch.until(() => this.waiting.length === 0 || cluster.chain.head >= last);
    if (cluster.chain.head < last || !this.waiting.includes(raw)) return undefined;
    this.sent.delete(hash);
    return "the nodes took it, and no block did";
  }

  private async vote({ name, rpc }: ScratchNode, { subject, add }: StepOf<"vote">): Promise<void> {
    if (rpc === undefined) return;
    const request =
      add === undefined
        ? (["discardValidatorVote", subject] as const)
        : (["proposeValidatorVote", subject, add] as const);
    const [method, ...params] = request;
    // A chain that changes its engine answers under both names, and the one in charge is the one that counts.
    const answers = await Promise.all(
      ["qbft", "ibft"].map((api) =>
        rpc.call(`${api}_${method}`, ...params).catch((error: unknown) => {
          if (!(error instanceof RpcRefusal)) throw error;
        }),
      ),
    );
    const kind = add === undefined ? "discard" : add ? "add" : "drop";
    this.cluster.note({ action: "vote", node: name, kind, subject, result: answers.includes(true) });
  }

  /** An upgrade is only a restart, since one release is installed. */
  private async changeNodes(step: NodeChangeStep, each: PreparedStep): Promise<void> {
    const { cluster } = this;
    const nodes = step.validators === "all" ? cluster.nodes : cluster.nodesAt(step.validators);
    await cluster.stop(nodes);
    if (step.kind === "wipe") await cluster.wipe(nodes);
    if (step.kind === "gasLimit") for (const { key } of nodes) this.gasTargets.set(key.address, step.target);
    // A fork that is still ahead in the plan must be so when the nodes are back, however slowly they start.
    const backAt = this.isLaunched
      ? Math.round(nowSeconds() + Math.max(startingSeconds(nodes.length), this.lastStartSeconds))
      : (this.schedule.opensAt ?? Math.round(nowSeconds()) + startingSeconds(cluster.nodes.length));
    if (step.kind === "fork") await this.useGeneses(nodes, each, backAt);
    await this.startMissing();
    if (step.kind === "fork" && this.isLaunched)
      await cluster.watch(
        () => false,
        () => backAt,
      );
  }

  /** Gives each node the file for the rules that the simulator has for it. */
  private async useGeneses(nodes: readonly ScratchNode[], each: PreparedStep, backAt: number): Promise<void> {
    const { cluster } = this;
    const simulated = { head: each.head, at: each.outcome.startedAt };
    const real = { head: { number: cluster.chain.head, timestamp: cluster.chain.headTime }, at: backAt };
    const rulesOf = ({ key }: ScratchNode): Rulebook => each.ownRules.get(key.address) ?? each.rules;
    for (const rules of new Set(nodes.map(rulesOf))) {
      const own = nodes.filter((node) => rulesOf(node) === rules);
      await cluster.useGenesis(this.schedule.genesisFor(rules, simulated, real), own);
    }
  }

  private async transition(each: PreparedStep): Promise<void> {
    const { cluster } = this;
    // Just after a block, or the nodes could make the transition's own block under the old file as they are stopped.
    if (
      this.isLaunched &&
      nowSeconds() - cluster.chain.seenAt > BLOCK_SEEN_WITHIN_SECONDS &&
      (await this.watch.isExpectingBlocks())
    )
      await this.watch.nextBlock();
    await cluster.stop(cluster.running);
    await this.useGeneses(
      cluster.nodes,
      each,
      Math.round(nowSeconds()) + startingSeconds(cluster.nodes.length),
    );
    await this.startMissing();
  }

  /** The simulator counts from the last block's timestamp, and takes in a block that falls due in the last second. */
  private async wait(seconds: number): Promise<void> {
    const elapsed = nowSeconds() - this.cluster.chain.headTime;
    const end = nowSeconds() - (Math.abs(elapsed) <= BLOCK_SEEN_WITHIN_SECONDS ? elapsed : 0) + seconds + 0.5;
    await this.cluster.watch(
      () => false,
      () => end,
    );
  }
}
