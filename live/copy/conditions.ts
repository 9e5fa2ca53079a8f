/** Puts the copy's validators in the condition that the real ones seem to be in. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { nextIfLive, nextSet } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import { strandedAmong } from "../../simulator/restart";
import { deadlinesFor } from "../deadlines";
import type { Presence } from "./presence";

/**
 * @param nowSeconds The real time, if no block has followed the pinned one.
 * @param usualPauseSeconds How long the chain is known to go without a block when all is well. None, if the
 * node has itself said that the chain is halted.
 * @returns Whether the chain has stalled, and what was assumed.
 */
export async function imposeConditions(
  node: SimulatorNode,
  presence: readonly Presence[],
  nowSeconds: number | undefined,
  usualPauseSeconds: number | undefined,
): Promise<{ isStalled: boolean; findings: Finding[] }> {
  const withStatus = (wanted: Presence["status"]): Address[] =>
    presence.filter(({ status }) => status === wanted).map(({ address }) => address);
  const offline = withStatus("offline");
  const set = await nextSet(node);
  const setOffline = (validators: readonly Address[]): void => {
    const stranded = new Set(strandedAmong(node.chain, set, validators, (one) => !offline.includes(one)));
    const conditions = { ...node.network.conditions, offline: new Set(validators), stranded };
    node.assumeNetwork({ conditions });
  };
  setOffline(offline);
  const findings = presence.flatMap(({ address, status, block = 0 }) =>
    status === "offline"
      ? warning("VALIDATOR_OFFLINE", {
          problem: `${named(address)} is taken to be offline: it missed its turn in block ${block}, and has sealed nothing since`,
        })
      : [],
  );

  const deadline =
    usualPauseSeconds === undefined ? -Infinity : await latestLikelyTime(node, usualPauseSeconds);
  if (nowSeconds === undefined || nowSeconds <= deadline) {
    return { isStalled: false, findings: [...findings, ...describeUnknown(withStatus("unknown"))] };
  }

  // The stall proves that there is no quorum. The suspects are those that have been silent for longest.
  const suspects = presence
    .filter(({ status }) => status !== "offline")
    .sort((a, b) => (a.block ?? -1) - (b.block ?? -1));
  const guessed: Address[] = [];
  for (const { address } of suspects) {
    if (!(await nextIfLive(node))) break;
    guessed.push(address);
    setOffline([...offline, ...guessed]);
  }
  const { head } = node.chain;
  // A genesis timestamp says nothing about when the nodes were started.
  const openedAt = head.number === 0 ? nowSeconds : node.planner.opensAfter(head);
  node.startRoundsAt(openedAt);
  node.clock.setTo(nowSeconds);
  const age =
    head.number === 0
      ? "has no block after block 0"
      : `has made no block for ${nowSeconds - head.timestamp} s`;
  findings.push(
    warning("CHAIN_STALLED", {
      problem: `The chain ${age}, so it is taken to be stalled, with its round timers running`,
      fix: "If this node is only cut off or still syncing, use another",
    }),
  );
  if (guessed.length > 0) {
    const words = {
      problem: `No block shows who has failed since. ${formatList(guessed)}, silent for longest, ${guessed.length === 1 ? "is" : "are"} taken to be offline`,
      fix: "If you know better, start the plan with offline and online steps",
    };
    findings.push(warning("OFFLINE_GUESSED", words));
  }
  const unknown = withStatus("unknown").filter((address) => !guessed.includes(address));
  return { isStalled: true, findings: [...findings, ...describeUnknown(unknown)] };
}

/** When the next block is overdue beyond doubt, allowing for the turns of those known to be offline. */
async function latestLikelyTime(node: SimulatorNode, usualPauseSeconds: number): Promise<number> {
  const { chain, planner } = node;
  const { head } = chain;
  const { round = 0, finalAt = head.timestamp + planner.periodAfter(head) } =
    (await nextIfLive(node))?.decision ?? {};
  const quietUntil =
    head.timestamp + Math.max(usualPauseSeconds, chain.rules.toBuild(head).emptyPeriodSeconds);
  return deadlinesFor(Math.max(finalAt, quietUntil), round, chain.rules.engineAt(head.number + 1)).overdueAt;
}

function describeUnknown(validators: readonly Address[]): Finding[] {
  const unknown = validators.filter((address) => address !== ZERO_ADDRESS);
  if (unknown.length === 0) return [];
  const words = {
    problem: `Nothing shows whether ${formatList(unknown)} ${unknown.length === 1 ? "is" : "are"} up: no turn has come yet, and no seal. The copy assumes so`,
    fix: "Add an offline step to see the other case",
  };
  return [warning("VALIDATOR_UNKNOWN", words)];
}
