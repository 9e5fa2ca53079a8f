import type { Address } from "../../base/address";
import { hasCode, InputError } from "../../base/errors";
import { type Finding, isError } from "../../base/findings";
import { accelerateKeccak } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import { chooseRelease, type ReleaseChoice } from "../../consensus/rules/releases/choose";
import type { Client } from "../../consensus/rules/rulebook";
import type { GenesisSource } from "../../genesis/source";
import { haltIn } from "../../input/besu-log/halt";
import { type NodeLog, readNodeLogs } from "../../input/besu-log/node-log";
import type { RecentBlocks } from "../copy/recent-blocks";
import type { BlockWithValidators } from "../copy/rounds";
import { compareWithGenesis } from "../copy/settings";
import { NodeError } from "../endpoint";
import { USUAL_CONTRACT_ADDRESSES } from "../find-contract";
import { assertSameChain, type KnownChain, knownTo, knownUnder } from "../known-chain";
import { releaseNamedBy } from "../node-reads";
import type { NodeSource } from "../node-source";
import { fetchSimulatorLiveness } from "../own-node";
import type { NodeGroup } from "./agreement";
import { compareValidators, askedOf, describeRival, groupByChain, NodeLost } from "./agreement";
import { type ChainRules, chainRulesOf } from "./chain-rules";
import type { ChainEvidence } from "./evidence";
import { explain } from "./explain";
import { FollowedGenesis } from "./followed-genesis";
import { compareForks, compareWithSchedule, NO_FORK_EVIDENCE } from "./forks";
import { watchGasLimit } from "./gas-limit";
import { HaltWatch } from "./halts-ahead";
import { findHiddenChange } from "./hidden-change";
import { followChain } from "./history";
import { type Evidence, judge } from "./judge";
import { describeFailedStarts, statusByLogs, summariseLog } from "./logged";
import { ValidatorSets } from "./next-set";
import { isBehind } from "./node-status";
import { describeLostNode, describeNode, type NodeReport } from "./node-status";
import { PendingWatch } from "./pending-change";
import { type Allowlists, PermissionWatch } from "./permissions";
import type { ChainStatus } from "./report";
import { RestartWatch, strandedFinding } from "./restart";
import { nodeSignsOf } from "./standing";
import { SurveyWatch } from "./survey-watch";
import { type Turns, turnsOf } from "./turns";
import { type NodeReading, WatchedNode, type WatchedNodeOptions } from "./watched-node";
import { compareAnswers } from "./witnesses";

export interface StatusOptions extends Pick<WatchedNodeOptions, "jwt" | "jwtFile" | "timeoutSeconds"> {
  /** The release of Besu whose rules apply, such as "26.8.0", unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** Whose rules apply, if neither the genesis nor a node should decide it. */
  readonly client?: Client | undefined;
  /** The chain's genesis, or the path of its file. Without it, the settings are worked out from recent headers. */
  readonly genesis?: GenesisSource | undefined;
  /** The validator contract, where there is no genesis to name it. Default: the usual addresses are tried. */
  readonly contractAddress?: Address | undefined;
  /** The real time in milliseconds, by which a stall is told. Default: `Date.now`. */
  readonly now?: () => number;
  /** Told of the genesis as it is read and hashed. */
  readonly onProgress?: OnProgress;
}

export interface ChainStatusOptions extends StatusOptions {
  /** The paths of Besu's log files. They tell the cause of a halt, also if no node answers or none is given. */
  readonly logs?: readonly string[] | undefined;
}

export interface WatcherOptions extends ChainStatusOptions, Pick<WatchedNodeOptions, "onRequest"> {
  /** What the nodes' files say of who may send transactions. */
  readonly allowlists?: Allowlists | undefined;
  /** Leaves out the comparison of forks and permissions, for a caller that makes its own or is changing the nodes. */
  readonly mayNodesDiffer?: boolean;
  /** Told once of each block that comes after the first poll, oldest first. */
  readonly onBlock?: (turns: Turns, changesSet: boolean) => void;
}

/** Enough for each validator to have had some turns. */
const LEAST_BLOCKS_WATCHED = 32;

/**
 * Says whether a running QBFT or IBFT chain is healthy, and if not, why. It only reads, and needs no consensus API.
 * Throws if no node answers, unless it has logs to go by.
 * @example
 * const { verdict, findings } = await chainStatus(["http://127.0.0.1:8545", "http://127.0.0.1:8555"]);
 */
export async function chainStatus(
  nodes: NodeSource | readonly NodeSource[],
  options: ChainStatusOptions = {},
): Promise<ChainStatus> {
  return (await ChainWatcher.create(nodes, options)).pollOnce();
}

