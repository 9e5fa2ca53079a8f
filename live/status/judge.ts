/** How a chain is doing, from its recent blocks and the time. It does no I/O. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { isOutrun } from "../../consensus/rules/rulebook";
import type { LoggedHalt } from "../../input/besu-log/halt";
import { judgePresence, type Presence } from "../copy/presence";
import { gapOf } from "../copy/recent-blocks";
import type { ChainEvidence } from "./evidence";
import type { ForkEvidence } from "./forks";
import type { HiddenChange } from "./hidden-change";
import { STALL_CAUSES } from "./logged";
import { isHaltedBySwitch } from "./mode-switch";
import type { ChainStatus, ChainSummary, Stall, ValidatorStatus } from "./report";
import { deadlinesOf, forecast, type OpenHeight, openHeightAfter } from "./stall";
import { type NodeSign, type Standing, standingOf } from "./standing";
import { describeValidator, missedLastTurn, type Turns, turnsOf } from "./turns";

export interface Evidence extends ChainEvidence {
  /** For the validators whose nodes are among those given. */
  readonly nodeSigns: ReadonlyMap<Address, NodeSign>;
  readonly forks: ForkEvidence;
  readonly hiddenChange: HiddenChange | undefined;
  /** What the logs show, if they end at the same block. */
  readonly logged: LoggedHalt | undefined;
}

export interface Judgement {
  readonly verdict: ChainStatus["verdict"];
  readonly chain: ChainSummary;
  readonly validators: readonly ValidatorStatus[];
  /** Those that seal blocks, but let their last turn pass. */
  readonly slow: readonly Address[];
  /** What is wrong with most of the newest blocks, if anything: they need further rounds, round 0 is over before a block is allowed, or they take long without. */
  readonly pace: "retried" | "outrun" | "dragging" | undefined;
  readonly isLate: boolean;
  readonly stall: Stall | undefined;
}

const PACE_SAMPLES = 8;
/** Timestamps are whole seconds, so a gap is long only from half as much again as the period, and a second more. */
const DRAGGING_FACTOR = 1.5;

export function judge(evidence: Evidence): Judgement {
  const { leader, head, steps, set, rules, nowSeconds, isOutOfDate, isSimulatorLive } = evidence;
  const presence = judgePresence(set.members, steps, rules.rulebook, rules.wastedRounds).map(
    (one): Presence => (one.address === ZERO_ADDRESS ? { ...one, status: "offline" } : one),
  );
  const turns = steps.map((step) => turnsOf(step, rules));
  const standings = presence.map((one) => {
    const signedAt = steps.find(({ header }) => header.number === one.block)?.header.timestamp;
    return standingOf(one, evidence.nodeSigns.get(one.address), signedAt);
  });
  const missing = standings.filter(({ isMissing }) => isMissing).map(({ address }) => address);
  const offline = presence.filter(({ status }) => status === "offline").map(({ address }) => address);
  const slow = presence.flatMap(({ address, status }) =>
    status === "online" && missedLastTurn(address, turns) ? [address] : [],
  );

  const engine = rules.rulebook.engineAt(head.number + 1);
  const { periodSeconds, emptyPeriodSeconds, validatorContract } = rules.rulebook.toBuild(head);
  const validatorCount = set.members.length + set.unseenCount;
  const quorum = engine.quorumOf(validatorCount);
  const height = openHeightAfter(head, set.members, rules);
  const { lateAt, overdueAt } = deadlinesOf(
    height,
    [...offline, ...slow],
    head.timestamp + rules.restSeconds,
  );
  const isOverdue = isSimulatorLive === undefined ? nowSeconds > overdueAt : !isSimulatorLive;
  const isLate = isSimulatorLive === undefined && nowSeconds > lateAt;
  const signers = standings.filter(({ address }) => address !== ZERO_ADDRESS);
  const isSetUnusable =
    set.brokenContract !== undefined || (!set.isGuessed && signers.length < Math.max(1, quorum));

  let stall: Stall | undefined;
  const isSwitchStuck = isOverdue && isHaltedBySwitch(rules.rulebook, head, nowSeconds);
  const isSetBlamed = evidence.hiddenChange?.isContractFailing ?? false;
  if ((isSetUnusable || isSwitchStuck || isSetBlamed) && !isOutOfDate)
    stall = { cause: "validator-set", suspects: [] };
  else if (isOverdue && !isOutOfDate) stall = explainStall(evidence, height, signers, quorum);

  // While blocks come, a quorum is at work, however many nodes are out of reach.
  const leastMargin = isLate ? -Infinity : Math.min(0, presence.length - offline.length - quorum);
  const margin = Math.max(leastMargin, presence.length - missing.length - quorum);
  const lacksValidators = stall?.cause === "no-quorum" || stall?.cause === "never-started";

  const ageSeconds = Math.max(0, nowSeconds - head.timestamp);
  const timed = steps.filter(({ parent }) => parent.number > 0);
  const pace = paceOf(evidence, turns);
  const { ofNodes, ofValidators } = evidence.forks;
  const faults = standings.filter(({ status, isMissing }) => isMissing || status === "unreachable").length;
  const isImpaired =
    isLate ||
    pace !== undefined ||
    faults + slow.length + set.unseenCount + ofNodes.size + ofValidators.length > 0;
  const mayRest = isSimulatorLive === true || rules.restSeconds > periodSeconds;
  return {
    verdict: stall ? "stalled" : isOutOfDate && isLate ? "unknown" : isImpaired ? "degraded" : "healthy",
    chain: {
      chainId: Number(leader.chainId),
      client: engine.client,
      engine: engine.format,
      mode: validatorContract !== undefined || rules.isContractUnknown ? "contract" : "header",
      head: { ...leader.head, round: turns[0]?.round ?? 0, ageSeconds },
      gasLimit: Number(head.gasLimit),
      isIdle: !stall && !isLate && !pace && mayRest && ageSeconds > periodSeconds,
      validatorCount,
      quorum,
      failuresTolerated: stall ? Math.min(margin, lacksValidators ? -1 : 0) : margin,
      settingsFrom: rules.isFromGenesis ? "genesis" : "headers",
      blockPeriodSeconds: periodSeconds,
      requestTimeoutSeconds: engine.roundSeconds(0),
      emptyBlockPeriodSeconds: emptyPeriodSeconds,
      blocksWatched: steps.length,
      averageBlockSeconds:
        timed.length > 0
          ? Number((timed.reduce((sum, step) => sum + gapOf(step), 0) / timed.length).toFixed(2))
          : undefined,
    },
    validators: standings.map((one) => describeValidator(one, turns)),
    slow,
    pace,
    isLate,
    stall,
  };
}

