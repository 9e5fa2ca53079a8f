import { networkAfterIncident } from "../simulator/consensus/network";
import { ChainHaltedError } from "../simulator/halt";
import type { Stage } from "./stage";
import { formatDuration } from "./words";

/** A first block that comes sooner than this is nothing to warn of. */
const PATIENCE_SECONDS = 60;

/**
 * Round timers double all through an outage, so validators that come back must work their way up to the others' round.
 * This says how long that takes from now, and what restarting them all would save.
 */
export async function reportSlowRecovery(stage: Stage): Promise<void> {
  const { node, next, chronicle, journal } = stage;
  const stall = chronicle.recovering;
  if (stall === undefined || next === undefined || next.round === 0) return;
  const { nowSeconds } = node.clock;
  const seconds = next.decision.finalAt - nowSeconds;
  if (seconds < PATIENCE_SECONDS) return;

  const { network } = node;
  const restart = {
    at: Math.max(nowSeconds, network.since),
    incident: { kind: "restart", validators: stage.running },
  } as const;
  node.network = networkAfterIncident(network, restart, stage.set.members);
  const restarted = await stage.planNext().finally(() => (node.network = network));
  const afterRestart =
    restarted instanceof ChainHaltedError ? Infinity : restarted.decision.finalAt - nowSeconds;

  const wait = `Step ${stall.healedBy ?? 0} restores the quorum, but the next block takes another ${formatDuration(seconds)} and comes in round ${next.round}.`;
  const advice =
    afterRestart < seconds
      ? `Restarting all running validators is quicker: it brings a block ${afterRestart < 1 ? "at once" : `in ${formatDuration(afterRestart)}`}.`
      : "Restarting all running validators would be no quicker.";
  journal.report("warning", "SLOW_RECOVERY", stall.healedBy, `${wait} ${advice}`);
}