/** Looks at a chain again and again, and fetches only what is new. One poll at a time. */
export class ChainWatcher {
  /** The nodes that failed in the last poll. */
  readonly lost = new Map<WatchedNode, NodeError>();
  /** The node that was believed in the last poll that any answered. */
  leader: WatchedNode | undefined;
  private sets = new ValidatorSets();
  private readonly restarts = new RestartWatch();
  private readonly pending = new PendingWatch();
  private halts = new HaltWatch();
  private readonly surveys: SurveyWatch;
  private readonly permissions: PermissionWatch;
  private last: { recent: RecentBlocks; rules: ChainRules } | undefined;
  /** The newest blocks that any node has shown. */
  private furthest: RecentBlocks | undefined;

  private constructor(
    private readonly nodes: readonly WatchedNode[],
    private readonly genesis: FollowedGenesis,
    private readonly logs: readonly NodeLog[],
    private readonly options: WatcherOptions,
  ) {
    this.surveys = new SurveyWatch(options.timeoutSeconds);
    this.permissions = new PermissionWatch(options.allowlists);
  }

  static async create(
    given: NodeSource | readonly NodeSource[],
    options: WatcherOptions,
  ): Promise<ChainWatcher> {
    const sources = [given].flat();
    const { logs = [], onProgress } = options;
    if (sources.length + logs.length === 0)
      throw new InputError("BAD_USAGE", {
        problem: "There is no node to ask",
        fix: "Give the URL of at least one",
      });
    const nodes = [...new Set(sources)].map((source) => new WatchedNode(source, options));
    const names = nodes.map(({ name }) => name);
    nodes.forEach((node, index) => {
      if (names.filter((name) => name === node.name).length > 1) node.suffix = `#${index + 1}`;
    });
    await accelerateKeccak();
    const genesis = await FollowedGenesis.open(options);
    return new ChainWatcher(nodes, genesis, await readNodeLogs(logs, onProgress), options);
  }

  /** {@link poll} for a caller that will not ask again: it throws if it has nothing to go by. */
  async pollOnce(): Promise<ChainStatus> {
    const status = await this.poll();
    const [first] = this.lost.values();
    if (status.chain !== undefined || status.logs !== undefined || first === undefined) return status;
    if (status.nodes.length === 1) throw first;
    const problem = `None of the ${status.nodes.length} nodes answers. ${first.problem}`;
    throw new NodeError(first.code, { problem, fix: first.fix });
  }

  /** A node that fails is part of the answer. It throws only if the chain is not one that it can judge. */
  async poll(): Promise<ChainStatus> {
    const wereLost = new Set(this.lost.keys());
    this.lost.clear();
    // Before asking, so that a node which keeps us waiting does not age the others' heads.
    const nowSeconds = Math.floor((this.options.now ?? Date.now)() / 1000);
    const { last } = this;
    const contract =
      this.nodes.length > 1 ? last?.rules.rulebook.toBuild(last.recent.pinned).validatorContract : undefined;
    const answers = this.nodes.map((node) =>
      node.read(contract).catch((error: unknown) => {
        const isNodesFault = error instanceof NodeError || hasCode(error, "HEADER_UNREADABLE");
        if (!isNodesFault) throw error;
        this.lost.set(node, error as NodeError);
        return [];
      }),
    );
    const readings = (await Promise.all(answers)).flat();
    for (;;) {
      for (const node of this.lost.keys())
        node.outage = { from: (wereLost.has(node) && node.outage?.from) || nowSeconds, to: nowSeconds };
      try {
        return await this.assess(
          readings.filter(({ node }) => !this.lost.has(node)),
          nowSeconds,
        );
      } catch (error) {
        if (!(error instanceof NodeLost)) throw error;
        this.lost.set(error.node, error.reason);
      }
    }
  }

