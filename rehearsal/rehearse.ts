import { InputError, QuorateError } from "../base/errors";
import { type Finding, isError } from "../base/findings";
import type { OnProgress } from "../base/progress";
import { chooseRelease } from "../consensus/rules/releases/choose";
import { type Rulebook, validatorContractsOf } from "../consensus/rules/rulebook";
import type { GenesisSource } from "../genesis/source";
import { type FolderChain, readFolderChain } from "../network/read/chain";
import type { Released } from "../network/read/release-mix";
import { areAlike, SetupReader } from "../network/read/setups";
import type { Member } from "../sets/allowlist/members";
import type { SimulatorNode } from "../simulator/node";
import { genesisOfChain } from "../simulator/nodes/setup";
import type { ConsensusOptions } from "../simulator/planner";
import type { ProviderParts } from "../simulator/provider";
import { assertClientRuns } from "../simulator/runnable";
import { createParts } from "../simulator/simulator";
import {
  reportEarlyClock,
  reportPendingChange,
  reportPendingFork,
  reportGenesisFindings,
  reportUnknownNames,
  reportRealNodeRisks,
  reportAssumedPeriod,
} from "./caveats";
import { findContracts } from "./contracts";
import { reportEnding } from "./ending";
import { chooseFollowers } from "./followers/choose";
import type { StateAfter } from "./followers/past-epochs";
import { reportGasDrift } from "./gas-drift";
import { historyOf } from "./history";
import { Journal } from "./journal";
import type { PlanDocument } from "./plan/document";
import type { Plan } from "./plan/plan";
import { loadPlan, readPlan } from "./plan/read";
import { reportRestartRisk } from "./restarts";
import type { Checkpoint, Rehearsal } from "./result";
import { type AfterStep, Run } from "./run";
import { Stage } from "./stage";
import { reportUnlikeNodes } from "./unlike-nodes";
import { judge } from "./verdict";
import type { PlanWording } from "./words";

export type RehearsalParts = ProviderParts & {
  readonly stateAfter?: StateAfter;
  /** Findings about how the chain was set up. */
  readonly assumptions?: readonly Finding[];
  readonly wording?: PlanWording | undefined;
  /** The nodes of a network folder whose release is known. */
  readonly released?: readonly Released[] | undefined;
};

