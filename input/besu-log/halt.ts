/** What the logs of one node or more come to: where the chain stands, and why no block follows. */
import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { named } from "../../base/names";
import type { Words } from "../../base/words";
import type { LoggedBlock, NodeLog } from "./node-log";

export type LoggedCause = "contract" | "transition" | "forks" | "rounds-apart" | "no-quorum";

export interface LoggedHalt {
  readonly head: LoggedBlock | undefined;
  /** Absent unless the logs show that the chain has stopped. */
  readonly cause: LoggedCause | undefined;
  /** The line that shows the cause, and whose it is. */
  readonly evidence: string | undefined;
  readonly round: number | undefined;
  /** From the head to the last line. */
  readonly silentSeconds: number | undefined;
  /** The set for the next block, or the last that there was, if a log has a change of it. */
  readonly validators: readonly Address[] | undefined;
  /** The validators that have asked for a new round since the head. Absent if no log lists them. */
  readonly heard: readonly Address[] | undefined;
  /** Two nodes that were started with different forks or transitions. */
  readonly scheduleDifference: Words | undefined;
}

/** The more telling come first. */
const COMPLAINTS: readonly (readonly [LoggedCause, RegExp])[] = [
  ["contract", /validator smart contract/],
  ["transition", /Incorrect validators|Validators in extra data expected to be empty/],
  ["forks", /State Root does not match|(receipts root|gas used) mismatch|requestsHash|[Ww]ithdrawals/],
];
/** A log that ends sooner after its last block may only have caught a slow one. */
const LEAST_SILENCE_SECONDS = 45;
const MOST_QUOTED = 160;

export function haltIn(all: readonly NodeLog[]): LoggedHalt {
  const head = newestBlockIn(all);
  // A log without blocks may be the later part of another, or an earlier one.
  const logs = all.filter((log) =>
    log.head ? log.head.number === head?.number : log.endsAt >= (head?.loggedAt ?? 0),
  );
  const endsAt = Math.max(...logs.map((log) => log.endsAt));
  const since = head?.timestamp ?? head?.loggedAt;
  const silentSeconds = since === undefined ? undefined : Math.max(0, Math.floor(endsAt - since));
  const rounds = logs.flatMap(({ round }) => round?.number ?? []);
  const round = rounds.length > 0 ? Math.max(...rounds) : undefined;
  const change = logs.findLast((log) => log.validators)?.validators;
  const lists = logs.flatMap(({ heard }) => heard ?? []);
  const heard = [...new Set(lists.flatMap((list) => Object.keys(list.rounds) as Address[]))];

  const [complained, evidence] = complaintIn(logs) ?? [];
  // Besu logs only as a round begins, so that round is part of the silence.
  const roundEndsAt = Math.max(...logs.map((log) => log.round?.endsAt ?? 0));
  const isSilent = round !== undefined && roundEndsAt - (since ?? 0) >= LEAST_SILENCE_SECONDS;
  const isApart = lists.some(({ quorum, isApart }) => isApart && heard.length >= quorum);
  let cause: LoggedCause | undefined;
  if (complained === "contract" || change?.now.length === 0) cause = "contract";
  else if (isSilent) cause = complained ?? (isApart ? "rounds-apart" : "no-quorum");
  return {
    ...{ head, cause, round, silentSeconds },
    evidence: cause === complained ? evidence : undefined,
    validators: change && (change.now.length > 0 ? change.now : change.before),
    heard: lists.length > 0 ? heard : undefined,
    scheduleDifference: compareSchedules(all),
  };
}

/** Of the same block, the account that tells its time best. */
function newestBlockIn(logs: readonly NodeLog[]): LoggedBlock | undefined {
  const worthOf = ({ timestamp, parentLoggedAt, loggedAt }: LoggedBlock): number =>
    timestamp ? 3 : parentLoggedAt ? 2 : loggedAt ? 1 : 0;
  return logs
    .flatMap(({ head }) => head ?? [])
    .sort(
      (a, b) => b.number - a.number || worthOf(b) - worthOf(a) || (a.loggedAt ?? 0) - (b.loggedAt ?? 0),
    )[0];
}

function complaintIn(logs: readonly NodeLog[]): [LoggedCause, string] | undefined {
  for (const [cause, pattern] of COMPLAINTS) {
    for (const { name, complaints } of logs) {
      const line = complaints.findLast((complaint) => pattern.test(complaint));
      // Without the hash before it and the Java around it.
      const gist = line?.replace(/^.*(Optional\[(?!.*ValidationResult)|Exception: )|\]$/g, "");
      if (gist !== undefined) return [cause, `${name} has ${quote(gist, MOST_QUOTED)}`];
    }
  }
  return undefined;
}

function compareSchedules(logs: readonly NodeLog[]): Words | undefined {
  // Of several files of one node, the last counts.
  const latest = new Map(
    logs
      .toSorted((a, b) => a.endsAt - b.endsAt)
      .flatMap(({ address, schedule }) => (address && schedule ? [[address, schedule] as const] : [])),
  );
  const [first, ...others] = latest;
  const other = others.find(([, schedule]) => schedule !== first?.[1]);
  if (!first || !other) return undefined;
  return {
    problem: `By their logs, ${named(first[0])} was started with the forks and transitions [${first[1]}], and ${named(other[0])} with [${other[1]}]`,
    fix: "Give every node the same genesis file, and restart those that had another",
  };
}