function paceOf(
  { head, steps, rules, isSimulatorLive }: Evidence,
  turns: readonly Turns[],
): Judgement["pace"] {
  const newest = steps.slice(0, PACE_SAMPLES);
  const hasLostRounds = newest.some(({ header }) => header.number > 1 && header.round);
  if (hasLostRounds && isOutrun(rules.rulebook, head)) return "outrun";
  const isUsual = (count: number): boolean => count > 1 && 2 * count > newest.length;
  if (isUsual(turns.slice(0, PACE_SAMPLES).filter(({ wasRetried }) => wasRetried).length)) return "retried";
  if (isSimulatorLive !== undefined) return undefined;
  const longest = DRAGGING_FACTOR * rules.restSeconds + 1;
  // In GoQuorum the rounds that a block has lost show in the next one's gap.
  const blamed = rules.rulebook.engineAt(head.number).keepsFirstTimestamp ? 1 : 0;
  const long = newest.filter((step, index) => turns[index + blamed]?.round === 0 && gapOf(step) >= longest);
  return isUsual(long.length) ? "dragging" : undefined;
}

function explainStall(
  evidence: Evidence,
  height: OpenHeight,
  presence: readonly Standing[],
  quorum: number,
): Stall {
  const { head, set, rules, nowSeconds, restartRisk, logged } = evidence;
  const cause = causeOf(evidence, presence, quorum);
  if (cause === "validator-set") return { cause, suspects: [] };
  // A genesis timestamp says nothing about when the nodes were started, so no round can be told from it.
  if (head.number === 0) return { cause: cause === "forks" ? cause : "never-started", suspects: [] };

  const rank = (one: Standing): number =>
    isKnownUp(one, logged) ? 3 : one.node ? 0 : one.status === "offline" || logged?.heard ? 1 : 2;
  const ranked = presence.toSorted((a, b) => rank(a) - rank(b) || (a.block ?? -1) - (b.block ?? -1));
  const count = Math.max(presence.length - quorum + 1, ranked.filter((one) => rank(one) < 2).length);
  const absent = ranked.slice(0, count).map(({ address }) => address);
  // Validators that no block names cannot be played, but they raise the quorum.
  const played =
    set.unseenCount > 0
      ? { ...height, rules: { ...height.rules, quorum: Math.min(quorum, presence.length) } }
      : height;
  return {
    cause,
    suspects: cause === "no-quorum" ? absent : [],
    ...forecast(played, absent, Math.max(nowSeconds, height.opensAt), rules.rulebook.client),
    ...(restartRisk && { isRestartQuicker: false }),
  };
}

function isKnownUp({ address, node }: Standing, logged: LoggedHalt | undefined): boolean {
  return node ? node.answers && !node.obstacle : (logged?.heard?.includes(address) ?? false);
}

function causeOf(
  { head, forks, hiddenChange, logged }: Evidence,
  validators: readonly Standing[],
  quorum: number,
): Stall["cause"] {
  if (hiddenChange) return "validator-set";
  if (logged?.cause && logged.cause !== "no-quorum") return STALL_CAUSES[logged.cause];
  const up = validators.filter((one) => isKnownUp(one, logged));
  const perhapsUp = validators.filter((one) => up.includes(one) || (!one.node && !one.isMissing));
  if (perhapsUp.length < quorum) return "no-quorum";
  const apart = perhapsUp.filter(({ address }) => forks.apart.includes(address)).length;
  if (Math.max(apart, perhapsUp.length - apart) < quorum) return "forks";
  if (up.length < quorum) return "no-quorum";
  const ranThroughout = up.filter(
    ({ status, node }) => status !== "absent" && (node?.outage?.to ?? 0) < head.timestamp,
  );
  return ranThroughout.length < quorum ? "rounds-apart" : "unexplained";
}
