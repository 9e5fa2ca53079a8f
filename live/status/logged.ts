/** A chain's status by its nodes' logs, where no node answers. */
import { formatNumber } from "../../base/count";
import { errorFinding, type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { haltIn, type LoggedCause, type LoggedHalt } from "../../input/besu-log/halt";
import type { NodeLog } from "../../input/besu-log/node-log";
import { CAUSES, failingContractWarning } from "../../rehearsal/recovery/causes";
import { formatDuration, sentences } from "../../rehearsal/words";
import type { ChainStatus, LogSummary, Stall } from "./report";

export const STALL_CAUSES: Readonly<Record<LoggedCause, Stall["cause"]>> = {
  contract: "validator-set",
  transition: "validator-set",
  forks: "forks",
  "rounds-apart": "rounds-apart",
  "no-quorum": "no-quorum",
};

/** @param unanswered What the nodes came to. */
export function statusByLogs(logs: readonly NodeLog[], unanswered: ChainStatus): ChainStatus {
  const halt = haltIn(logs);
  const { cause, round, scheduleDifference, validators = [], heard } = halt;
  const suspects = cause === "no-quorum" && heard ? validators.filter((one) => !heard.includes(one)) : [];
  return {
    ...unanswered,
    verdict: cause ? "stalled" : "unknown",
    nodesAgree: scheduleDifference === undefined,
    stall: cause && { cause: STALL_CAUSES[cause], suspects, round },
    logs: logs.map(summariseLog),
    findings: [
      ...describeHalt(halt),
      ...(scheduleDifference ? [errorFinding("FORKS_DIFFER", scheduleDifference)] : []),
      ...describeFailedStarts(logs),
      ...unanswered.findings,
    ],
  };
}

export function summariseLog({ name, address, head, round, endsAt, complaints }: NodeLog): LogSummary {
  const time = head?.timestamp ?? head?.loggedAt;
  return {
    ...{ name, address, complaints },
    head: head && { number: head.number, time: time === undefined ? undefined : Math.floor(time) },
    round: round?.number,
    endsAt: Math.floor(endsAt),
  };
}

export function describeFailedStarts(logs: readonly NodeLog[]): Finding[] {
  return logs.flatMap(({ name, failedStart }) =>
    failedStart ? warning("NODE_EXITED", { problem: `Its last start failed: ${failedStart}` }, name) : [],
  );
}

function describeHalt({ head, cause, evidence, silentSeconds, heard }: LoggedHalt): Finding[] {
  if (cause === undefined) {
    const problem = "The logs show no halt, but cannot tell whether the chain goes on now";
    return [warning("NO_CURRENT_NODE", { problem, fix: `Ask a node with ${option("rpc")}` })];
  }
  const block = head ? `block ${formatNumber(head.number)}` : "the last one";
  const problem = sentences(
    `No block has followed ${block}${silentSeconds ? ` in the ${formatDuration(silentSeconds)} that the logs go on` : ""}.`,
    `${CAUSES[cause].problem}${evidence ? `: ${evidence}` : ""}.`,
    cause === "no-quorum" && heard ? `Only these have been heard from: ${formatList(heard)}.` : undefined,
  );
  const code = STALL_CAUSES[cause] === "validator-set" ? "VALIDATOR_SET_UNUSABLE" : "CHAIN_STALLED";
  return [
    errorFinding(code, { problem, fix: CAUSES[cause].fix }),
    // With an empty list, which logs no complaint, a node does start.
    ...(cause === "contract" && evidence ? [failingContractWarning()] : []),
  ];
}
