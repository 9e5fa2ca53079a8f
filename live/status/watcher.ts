import type { Address } from "../../base/address";
import { hasCode, InputError } from "../../base/errors";
import { type Finding, isError } from "../../base/findings";
import { accelerateKeccak } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import { chooseRelease, type ReleaseChoice } from "../../consensus/rules/releases/choose";
import type { Client } from "../../consensus/rules/rulebook";
import type { GenesisSource } from "../../genesis/source";
import type { RecentBlocks } from "../copy/recent-blocks";
import type { BlockWithValidators } from "../copy/rounds";
import { NodeError } from "../endpoint";
import { assertSameChain, type KnownChain, knownTo, knownUnder, loadGivenChain } from "../known-chain";
import { releaseNamedBy } from "../node-reads";
import type { NodeSource } from "../node-source";
import { fetchSimulatorLiveness } from "../own-node";
import { compareValidators, askedOf, describeRival, groupByChain, NodeLost } from "./agreement";
import { type ChainRules, chainRulesOf } from "./chain-rules";
import { explain } from "./explain";
import { watchGasLimit } from "./gas-limit";
import { HaltWatch } from "./halts-ahead";
import { followChain } from "./history";
import { type Evidence, judge } from "./judge";
import { ValidatorSets } from "./next-set";
import { describeLostNode, describeNode, type NodeReport } from "./node-status";
import type { ChainStatus } from "./report";
import { RestartWatch, strandedFinding } from "./restart";
import { type Turns, turnsOf } from "./turns";
import { type NodeReading, WatchedNode, type WatchedNodeOptions } from "./watched-node";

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

export interface WatcherOptions extends StatusOptions, Pick<WatchedNodeOptions, "onRequest"> {
  /** Told once of each block that comes after the first poll, oldest first. */
  readonly onBlock?: (turns: Turns, changesSet: boolean) => void;
}

/** Enough for each validator to have had some turns. */
const LEAST_BLOCKS_WATCHED = 32;

/**
 * Says whether a running QBFT or IBFT chain is healthy, and if not, why. It only reads, and needs no consensus API.
 * Throws if no node answers.
 * @example
 * const { verdict, findings } = await chainStatus(["http://127.0.0.1:8545", "http://127.0.0.1:8555"]);
 */
export async function chainStatus(
  nodes: NodeSource | readonly NodeSource[],
  options: StatusOptions = {},
): Promise<ChainStatus> {
  const watcher = await ChainWatcher.create(nodes, options);
  const status = await watcher.poll();
  const [first] = watcher.lost.values();
  if (status.chain !== undefined || first === undefined) return status;
  throw status.nodes.length === 1
    ? first
    : new NodeError(first.code, {
        problem: `None of the ${status.nodes.length} nodes answers. ${first.problem}`,
        fix: first.fix,
      });
}

/** Looks at a chain again and again, and fetches only what is new. One poll at a time. */
export class ChainWatcher {
  /** The nodes that failed in the last poll. */
  readonly lost = new Map<WatchedNode, NodeError>();
  private readonly sets = new ValidatorSets();
  private readonly restarts = new RestartWatch();
  private readonly halts = new HaltWatch();
  private last: { recent: RecentBlocks; rules: ChainRules } | undefined;
  /** The newest blocks that any node has shown. */
  private furthest: RecentBlocks | undefined;

  private constructor(
    private readonly nodes: readonly WatchedNode[],
    private known: KnownChain | undefined,
    private readonly options: WatcherOptions,
  ) {}

  static async create(
    given: NodeSource | readonly NodeSource[],
    options: WatcherOptions,
  ): Promise<ChainWatcher> {
    const sources = [given].flat();
    if (sources.length === 0)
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
    return new ChainWatcher(nodes, await loadGivenChain(options), options);
  }

