/** How a chain is doing, from its recent blocks and the time. It does no I/O. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { RestartRisk } from "../../consensus/restart";
import { isOutrun } from "../../consensus/rules/rulebook";
import type { BftHeader } from "../../consensus/seals";
import { judgePresence, type Presence } from "../copy/presence";
import { gapOf } from "../copy/recent-blocks";
import type { BlockWithValidators } from "../copy/rounds";
import type { ChainRules } from "./chain-rules";
import { isHaltedBySwitch } from "./mode-switch";
import type { NextSet } from "./next-set";
import type { ChainStatus, ChainSummary, Stall, ValidatorStatus } from "./report";
import { deadlinesOf, forecast, type OpenHeight, openHeightAfter } from "./stall";
import { describeValidator, missedLastTurn, type Turns, turnsOf } from "./turns";
import type { NodeReading } from "./watched-node";

export interface Evidence {
  readonly leader: NodeReading;
  readonly head: BftHeader;
  /** Newest first. */
  readonly steps: readonly BlockWithValidators[];
  readonly set: NextSet;
  readonly rules: ChainRules;
  readonly nowSeconds: number;
  /** Whether newer blocks are known to exist than any node that answers has. */
  readonly isOutOfDate: boolean;
  /** What quorate's own node says of itself. It makes a block only when one is wanted, so age says nothing there. */
  readonly isSimulatorLive: boolean | undefined;
  /** For the validators whose nodes are among those given: whether each answers. */
  readonly answering: ReadonlyMap<Address, boolean>;
  /** Why no GoQuorum node should be restarted now. */
  readonly restartRisk?: RestartRisk | undefined;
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
  const offline = presence.filter(({ status }) => status === "offline").map(({ address }) => address);
  const slow = presence.flatMap(({ address, status }) =>
    status === "online" && missedLastTurn(address, turns) ? [address] : [],
  );

  const engine = rules.rulebook.engineAt(head.number + 1);
  const { periodSeconds, emptyPeriodSeconds, validatorContract } = rules.rulebook.toBuild(head);
  const validatorCount = set.members.length + set.unseenCount;
  const quorum = engine.quorumOf(validatorCount);
  const margin = presence.length - offline.length - quorum;
  const height = openHeightAfter(head, set.members, rules);
  const { lateAt, overdueAt } = deadlinesOf(
    height,
    [...offline, ...slow],
    head.timestamp + rules.restSeconds,
  );
  const isOverdue = isSimulatorLive === undefined ? nowSeconds > overdueAt : !isSimulatorLive;
  const isLate = isSimulatorLive === undefined && nowSeconds > lateAt;
  const signers = presence.filter(({ address }) => address !== ZERO_ADDRESS);
  const isSetUnusable =
    set.brokenContract !== undefined || (!set.isGuessed && signers.length < Math.max(1, quorum));

  let stall: Stall | undefined;
  const isSwitchStuck = isOverdue && isHaltedBySwitch(rules.rulebook, head, nowSeconds);
  if ((isSetUnusable || isSwitchStuck) && !isOutOfDate) stall = { cause: "validator-set", suspects: [] };
  else if (isOverdue && !isOutOfDate) stall = explainStall(evidence, height, signers, quorum);

  const ageSeconds = Math.max(0, nowSeconds - head.timestamp);
  const timed = steps.filter(({ parent }) => parent.number > 0);
  const pace = paceOf(evidence, turns);
  const isImpaired = isLate || pace !== undefined || offline.length + slow.length + set.unseenCount > 0;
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
      failuresTolerated: stall ? Math.min(margin, -1) : margin,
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
    validators: presence.map((one) => describeValidator(one, turns)),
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
  { head, set, rules, nowSeconds, answering, restartRisk }: Evidence,
  height: OpenHeight,
  presence: readonly Presence[],
  quorum: number,
): Stall {
  // A genesis timestamp says nothing about when the nodes were started, so no round can be told from it.
  if (head.number === 0) return { cause: "never-started", suspects: [] };

  const rank = ({ address, status }: Presence): number => {
    const answers = answering.get(address);
    return answers === false ? 0 : status === "offline" ? 1 : answers ? 3 : 2;
  };
  const ranked = presence.toSorted((a, b) => rank(a) - rank(b) || (a.block ?? -1) - (b.block ?? -1));
  const count = Math.max(presence.length - quorum + 1, ranked.filter((one) => rank(one) < 2).length);
  const suspects = ranked.slice(0, count).map(({ address }) => address);
  // Validators that no block names cannot be played, but they raise the quorum.
  const played =
    set.unseenCount > 0
      ? { ...height, rules: { ...height.rules, quorum: Math.min(quorum, presence.length) } }
      : height;
  return {
    cause: "no-quorum",
    suspects,
    ...forecast(played, suspects, Math.max(nowSeconds, height.opensAt), rules.rulebook.client),
    ...(restartRisk && { isRestartQuicker: false }),
  };
}
