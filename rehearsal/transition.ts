import { formatNumber } from "../base/count";
import { describeTimeFork, firstTimeFork } from "../consensus/mode-switch";
import { readsAsTimestamp } from "../consensus/transitions";
import { conditionsAfter } from "../simulator/consensus/conditions";
import { nextSet } from "../simulator/faults";
import { withRules } from "../simulator/nodes/setup";
import { withLastingEffects } from "../simulator/restart";
import type { PlannedTransition, StepOf } from "./plan/plan";
import { type AppliedStep, applyPlanned } from "./plan/switch";
import { reportRestart } from "./restarts";
import type { Stage } from "./stage";
import { sentences } from "./words";

/** Every node gets the edited genesis. Those that are running restart, and those that are offline stay so. */
export async function runTransition(
  stage: Stage,
  { number, transitions }: StepOf<"transition">,
): Promise<void> {
  const { node, head, journal } = stage;
  const moment = {
    head,
    now: Math.ceil(node.clock.nowSeconds),
    genesisTime: node.chain.genesisTime,
    validators: stage.set.members,
  };
  const applied = applyPlanned(node.chain.rules, transitions, moment);
  for (const { block = head.number + 1, validators } of transitions) {
    if (block <= head.number && (validators !== undefined || !readsAsTimestamp(applied.rules.forks, block))) {
      const fault = `puts a transition at block ${formatNumber(block)}, which the chain already has.`;
      journal.fail(number, "TRANSITION_IN_PAST", `${fault} Use ${formatNumber(head.number + 1)} or later.`);
      return;
    }
  }
  for (const transition of transitions) warnOfMisreading(stage, number, transition, applied);
  if (applied.clean) {
    const { block, time } = applied.clean;
    const words = {
      problem: `Step ${number} switches mode at block ${formatNumber(block)}, which cannot come before the time ${time}`,
      fix: 'Under a time fork that takes three entries and raised fork times: have "quorate genesis transition --head" write them, from the real chain\'s head',
    };
    journal.report("note", "TRANSITION_CLEAN_SWITCH", number, words);
  }

  const restart = { kind: "restart", validators: stage.running } as const;
  await reportRestart(stage, number, restart);
  const incident = withLastingEffects(node.chain, await nextSet(node), stage.conditions, restart);
  const conditions = conditionsAfter(stage.conditions, incident, stage.set.members);
  const { fleet } = node;
  if (fleet === undefined) node.chain.rules = applied.rules;
  fleet?.stop([...fleet.state.keys()]);
  fleet?.changeGenesis("all", (own) => withRules(own, applyPlanned(own.rules, transitions, moment).rules));
  // Not a restart within the open height: that would replay its past with a set that nobody had then.
  node.restartAll(conditions, Math.max(node.clock.nowSeconds, node.network.since));
  await node.settleNodes();
  stage.lastTransitionStep = number;
  await stage.look({ step: number, sentence: `Step ${number} restarts the nodes with a transition.` });
}

function warnOfMisreading(
  { head, journal, node }: Stage,
  step: number,
  { block = head.number + 1, changes }: PlannedTransition,
  { rules, clean, obstacle }: AppliedStep,
): void {
  const setsSource = "validatorContract" in changes;
  const forkTime = firstTimeFork(rules.forks)?.at ?? Infinity;
  if (Object.keys(changes).length === 0 || (clean && setsSource)) return;
  const risk = "The settings apply at once, and a node that syncs from block 0 may reject earlier blocks.";
  const cause = setsSource && obstacle && `This chain cannot switch mode cleanly: ${obstacle}.`;
  if (readsAsTimestamp(node.chain.rules.forks, block)) {
    const fact = `Because of a time fork, Besu reads the ${block} of step ${step} as a time that has passed.`;
    if (block <= head.timestamp)
      journal.report("warning", "TRANSITION_READ_AS_TIME", step, { problem: sentences(fact, risk, cause) });
  } else if (block > 1 && forkTime <= head.timestamp) {
    const fact = `Because ${describeTimeFork(rules.forks)}, Besu does not wait for the block ${block} of step ${step}.`;
    journal.report("warning", "TRANSITION_OVERTAKEN", step, { problem: sentences(fact, risk, cause) });
  }
}