  private async assess(readings: readonly NodeReading[], nowSeconds: number): Promise<ChainStatus> {
    const [group, ...rivals] = await groupByChain(readings);
    if (group === undefined) {
      const status = { verdict: "unknown", ...this.summarise([]), validators: [] } as const;
      return this.logs.length > 0 ? statusByLogs(this.logs, status) : status;
    }
    await this.followGenesis(group[0]);
    const { leader, contradicted } = await compareAnswers(group, this.contractsAt(group[0]));
    this.leader = leader.node;
    const choice = chooseRelease(
      this.options,
      group.map(({ client }) => releaseNamedBy(client)),
    );
    const shown = await askedOf(leader.node, this.gather(leader, nowSeconds, choice));
    const believed = group.filter((reading) => !contradicted.has(reading));
    const evidence = await this.corroborate(shown, readings, group, believed);
    const judgement = judge(evidence);
    const { chain, validators, stall, isLate } = judgement;
    const gas = await askedOf(leader.node, watchGasLimit(leader.node, evidence, judgement));
    const explained = explain(evidence, judgement);
    const ahead = stall
      ? []
      : await askedOf(leader.node, this.halts.ahead(leader.node, this.genesis.known, evidence));
    const waiting =
      stall || this.options.mayNodesDiffer ? [] : await this.permissions.findings(believed, evidence);
    const halts = ahead.filter(({ code }) => !explained.some((finding) => finding.code === code));
    const pending = stall
      ? []
      : await askedOf(leader.node, this.pending.findings(leader.node, evidence, judgement));
    const verdict =
      (gas.drift ?? halts[0] ?? pending.find(isError)) && judgement.verdict === "healthy"
        ? "degraded"
        : judgement.verdict;

    const reference = { leader, validatorCount: chain.validatorCount, isSettled: isLate };
    const reports = await Promise.all(
      readings.map(async (reading) => {
        const isRival = rivals.some((rival) => rival.includes(reading));
        const contradiction = contradicted.get(reading);
        const expected = isRival || contradiction ? undefined : statedSetAt(reading.head.number, evidence);
        const disagreements = isRival
          ? [await describeRival(reading, leader)]
          : expected && (await compareValidators(reading, expected));
        const stranded = chain.client === "goquorum" ? await strandedFinding(reading.node) : undefined;
        const own = [contradiction, evidence.forks.ofNodes.get(reading.node)].filter(
          (one) => one !== undefined,
        );
        return describeNode(reading, reference, stranded ? [stranded] : [...(disagreements ?? []), ...own]);
      }),
    );
    const { nodesAgree, nodes, findings } = this.summarise(reports);
    const all = [
      ...[
        ...explained,
        ...gas.findings,
        ...halts,
        ...pending,
        ...findings,
        ...evidence.forks.ofValidators,
        ...waiting,
      ],
      ...(evidence.forks.ofNodes.has(leader.node) ? [] : compareWithSchedule(leader, this.genesis.known)),
      ...[...this.genesis.findings, ...describeFailedStarts(this.logs), ...choice.findings],
    ];
    const ordered = (["error", "warning", "note"] as const).flatMap((wanted) =>
      all.filter(({ severity }) => severity === wanted),
    );
    return {
      verdict,
      nodesAgree: nodesAgree && evidence.forks.ofValidators.length === 0,
      ...{ nodes, chain, validators, stall, gasDrift: gas.drift, findings: ordered },
      ...(this.logs.length > 0 && { logs: this.logs.map(summariseLog) }),
    };
  }

  private async followGenesis(reading: NodeReading): Promise<void> {
    const assertFits = async (known: KnownChain): Promise<void> => {
      await assertSameChain(reading.node, known);
      compareWithGenesis(known, await followChain(reading, this.last?.recent), this.options.contractAddress);
    };
    const isNew = await this.genesis.refresh((known) => askedOf(reading.node, assertFits(known)));
    if (isNew) [this.last, this.sets, this.halts] = [undefined, new ValidatorSets(), new HaltWatch()];
  }

  /** The validator contract after this node's head, or where it may be. */
  private contractsAt({ head }: NodeReading): readonly Address[] {
    const rules =
      this.genesis.known?.rules ??
      (this.last?.rules.isContractUnknown ? undefined : this.last?.rules.rulebook);
    const contract = rules ? rules.toBuild(head).validatorContract : this.options.contractAddress;
    return contract ? [contract] : rules ? [] : USUAL_CONTRACT_ADDRESSES;
  }

  /** Adds what the other nodes and the logs show. */
  private async corroborate(
    shown: ChainEvidence,
    readings: readonly NodeReading[],
    group: NodeGroup,
    believed: readonly NodeReading[],
  ): Promise<Evidence> {
    const { leader, head, set, steps, rules, nowSeconds, isSimulatorLive } = shown;
    const { mayNodesDiffer } = this.options;
    const roundSeconds = rules.rulebook.engineAt(head.number + 1).roundSeconds(0);
    const isLate =
      isSimulatorLive === undefined
        ? nowSeconds > head.timestamp + rules.restSeconds + roundSeconds
        : !isSimulatorLive;
    const isTroubled = isLate || steps.slice(0, set.members.length).some(({ header }) => header.round);
    const survey = await this.surveys.of(mayNodesDiffer ? [] : group, nowSeconds, isTroubled);
    const current = group.filter((reading) => !isBehind(reading, leader, isLate));
    const atHead = believed.filter((reading) => reading.head.number === head.number);
    const logged = this.logs.length > 0 ? haltIn(this.logs) : undefined;
    return {
      ...shown,
      nodeSigns: nodeSignsOf(set.members, { nodes: this.nodes, readings, current, survey }),
      forks: mayNodesDiffer ? NO_FORK_EVIDENCE : compareForks(survey, shown),
      hiddenChange: isLate ? await findHiddenChange(atHead, shown) : undefined,
      logged: (logged?.head?.number ?? 0) === head.number ? logged : undefined,
    };
  }

