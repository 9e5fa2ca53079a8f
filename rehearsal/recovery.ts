import type { Address } from "../base/address";
import { isRestartQuicker, waitRangeOf } from "./recovery/timers";
import { restartRiskNow } from "./restarts";
import type { Stage } from "./stage";
import { formatDuration, formatWait } from "./words";

/** A first block that comes sooner than this is nothing to warn of. */
const PATIENCE_SECONDS = 60;

/**
 * Round timers double all through an outage, so validators that come back must work their way up to the others' round.
 * This records how long that takes real nodes from now, and says what restarting them all would save.
 */
export async function reportSlowRecovery(stage: Stage): Promise<void> {
  const { node, next, chronicle, journal } = stage;
  const stall = chronicle.recovering;
  if (stall === undefined || next === undefined) return;
  const isByTransition = stall.healedBy === stage.lastTransitionStep;
  const withoutRestart = await waitRangeOf(node, isByTransition ? stage.running : justStarted(stage));
  chronicle.noteWait(withoutRestart);
  const seconds = next.decision.finalAt - node.clock.nowSeconds;
  if (next.round === 0 || seconds < PATIENCE_SECONDS) return;

  const withRestart = await waitRangeOf(node, stage.running);
  const wait = `${journal.wording.subject(stall.healedBy ?? 0)} restores the quorum, but the next block takes another ${formatDuration(seconds)} and comes in round ${next.round}.`;
  const real = `On real nodes it comes ${formatWait(withoutRestart)}.`;
  const advice = (await restartRiskNow(node))
    ? "Wait for it: GoQuorum's nodes cannot be restarted safely so soon after a change of validators."
    : isRestartQuicker({ withoutRestart, withRestart })
      ? `Restarting all running validators is quicker: it brings a block ${formatWait(withRestart)}.`
      : "Restarting all running validators would be no quicker.";
  journal.report("warning", "SLOW_RECOVERY", stall.healedBy, { problem: `${wait} ${real}`, fix: advice });
}

/** The running validators that the plan has started since time last passed. */
function justStarted({ node, running }: Stage): Address[] {
  const started = node.network.incidents.flatMap(({ at, incident }) =>
    at >= node.clock.nowSeconds && (incident.kind === "online" || incident.kind === "restart")
      ? incident.validators
      : [],
  );
  return running.filter((one) => started.includes(one));
}
