/** Runs a plan on real nodes, from their start to the proof that the chain goes on or does not. */
import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import type { RehearsedBlock } from "../../rehearsal/history";
import { isNodeChange, type Verdict } from "../../rehearsal/plan/plan";
import { healthOf } from "../../simulator/faults";
import { nowSeconds } from "../clock";
import { type Cluster, withCluster } from "../cluster/cluster";
import { clusterFlags, targetFlags } from "../cluster/flags";
import type { Difference } from "../difference";
import type { BesuOptions } from "../options";
import { Pace, startingSeconds } from "../pace";
import type { Recording } from "../recording";
import { Replay } from "../replay/replay";
import { haltWatchSeconds, timersOf, BlockWatch } from "./block-watch";
import { Driver, type RealStep } from "./driver";
import { MovedSchedule } from "./moved-schedule";
import type { PreparedPlan, PreparedStep } from "./prepare";

/** What Besu made of a plan, under the user's own addresses. */
export interface RealRun {
  /** Rounds that only starting nodes lost do not make it "degraded". */
  readonly verdict: Verdict;
  /** The plan's blocks, without the one that was waited for afterwards to show that the chain goes on. */
  readonly blocks: readonly RehearsedBlock[];
  /** The set for the next block. */
  readonly validators: readonly Address[];
  readonly steps: readonly RealStep[];
  /** Those found block by block. */
  readonly differences: readonly Difference[];
  /** Besu's own lines on why a node ended or a block was refused. */
  readonly log: readonly { readonly node: string; readonly line: string }[];
}

/** Real nodes that a plan is run on, and that can be used further when it has ended. */
export class PlanRun {
  private constructor(
    readonly prepared: PreparedPlan,
    readonly cluster: Cluster,
    readonly watch: BlockWatch,
    readonly driver: Driver,
    readonly pace: Pace,
  ) {}

  /** @param laterSeconds How long what `work` does after the plan will take. With any, block 0 keeps its date. */
  static on<Result>(
    prepared: PreparedPlan,
    options: BesuOptions,
    laterSeconds: number,
    work: (planRun: PlanRun) => Promise<Result>,
  ): Promise<Result> {
    const { besu, onKeep } = options;
    const flags = clusterFlags(besu, prepared.nodes.length, prepared.prices.minGasPriceWei);
    const gasTargets = new Map(Object.entries(prepared.gasTargets) as [Address, bigint][]);
    const flagsOf = (node: Address): string[] => [...flags, ...targetFlags(gasTargets.get(node))];
    return withCluster({ besu, keys: prepared.nodes, flagsOf, onKeep }, async (cluster) => {
      const starting = startingSeconds(prepared.nodes.length);
      const schedule = new MovedSchedule(prepared, Math.ceil(nowSeconds()) + starting, laterSeconds === 0);
      await cluster.useGenesis(schedule.genesis);
      for (const rules of new Set(prepared.firstRules.values())) {
        const own = cluster.nodes.filter(({ key }) => prepared.firstRules.get(key.address) === rules);
        await cluster.useGenesis(schedule.firstGenesisUnder(rules), own);
      }
      cluster.unlink(prepared.areApart);
      const nodes = new Map(cluster.nodes.map(({ name, key }) => [name, key.address]));
      const { names } = prepared;
      const replay = await Replay.start({
        genesis: schedule.genesis,
        nodes,
        flagsOf,
        besuVersion: besu.version,
        names,
      });
      const watch = new BlockWatch(cluster, replay);
      const estimates = [starting, ...estimatesOf(prepared), laterSeconds];
      const pace = new Pace(estimates, options.onBesuProgress);
      cluster.onLook = pace.report;
      try {
        return await work(
          new PlanRun(
            prepared,
            cluster,
            watch,
            new Driver(prepared, cluster, watch, schedule, gasTargets),
            pace,
          ),
        );
      } finally {
        pace.end();
      }
    });
  }

