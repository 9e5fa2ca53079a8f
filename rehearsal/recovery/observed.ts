/** What nodes and their logs show of a halt. One copy of the chain cannot: it takes every node to be like its own. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { sentenceOf, type Words } from "../../base/words";
import type { LoggedHalt } from "../../input/besu-log/halt";
import type { LoggedBlock } from "../../input/besu-log/node-log";
import type { TimeWindow } from "./amendments";
import { CAUSES } from "./causes";
import type { HeadDescription } from "./described";
import type { Recovery } from "./recovery";

export interface Observed {
  /** Validators whose nodes answer. */
  readonly up: readonly Address[];
  /** Those that are missing, or are taken to be. */
  readonly missing: readonly Address[];
  /** Too few validators can be counted on, although the next block is not yet overdue. */
  readonly mayHaveStopped?: boolean;
  /** What stops a chain that has its quorum. "genesis" is something in the nodes' file that ours may lack. */
  readonly cause?:
    { readonly kind: "forks" | "genesis" | "unexplained"; readonly problem: string } | undefined;
  readonly findings: readonly Finding[];
}

export interface LoggedDescription extends HeadDescription {
  readonly stalledSeconds?: number | undefined;
  /** Present if the head's timestamp is only when it was logged. */
  readonly window?: TimeWindow | undefined;
  readonly isHeadTimeExact: boolean;
}

/** Fills in what the caller has not said. */
export function describedByLogs(
  logged: LoggedHalt | undefined,
  given: Omit<LoggedDescription, "isHeadTimeExact">,
): LoggedDescription {
  const { head, stalledSeconds, current, isContractBroken } = given;
  const isHeadTimeExact = head === undefined || head.timestamp !== undefined;
  if (logged === undefined) return { head, stalledSeconds, current, isContractBroken, isHeadTimeExact };
  const number = head?.number ?? logged.head?.number;
  if (number === undefined) {
    const fix = `Add the log from before the halt, or give ${option("head")}`;
    throw new InputError("BAD_USAGE", {
      problem: "The logs have no block, so they do not show where the chain stopped",
      fix,
    });
  }
  if (number < (logged.head?.number ?? 0)) {
    const problem = `The logs go on to block ${logged.head?.number}, which is after ${option("head")}`;
    throw new InputError("BAD_USAGE", { problem, fix: "Leave that out" });
  }
  const block = logged.head?.number === number ? logged.head : undefined;
  const exact = head?.timestamp ?? block?.timestamp;
  const window = exact === undefined && block ? windowOf(block) : undefined;
  const loggedAt = block?.loggedAt === undefined ? undefined : Math.floor(block.loggedAt);
  return {
    head: { number, timestamp: exact ?? loggedAt },
    stalledSeconds: stalledSeconds ?? (logged.cause && logged.silentSeconds),
    current: current ?? logged.validators,
    isContractBroken: isContractBroken ?? (number > 0 && logged.cause === "contract" ? true : undefined),
    window,
    isHeadTimeExact: (exact ?? window) !== undefined,
  };
}

/** A block is stamped after its parent has come, and Besu refuses one that is over a second ahead of its clock. */
function windowOf({ loggedAt, parentLoggedAt }: LoggedBlock): TimeWindow | undefined {
  if (loggedAt === undefined || parentLoggedAt === undefined) return undefined;
  const [before, at] = [Math.floor(parentLoggedAt), Math.floor(loggedAt)];
  return before < at ? { earliest: before + 1, latest: at + 1 } : undefined;
}

/** @param validators Those of the next block. */
export function observedInLogs(logged: LoggedHalt, validators: readonly Address[]): Observed {
  const { head, cause, evidence, heard, round, scheduleDifference } = logged;
  const told = cause && sentenceOf({ problem: `${CAUSES[cause].problem}${evidence ? `: ${evidence}` : ""}` });
  const unheard = validators.filter((one) => heard && !heard.includes(one));
  const kinds = { forks: "forks", transition: "genesis", "no-quorum": "unexplained" } as const;
  const kind =
    cause === undefined || cause === "contract" || cause === "rounds-apart" ? undefined : kinds[cause];
  const found: Words = {
    problem: `By the logs, the last block is ${formatNumber(head?.number ?? 0)}${round ? `, and the next has reached round ${round}` : ""}. ${told ?? "They show no halt."}`,
    fix: "Check that no other node has a later block",
  };
  return {
    up: [],
    missing: cause === "no-quorum" || cause === "rounds-apart" ? unheard : [],
    cause: kind && told ? { kind, problem: told } : undefined,
    findings: [
      ...(head ? [note("HEAD_FROM_LOG", found)] : []),
      ...(scheduleDifference ? [warning("FORKS_DIFFER", scheduleDifference)] : []),
    ],
  };
}

export function estimateWarning(headNumber: number): Finding {
  return warning("HEAD_FROM_LOG", {
    problem:
      "The logs show only when the last block came, so the transition is dated to suit each timestamp that it is likely to have",
    fix: `If the nodes make no block with it, run this again with ${option("head", `${headNumber}@TIME`)}`,
  });
}

/** The copy goes by the blocks, which do not yet show who has just gone. */
export function tooEarlyToTell(recovery: Recovery): Recovery {
  const step = `Ask again in a minute, or name those that are down with ${option("offline")}.`;
  const diagnosis =
    "The chain may have stopped: too few validators can be counted on, but the next block is not yet overdue.";
  return { ...recovery, remedy: "none", diagnosis, steps: [step] };
}

/** A node that is killed logs nothing more, so a quiet log must not pass for a chain that goes on. */
export function withoutVerdict(recovery: Recovery): Recovery {
  const step = `Give a later log or another node's, ask a node with ${option("rpc")}, or name those that are down with ${option("offline")}.`;
  const diagnosis = "The logs show no halt, but cannot tell whether the chain goes on now.";
  return { ...recovery, remedy: "none", diagnosis, steps: [step] };
}