  private summarise(reports: readonly NodeReport[]): {
    nodesAgree: boolean;
    nodes: ChainStatus["nodes"];
    findings: Finding[];
  } {
    const ordered = this.nodes.flatMap((node) => {
      const error = this.lost.get(node);
      return error
        ? describeLostNode(node, error)
        : reports.filter(({ status }) => status.name === node.name);
    });
    const findings = ordered.flatMap((report) => report.findings);
    return { nodesAgree: !findings.some(isError), nodes: ordered.map(({ status }) => status), findings };
  }

  private async gather(
    leader: NodeReading,
    nowSeconds: number,
    { release }: ReleaseChoice,
  ): Promise<ChainEvidence> {
    const { node, head, client, isSyncing } = leader;
    this.genesis.known &&= await knownTo(client, this.genesis.known, this.options);
    const { last, furthest } = this;
    const { known } = this.genesis;
    const recent = await followChain(leader, last?.recent);
    const isNew = recent !== last?.recent;
    if (known && isNew && !(last && continues(recent, last.recent))) await assertSameChain(node, known);
    // Nodes can be upgraded while they are watched.
    const rules =
      isNew || last.rules.rulebook.release !== release
        ? await chainRulesOf(node, recent, known && knownUnder(known, release), this.options, release)
        : last.rules;
    const set = await this.sets.after(
      node,
      recent,
      rules,
      nowSeconds > head.timestamp + rules.restSeconds + 1,
    );

    const watched = Math.max(LEAST_BLOCKS_WATCHED, 2 * set.members.length);
    const isSameChain = furthest !== undefined && continues(recent, furthest);
    const unseen = isSameChain && this.options.onBlock ? head.number - furthest.pinned.number : 0;
    const steps = await Promise.all(
      recent.steps
        .slice(0, Math.max(watched, unseen + 1))
        .map(async (step): Promise<BlockWithValidators> => ({
          ...step,
          validators: await this.sets.of(node, step, rules),
        })),
    );
    const isSimulatorLive = await fetchSimulatorLiveness(node, client);

    const isContinued = last !== undefined && continues(recent, last.recent);
    const restartRisk = await this.restarts.riskAfter(node, recent, rules, set, isContinued);

    // Nothing can fail from here on, so no block is counted twice.
    this.last = { recent, rules };
    const hasLostNewest =
      furthest !== undefined && head.number < furthest.pinned.number && this.lost.size > 0;
    if (!hasLostNewest) this.furthest = recent;
    for (const [index, step] of [...steps.slice(0, unseen).entries()].reverse()) {
      const [now, before] = [step.validators, steps[index + 1]?.validators];
      this.options.onBlock?.(
        turnsOf(step, rules),
        now !== undefined && before !== undefined && now.join() !== before.join(),
      );
    }
    return {
      ...{ leader, set, rules, nowSeconds, restartRisk },
      head: recent.pinned,
      steps: steps.slice(0, watched),
      isOutOfDate: isSyncing || hasLostNewest,
      isSimulatorLive,
    };
  }
}

/** Whether `recent` leads on from `earlier`, or has left it too far behind to tell. */
function continues(recent: RecentBlocks, { pinned: { number }, hashes }: RecentBlocks): boolean {
  const hash = recent.hashes.get(number);
  return hash === undefined ? recent.pinned.number > number : hash === hashes.get(number);
}

/** What a node's QBFT API should say of a block: the header's list, or the contract's answer after it. */
function statedSetAt(number: number, { head, set, steps, rules }: Evidence): readonly Address[] | undefined {
  const index = head.number - number;
  const header = steps[index]?.header;
  if (header === undefined) return undefined;
  if (header.validators.length > 0) return header.validators.toSorted();
  // The last block of contract mode has no answer to go by. After a recovery Besu gives an empty list for it.
  const isFollowedByList = (steps[index - 1]?.header.validators.length ?? 0) > 0;
  const isLeft = rules.isFromGenesis && rules.rulebook.toBuild(header).validatorContract === undefined;
  if (isFollowedByList || isLeft) return undefined;
  if (index > 0) return steps[index - 1]?.validators;
  return set.isGuessed || set.brokenContract ? undefined : set.members;
}