  async run(): Promise<RealRun> {
    const { prepared, cluster, watch, driver, pace } = this;
    const estimates = estimatesOf(prepared);
    const launch = async (): Promise<void> => {
      pace.begin(
        `starting ${countOf(prepared.nodes.length, "node")}`,
        startingSeconds(prepared.nodes.length),
      );
      await driver.launch();
    };
    const steps: RealStep[] = [];
    for (const [index, each] of prepared.steps.entries()) {
      // Blocks that came while the first nodes were starting count towards the first `mine`.
      const { firstBlock: from = 1, blockCount = 0 } = steps.at(-1) ?? {};
      if (driver.launchesFor(each)) await launch();
      pace.begin(`step ${index + 1} of ${prepared.steps.length}`, estimates[index] ?? 0);
      steps.push(await driver.perform(each, from + blockCount));
    }

    await driver.launch();
    pace.begin("seeing whether the chain goes on", estimates.at(-1) ?? 0);
    await driver.mineWaitingCalls();
    const lastBlock = cluster.chain.head;
    await watch.catchUp();
    const { margin, validators } = await healthOf(watch.replay.parts.node);
    const isLive = await watch.nextBlock();
    await watch.catchUp();

    const { blocks, lateBlocks, differences, isLost } = watch.replay;
    const isDegraded =
      (!isLost && (margin <= 0 || watch.replay.isAtOdds(validators))) ||
      lateBlocks.some((number) => number <= lastBlock);
    const set = (blocks[lastBlock] ?? (isLost ? blocks.at(-1) : undefined))?.validators ?? validators;
    return {
      verdict: isLive ? (isDegraded ? "degraded" : "safe") : "halts",
      blocks: this.ownBlocks(blocks.slice(0, lastBlock)),
      validators: set.map(prepared.standIns.originalOf),
      steps,
      differences,
      log: await this.log(),
    };
  }

  /** Under the user's addresses. */
  ownBlocks(blocks: readonly RehearsedBlock[]): RehearsedBlock[] {
    const { originalOf } = this.prepared.standIns;
    return blocks.map(({ number, hash, timestamp, round, proposer, validators }) => ({
      ...{ number, hash, timestamp, round },
      proposer: originalOf(proposer),
      validators: validators.map(originalOf),
    }));
  }

  async log(): Promise<RealRun["log"]> {
    const { cluster, prepared } = this;
    return (await cluster.tellingLines()).map(({ node, line }) => ({
      node: prepared.names.list(
        cluster.nodes.filter(({ name }) => name === node).map(({ key }) => key.address),
      ),
      line: prepared.standIns.restoreIn(line),
    }));
  }

  recording(name: string): Promise<Recording> {
    const { cluster, prepared, watch } = this;
    const description = prepared.rehearsal.title ?? `A plan of ${countOf(prepared.steps.length, "step")}.`;
    return cluster.recording({ name, description }, watch.isHalted ? "halted" : "lived", prepared.members);
  }
}

/** In seconds: one for each step, and one for the look at the end. */
function estimatesOf({ steps, rules, model, nodes }: PreparedPlan): number[] {
  const timers = timersOf(rules, model.header);
  const estimateOf = ({ step, outcome }: PreparedStep, index: number): number => {
    const seconds = outcome.endedAt - outcome.startedAt;
    if (step.kind === "transition" || step.kind === "restart" || isNodeChange(step))
      return startingSeconds(nodes.length);
    if (step.kind === "online") return startingSeconds(1);
    const isNewHalt = outcome.status === "stalled" && steps[index - 1]?.outcome.status !== "stalled";
    return step.kind !== "wait" && isNewHalt ? seconds + haltWatchSeconds(timers) : seconds;
  };
  const last = steps.at(-1)?.outcome;
  const ending = last?.isHalted
    ? last.status === "stalled"
      ? 0
      : haltWatchSeconds(timers)
    : timers.periodSeconds;
  return [...steps.map(estimateOf), ending];
}