  /** A node that fails is part of the answer. It throws only if the chain is not one that it can judge. */
  async poll(): Promise<ChainStatus> {
    this.lost.clear();
    // Before asking, so that a node which keeps us waiting does not age the others' heads.
    const nowSeconds = Math.floor((this.options.now ?? Date.now)() / 1000);
    const answers = this.nodes.map((node) =>
      node.read().catch((error: unknown) => {
        const isNodesFault = error instanceof NodeError || hasCode(error, "HEADER_UNREADABLE");
        if (!isNodesFault) throw error;
        this.lost.set(node, error as NodeError);
        return [];
      }),
    );
    const readings = (await Promise.all(answers)).flat();
    for (;;) {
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
    if (group === undefined) return { verdict: "unknown", ...this.summarise([]), validators: [] };
    const [leader] = group;
    const choice = chooseRelease(
      this.options,
      group.map(({ client }) => releaseNamedBy(client)),
    );
    const evidence = await askedOf(leader.node, this.gather(leader, nowSeconds, choice));
    const judgement = judge(evidence);
    const { chain, validators, stall, isLate } = judgement;
    const gas = await askedOf(leader.node, watchGasLimit(leader.node, evidence, judgement));
    const explained = explain(evidence, judgement);
    const ahead = stall
      ? []
      : await askedOf(leader.node, this.halts.ahead(leader.node, this.known, evidence));
    const halts = ahead.filter(({ code }) => !explained.some((finding) => finding.code === code));
    const verdict =
      (gas.drift ?? halts[0]) && judgement.verdict === "healthy" ? "degraded" : judgement.verdict;

    const reference = { leader, validatorCount: chain.validatorCount, isSettled: isLate };
    const reports = await Promise.all(
      readings.map(async (reading) => {
        const isRival = rivals.some((rival) => rival.includes(reading));
        const expected = isRival ? undefined : statedSetAt(reading.head.number, evidence);
        const disagreements = isRival
          ? [await describeRival(reading, leader)]
          : expected && (await compareValidators(reading, expected));
        const stranded = chain.client === "goquorum" ? await strandedFinding(reading.node) : undefined;
        return describeNode(reading, reference, stranded ? [stranded] : (disagreements ?? []));
      }),
    );
    const { nodesAgree, nodes, findings } = this.summarise(reports);
    const all = [...explained, ...gas.findings, ...halts, ...findings, ...choice.findings];
    const ordered = (["error", "warning", "note"] as const).flatMap((wanted) =>
      all.filter(({ severity }) => severity === wanted),
    );
    return { verdict, nodesAgree, nodes, chain, validators, stall, gasDrift: gas.drift, findings: ordered };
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
  ): Promise<Evidence> {
    const { node, head, client, isSyncing } = leader;
    this.known &&= await knownTo(client, this.known, this.options);
    const { last, furthest, known } = this;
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
    const isBehind = furthest !== undefined && head.number < furthest.pinned.number && this.lost.size > 0;
    if (!isBehind) this.furthest = recent;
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
      isOutOfDate: isSyncing || isBehind,
      isSimulatorLive,
      answering: new Map(
        this.nodes.flatMap((one) => (one.address ? [[one.address, !this.lost.has(one)] as const] : [])),
      ),
    };
  }
}

/** Whether `recent` leads on from `earlier`, or has left it too far behind to tell. */
function continues(recent: RecentBlocks, { pinned: { number }, hashes }: RecentBlocks): boolean {
  const hash = recent.hashes.get(number);
  return hash === undefined ? recent.pinned.number > number : hash === hashes.get(number);
}

/** What a node's QBFT API should say of a block: the header's list, or the contract's answer after it. */
function statedSetAt(number: number, { head, set, steps }: Evidence): readonly Address[] | undefined {
  const index = head.number - number;
  const listed = steps[index]?.header.validators;
  if (listed === undefined) return undefined;
  if (listed.length > 0) return listed.toSorted();
  if (index > 0) return steps[index - 1]?.validators;
  return set.isGuessed || set.brokenContract ? undefined : set.members;
}