export interface RunOptions {
  /** From `readAllowlist`. The plan can call them by their names. */
  readonly members?: readonly Member[] | undefined;
  /** The chain's time when the plan begins, in Unix seconds. Default: the plan's `start`, or else the head's time. */
  readonly startTime?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface RehearseOptions extends RunOptions, ConsensusOptions {
  /** A genesis, the path of its file, or a network's folder or Compose file, whose names the plan can use. */
  readonly genesis: GenesisSource;
  /** As for the simulator. It changes nothing but the blocks' hashes. */
  readonly vanity?: string;
}

/**
 * Runs a plan on a new simulated chain. The same input gives the same result.
 * A plan with faults is refused before any step runs, by an `InputError` whose `findings` name them all.
 * @param plan A plan, or the path of its YAML or JSON file.
 * @example
 * const { verdict, reason } = await rehearse({ steps: [{ offline: [validator] }, { mine: 10 }] }, { genesis });
 */
export async function rehearse(plan: string | PlanDocument, options: RehearseOptions): Promise<Rehearsal> {
  return rehearseOn(await chainToRehearse(options), plan, options);
}

/** A new chain at block 0, whose clock stands still. */
export async function chainToRehearse(options: RehearseOptions): Promise<RehearsalParts> {
  const folder = await readFolderChain(options.genesis, true);
  const { release, findings } = chooseRelease(options, folder?.releases);
  const parts = await createParts({
    ...options,
    besuVersion: release,
    genesis: folder?.genesis ?? options.genesis,
    minGasPriceWei: folder?.minGasPriceWei,
    targetGasLimits: options.targetGasLimits ?? folder?.targetGasLimits,
    validatorKeys: folder?.validatorKeys(),
    accounts: [],
    clock: () => 0,
    onConsoleLog: () => undefined,
  });
  if (folder) await setUpUnlikeNodes(parts.node, folder);
  return {
    ...parts,
    nodeNames: folder?.nodes,
    released: folder?.released,
    assumptions: [...findings, ...parts.caveats, ...(folder?.doubts ?? [])],
  };
}

/** Nodes that are alike are not told apart, which is quicker. */
async function setUpUnlikeNodes(node: SimulatorNode, { folder, genesis }: FolderChain): Promise<void> {
  if (!node.chain.makesBlocks || node.chain.goQuorum) return;
  const usual = genesisOfChain(node.chain);
  const own = await (await SetupReader.of(genesis, usual)).setupsIn(folder);
  if (areAlike(own, usual)) return;
  // The vanity stays the rehearsal's, so that hashes do not depend on who differs.
  const setups = new Map([...own].map(([address, setup]) => [address, { ...setup, vanity: undefined }]));
  await node.tellNodesApart({ usual, setups });
}

/**
 * Runs a plan on a chain that has been started, and uses it up. Its clock must stand still.
 * @param options `assumptions` are findings about how the chain was set up. They lead the result's.
 */
export async function rehearseOn(
  parts: RehearsalParts,
  written: string | PlanDocument,
  options: RunOptions & { readonly assumptions?: readonly Finding[] } = {},
): Promise<Rehearsal> {
  return runPlan(parts, await planFor(parts, written, options.members), options);
}

/** Reads a plan against the chain that it is to run on. */
export async function planFor(
  { node, nodeNames }: RehearsalParts,
  written: string | PlanDocument,
  members: readonly Member[] = [],
): Promise<Plan> {
  const { head } = node.chain;
  const rules = rulesOf(node);
  const inCharge = validatorContractsOf(rules);
  await head.state.remote?.load(...inCharge);
  const chain = { rules, head, contracts: findContracts(head, inCharge), members, nodeNames };
  return readPlan(await loadPlan(written), { ...chain, genesisTime: node.chain.genesisTime });
}

/** {@link rehearseOn} for a plan that has been read. */
export async function runPlan(
  parts: RehearsalParts,
  plan: Plan,
  options: RunOptions & { readonly assumptions?: readonly Finding[]; readonly afterStep?: AfterStep } = {},
): Promise<Rehearsal> {
  const { node } = parts;
  const { chain } = node;
  await assertClientRuns(parts);
  const journal = new Journal(plan, options.assumptions ?? parts.assumptions ?? [], parts.wording);
  const stage = new Stage(parts, plan, journal, await chooseFollowers(node, plan, journal, parts.stateAfter));
  const startTime = options.startTime ?? plan.startTime;
  if (startTime === undefined) reportEarlyClock(stage);
  else startAt(node, startTime);
  reportAssumedPeriod(stage);
  const start = checkpointOf(node);
  await stage.look();
  const steps = await new Run(stage, plan, options.onProgress).all(options.afterStep);

  const history = historyOf(chain, stage.chronicle);
  reportUnknownNames(stage, plan, history.validators);
  reportRealNodeRisks(stage);
  reportPendingChange(stage);
  reportPendingFork(stage);
  await reportGenesisFindings(stage, plan, parts.prospects);
  reportEnding(stage);
  reportGasDrift(stage);
  reportUnlikeNodes(stage);
  stage.releases.report(journal, history);
  await reportRestartRisk(stage);
  const { quorum = 0, margin = 0 } = history.periods.at(-1) ?? {};
  return {
    ...judge(stage),
    passed: !journal.findings.some(isError),
    findings: journal.findings,
    title: plan.title,
    labels: Object.fromEntries(plan.labels),
    steps,
    start,
    end: checkpointOf(node),
    validators: stage.set.members,
    quorum,
    margin,
    registry: stage.followers.registry?.outcome,
    validatorConfig: stage.followers.epochs?.outcome,
    history,
  };
}

/** A genesis for another engine is the wrong input, and not a chain that halts. */
function rulesOf(node: SimulatorNode): Rulebook {
  try {
    return node.chain.rules;
  } catch (error) {
    throw error instanceof QuorateError ? new InputError(error.code, error, { cause: error }) : error;
  }
}

function startAt(node: SimulatorNode, time: number): void {
  const { number, timestamp } = node.chain.head;
  if (!Number.isSafeInteger(time) || time < timestamp) {
    const words = {
      problem: `The start time cannot be ${time}`,
      fix: `Give whole seconds since 1970, from block ${number}'s time, ${timestamp}`,
    };
    throw new InputError("BAD_START_TIME", words);
  }
  node.clock.catchUpTo(time);
  // The nodes come up then. A copied chain whose round timers already run keeps them.
  if (node.network.openedAt === undefined) node.assumeNetwork({ since: node.clock.nowSeconds });
}

function checkpointOf({ chain, clock }: SimulatorNode): Checkpoint {
  return { number: chain.head.number, hash: chain.headers.hash(chain.head), time: clock.nowSeconds };
}
