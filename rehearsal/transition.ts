import { formatNumber } from "../base/count";
import { readsAsTimestamp } from "../consensus/transitions";
import { conditionsAfter } from "../simulator/consensus/conditions";
import { networkAt } from "../simulator/consensus/network";
import { Proposals } from "../simulator/consensus/proposals";
import { nextSet } from "../simulator/faults";
import { withAftermath } from "../simulator/restart";
import { withPlanned } from "./plan/modes";
import type { StepOf } from "./plan/plan";
import { reportRestart } from "./restarts";
import type { Stage } from "./stage";

/** Every node gets the edited genesis. Those that are running restart, and those that are offline stay so. */
export async function runTransition(
  stage: Stage,
  { number, transitions }: StepOf<"transition">,
): Promise<void> {
  const { node, head, journal } = stage;
  const { rules } = node.chain;
  for (const { block = head.number + 1, changes, validators } of transitions) {
    const isTime = readsAsTimestamp(rules.forks, block);
    if (block <= head.number && (validators !== undefined || !isTime)) {
      const fault = `puts a transition at block ${formatNumber(block)}, which the chain already has.`;
      journal.fail(number, "TRANSITION_IN_PAST", `${fault} Use ${formatNumber(head.number + 1)} or later.`);
      return;
    }
    if (isTime && block <= head.timestamp && Object.keys(changes).length > 0) {
      const fact = `Because of a time fork, Besu reads the ${block} of step ${number} as a time that has passed.`;
      const risk =
        "The settings apply at once, and a node that syncs from block 0 may reject earlier blocks.";
      journal.report("warning", "TRANSITION_READ_AS_TIME", number, `${fact} ${risk}`);
    }
  }

  const restart = { kind: "restart", validators: stage.running } as const;
  await reportRestart(stage, number, restart);
  const incident = withAftermath(node.chain, await nextSet(node), stage.conditions, restart);
  const conditions = conditionsAfter(stage.conditions, incident, stage.set.members);
  node.chain.rules = withPlanned(rules, transitions, head.number + 1);
  // Not a restart within the open height: that would replay its past with a set that nobody had then.
  node.network = {
    ...networkAt(Math.max(node.clock.nowSeconds, node.network.since)),
    conditions,
  };
  node.proposals = new Proposals();
  stage.lastTransitionStep = number;
  await stage.look({ step: number, sentence: `Step ${number} restarts the nodes with a transition.` });
}
