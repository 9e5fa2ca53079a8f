/** What may make a rehearsal answer another question than the one that was meant. */
import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { formatFork, isTimeFork } from "../consensus/forks";
import { defectsOf } from "../consensus/rules/releases/table";
import { isOutrun, stagesAfter } from "../consensus/rules/rulebook";
import { SMALLEST_LIKELY_TIMESTAMP } from "../consensus/transitions";
import type { Prospects } from "../genesis/check/prospects";
import { oldReleaseFault, traitsOf, wayOutOf } from "../genesis/check/release";
import { isNodeChange, nodesNamedIn, type Plan } from "./plan/plan";
import type { Stage } from "./stage";
import { describeMoment } from "./words";

/** A genesis dated 1970 starts the rehearsal's clock there, but a real node's clock is past every early time. */
export function reportEarlyClock({ node, journal }: Stage): void {
  const { nowSeconds } = node.clock;
  const { forks, stages } = node.chain.rules;
  const times = [
    ...forks.flatMap(({ fork, at }) => (isTimeFork(fork) ? at : [])),
    ...stages.flatMap(({ from, isTime }) => (isTime ? from : [])),
  ];
  const next = Math.min(...times.filter((time) => time > nowSeconds));
  if (nowSeconds >= SMALLEST_LIKELY_TIMESTAMP || next === Infinity) return;
  const assumption = `The clock starts at the genesis timestamp, ${nowSeconds}, and a fork or transition is timed for ${next}.`;
  const words = {
    problem: `${assumption} Real nodes go by today's date: give a start time to rehearse that`,
  };
  journal.report("warning", "START_TIME_ASSUMED", undefined, words);
}

/** Under an `istanbul` section, GoQuorum's timers are set by flags that no genesis shows. */
export function reportAssumedPeriod({ node: { chain }, journal }: Stage): void {
  const { isPeriodAssumed, periodSeconds } = chain.rules.toBuild(chain.head);
  if (!isPeriodAssumed) return;
  const words = {
    problem: `Under an istanbul section each node's flags set the timers. The block period is taken to be ${periodSeconds} s, so times may differ. Sets and halts do not`,
  };
  journal.report("note", "ASSUMED_BLOCK_PERIOD", undefined, words);
}

/** What real nodes suffer from, and simulated ones do not. */
export function reportRealNodeRisks({ node, journal, head }: Stage): void {
  const { rules, config } = node.chain;
  const { requestTimeoutSeconds } = rules.engineAt(head.number + 1);
  if (isOutrun(rules, head) && requestTimeoutSeconds === rules.toBuild(head).periodSeconds) {
    const words = {
      problem: `IBFT 2.0 counts the block period as part of round 0, and both are ${requestTimeoutSeconds} s. Real blocks will lose that race now and then`,
      fix: "Raise requesttimeoutseconds",
    };
    journal.report("warning", "TIMEOUT_TOO_SHORT", undefined, words);
  }
  const old = rules.client === "besu" ? oldReleaseFault(rules.release, config) : undefined;
  if (old) {
    const words = { problem: `${old.problem}. What goes wrong on it is not rehearsed`, fix: old.fix };
    journal.report("warning", old.code, undefined, words);
  }
  const defects = rules.client === "besu" ? defectsOf(rules.release, traitsOf(config)) : [];
  for (const defect of defects.filter(({ trigger }) => trigger === "use")) {
    const words = {
      problem: `On Besu ${rules.release} ${defect.effect}. That is not rehearsed`,
      fix: wayOutOf(defect),
    };
    journal.report("warning", "BESU_DEFECT", undefined, words);
  }
}

/** A mistyped address goes offline without harm, and the plan then looks safer than it is. */
export function reportUnknownNames(
  { journal, allFollowers, folderNodes }: Stage,
  plan: Plan,
  validators: readonly Address[],
): void {
  const known = new Set([...validators, ...plan.grouped, ...allFollowers.flatMap(({ seen }) => [...seen])]);
  const accounts = new Set(plan.accounts.values());
  for (const step of plan.steps) {
    // Any node can be changed or restarted, and not only a validator.
    const isForAnyNode = isNodeChange(step) || step.kind === "restart";
    const named = nodesNamedIn(step).filter((node) => !(isForAnyNode && folderNodes.includes(node)));
    const strangers = named.filter((node) => !known.has(node) && !known.has(plan.accounts.get(node) ?? node));
    for (const stranger of strangers) known.add(stranger);
    // No typing slip gives a member's account, so that is surely a mistake.
    for (const [validator, account] of plan.accounts) {
      if (!strangers.includes(account)) continue;
      const words = {
        problem: `${journal.wording.subject(step.number)} names ${account}, which is a member's account and no node`,
        fix: `Write its validator, ${validator}`,
      };
      journal.report("error", "NOT_A_VALIDATOR", step.number, words);
    }
    const others = strangers.filter((stranger) => !accounts.has(stranger));
    if (others.length === 0) continue;
    const fact = `${journal.wording.subject(step.number)} names ${journal.names.list(others)}, never a validator in this plan.`;
    journal.report("warning", "NOT_A_VALIDATOR", step.number, {
      problem: fact,
      fix: "Check that it is the node's address",
    });
  }
}

/** The verdict is on the chain as the plan leaves it, and says nothing of a change that is still to come. */
export function reportPendingChange({ node, journal, head, chronicle }: Stage): void {
  const { rules } = node.chain;
  const next = { number: head.number + 1, timestamp: head.timestamp };
  const ahead = Math.min(
    ...stagesAfter(rules, next).flatMap(({ from, setsSource }) => (setsSource ? from : [])),
    ...rules.overrides.flatMap(({ block }) => (block > next.number ? block : [])),
  );
  if (ahead === Infinity || chronicle.isHalted) return;
  const fact =
    ahead === rules.migrationBlock
      ? `${journal.wording.plan} ends before block ${formatNumber(ahead)}, where QBFT takes over.`
      : `${journal.wording.plan} ends before the transition at ${formatNumber(ahead)}, which changes who validates.`;
  journal.report("note", "TRANSITION_AHEAD", undefined, {
    problem: `${fact} Mine past it to have it judged`,
  });
}

/** Likewise for a fork that the plan schedules. A chain can stop at one that every node has. */
export function reportPendingFork({ node, journal, head, chronicle, lastFork }: Stage): void {
  const ahead = node.chain.rules.forks.findLast(
    ({ fork, at }) => at > (isTimeFork(fork) ? head.timestamp : head.number),
  );
  if (lastFork === undefined || ahead === undefined || chronicle.isHalted) return;
  journal.report("warning", "TRANSITION_AHEAD", lastFork.step, {
    problem: `${journal.wording.plan} ends before ${formatFork(ahead.fork)} starts at ${describeMoment(ahead)}, so no block under it was rehearsed`,
    fix: "Wait past it to have it judged",
  });
}

/** What the checker knows of the genesis, and the plan's blocks did not show. */
export async function reportGenesisFindings(
  { node, journal, head, chronicle }: Stage,
  { steps }: Plan,
  prospects: Prospects | undefined,
): Promise<void> {
  if (prospects === undefined) return;
  const severity = steps.some(({ kind }) => kind === "call") ? "error" : "warning";
  for (const handicap of await prospects.handicaps()) journal.findings.push({ ...handicap, severity });
  if (chronicle.isHalted) return;
  const hasCode = async (address: Address): Promise<boolean> => {
    await head.state.remote?.load(address);
    return head.state.account(address).code.bytes.length > 0;
  };
  journal.findings.push(...(await prospects.haltsAhead({ rules: node.chain.rules, head, hasCode })));
}
