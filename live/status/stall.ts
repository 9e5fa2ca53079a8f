/** When the next block is due, and what follows if it never came. The simulator's own validators play it out. */
import type { Address } from "../../base/address";
import type { Client } from "../../consensus/rules/rulebook";
import type { BftHeader } from "../../consensus/seals";
import { ALL_WELL } from "../../simulator/consensus/conditions";
import { Contest } from "../../simulator/consensus/contest";
import { type Decision, type HeightRules, waitEndsAt } from "../../simulator/consensus/height";
import { heightRulesAfter, NO_WORK, timersAfter } from "../../simulator/consensus/height-rules";
import { decideInStep } from "../../simulator/consensus/short-cut";
import { type SecondsRange, START_SECONDS, waitRange } from "../../simulator/consensus/wait-range";
import { finalTimeOf } from "../copy/goquorum";
import { type Deadlines, deadlinesFor } from "../deadlines";
import type { ChainRules } from "./chain-rules";
import type { Stall } from "./report";

/** The block after the head, as its validators see it. */
export interface OpenHeight {
  readonly rules: HeightRules;
  /** When round 0 began. */
  readonly opensAt: number;
  readonly proposesAt?: number | undefined;
}

/** What a restart is taken to cost. */
const RESTART_SECONDS = 60;
/** With doubling timers, a validator that starts afresh catches up within twice the time that it has missed. */
const HORIZON_FACTOR = 8;

export function openHeightAfter(
  head: BftHeader,
  members: readonly Address[],
  { rulebook }: ChainRules,
): OpenHeight {
  const { number, timestamp, proposer: coinbase } = head;
  const rules = heightRulesAfter(rulebook, { number, timestamp, coinbase }, members, NO_WORK);
  const timers = timersAfter(rulebook, head, finalTimeOf(head, rulebook, members.length));
  if (rulebook.engineAt(number + 1).emptyBlockWait.others === "do-not-wait") return { rules, ...timers };
  // Nobody's round timer runs before the empty-block period is over.
  const opensAt = members[0] ? waitEndsAt(rules, members[0], timers.opensAt) : timers.opensAt;
  return { rules: { ...rules, holdBack: undefined }, ...timers, opensAt };
}

/** When the block is late and when it is overdue, allowing for the turns of those known to be offline. */
export function deadlinesOf(
  { rules, ...timers }: OpenHeight,
  offline: readonly Address[],
  restsUntil: number,
): Deadlines {
  const decideWithout = (absent: readonly Address[]): Decision | undefined =>
    decideInStep(
      { ...rules, holdBack: undefined },
      { ...timers, conditions: { ...ALL_WELL, offline: new Set(absent) }, incidents: [] },
    );
  const prompt = decideWithout([]);
  const { round = 0, finalAt = timers.opensAt } = decideWithout(offline) ?? prompt ?? {};
  // After a rest, the turns of those that are offline are still to come.
  const dueAt = finalAt + Math.max(0, restsUntil - (prompt?.finalAt ?? timers.opensAt));
  return deadlinesFor(dueAt, round, rules);
}

/** @param absent Enough validators to leave no quorum. They are taken to have been down since the head. */
export function forecast(
  { rules, opensAt, proposesAt }: OpenHeight,
  absent: readonly Address[],
  nowSeconds: number,
  client: Client,
): Omit<Stall, "cause" | "suspects"> {
  let round = 0;
  let endsAt = opensAt + rules.roundSeconds(0);
  while (endsAt <= nowSeconds && rules.roundSeconds(round + 1) > rules.roundSeconds(round))
    endsAt += rules.roundSeconds(++round);
  // Once a cap has stopped the doubling all rounds are alike, and whole cycles of them need not be played.
  const length = rules.roundSeconds(round);
  const cappedRounds = endsAt > nowSeconds ? 0 : Math.floor((nowSeconds - endsAt) / length) + 1;
  const cycle = rules.members.length;
  const skippedSeconds = Math.max(0, Math.floor(cappedRounds / cycle) - 1) * cycle * length;

  const now = nowSeconds - skippedSeconds;
  const timeline = {
    opensAt,
    proposesAt,
    conditions: { ...ALL_WELL, offline: new Set(absent) },
    incidents: [{ at: now, incident: { kind: "online", validators: absent } as const }],
  };
  const horizon = Math.max(rules.holdBack?.until ?? 0, now) + HORIZON_FACTOR * (now - opensAt + length);
  const finalAt = new Contest(rules, timeline, 0).play(horizon).next().value?.decision.finalAt;
  const waitSeconds = finalAt === undefined ? undefined : finalAt - now;
  const takesSeconds = START_SECONDS[client];
  const rangeIfStarted = (validators: readonly Address[]): SecondsRange | undefined =>
    waitRange(
      rules,
      timeline,
      { validators, at: now, takesSeconds },
      horizon + HORIZON_FACTOR * takesSeconds.most,
    );
  return {
    round: round + cappedRounds,
    roundEndsInSeconds: endsAt + cappedRounds * length - nowSeconds,
    waitSeconds,
    waitRangeSeconds: { withoutRestart: rangeIfStarted(absent), withRestart: rangeIfStarted(rules.members) },
    isRestartQuicker: (waitSeconds ?? Infinity) > RESTART_SECONDS,
  };
}
