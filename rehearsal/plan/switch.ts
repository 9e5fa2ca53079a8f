/** What a plan's transition step makes of a switch of mode under a time fork: the same as `genesis transition` does. */
import type { Address } from "../../base/address";
import type { BlockPosition } from "../../consensus/forks";
import {
  type CleanSwitch,
  cleanSwitchOf,
  needsCleanSwitch,
  planSwitch,
  raiseTimeForks,
  switchObstacle,
  switchTimeFor,
  withCleanSwitch,
} from "../../consensus/mode-switch";
import { besuRulebook } from "../../consensus/rules/besu";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftSchedule } from "../../consensus/settings";
import { SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { PlannedTransition } from "./plan";

/** The chain when its nodes restart. */
export interface Restart {
  readonly head: BlockPosition;
  readonly now: number;
  readonly genesisTime: number;
  readonly validators: readonly Address[];
}

export interface AppliedStep {
  readonly rules: Rulebook;
  /** The switch that the step has brought. */
  readonly clean?: CleanSwitch;
  /** Why its switch could not be made a clean one, and stands as it was written. */
  readonly obstacle?: string;
}

/** An entry without a block is for the next one. */
export function applyPlanned(
  rules: Rulebook,
  planned: readonly PlannedTransition[],
  at: Restart,
): AppliedStep {
  const { head, now, genesisTime } = at;
  const next = head.number + 1;
  const entries = planned.map(({ block = next, changes, validators }) => ({ block, changes, validators }));
  const asWritten = rules.withTransitions(entries, next);
  const [before, written] = [rules.scheduleAt(next), asWritten.scheduleAt(next)];
  if (before === undefined || written === undefined) return { rules: asWritten };
  const isMigration = rules.migrationBlock !== undefined;
  const rulesOf = (schedule: BftSchedule): Rulebook =>
    isMigration
      ? rules.withTransitions(schedule.bft.transitions, next)
      : besuRulebook(schedule, rules.release);

  // A plan can spell out the three entries, but has no word for the fork times that go with them.
  const raised = isMigration ? written : { ...written, forks: raiseTimeForks(written.forks, genesisTime) };
  const spelt = cleanSwitchOf(before) ? undefined : cleanSwitchOf(raised);
  if (spelt) return { rules: rulesOf(raised), clean: spelt };

  const [wanted, ...more] = entries.filter(({ changes }) => "validatorContract" in changes);
  if (
    wanted === undefined ||
    more.length > 0 ||
    wanted.block < next ||
    wanted.block >= SMALLEST_LIKELY_TIMESTAMP
  )
    return { rules: asWritten };
  const others = rules.withTransitions(
    entries.filter((entry) => entry !== wanted),
    next,
  );
  const { block, changes } = wanted;
  const schedule = others.scheduleAt(block) ?? before;
  const { validatorContract } = others.toBuild({ number: block - 1, timestamp: head.timestamp });
  const moment = { block, time: switchTimeFor(schedule, head, block, now) };
  const switchesMode = (validatorContract === undefined) !== (changes.validatorContract === undefined);
  if (!switchesMode || !needsCleanSwitch(schedule, moment)) return { rules: asWritten };

  const chain = { ...schedule, genesisTime, isMigration };
  const obstacle = switchObstacle(chain, moment);
  if (obstacle) return { rules: asWritten, obstacle };
  const clean = planSwitch(chain, moment);
  return { rules: rulesOf(withCleanSwitch(schedule, clean, wanted, at.validators)), clean };
}
