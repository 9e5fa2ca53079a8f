/** Polls a running chain, logs what changes, and feeds the operations service from the last poll. */
import { setTimeout as sleep } from "node:timers/promises";

import { messageOf } from "../base/errors";
import { type Finding, formatFinding } from "../base/findings";
import { named, nameOf } from "../base/names";
import type { NodeSource } from "../live/node-source";
import type { ChainStatus } from "../live/status/report";
import { DEFAULT_TIMEOUT_SECONDS } from "../live/status/watched-node";
import { ChainWatcher, type StatusOptions } from "../live/status/watcher";
import type { Logger, Logging } from "./logging/logging";
import { type ChainReading, watchChain } from "./operations/chain-watch";
import { type Metrics, NAME_LABELS, nameLabels } from "./operations/metrics";
import { rpcMetrics } from "./operations/rpc-metrics";
import type { Operations } from "./operations/service";

export interface MonitorOptions extends StatusOptions {
  readonly intervalSeconds: number;
  readonly logging: Logging;
  readonly operations: Pick<Operations, "health" | "metrics">;
}

export interface Monitor {
  /** Rejects if the chain is not one that can be judged, such as that of another genesis. Nodes may be away. */
  poll(): Promise<void>;
  /** Polls after each interval, whatever goes wrong, until `signal` aborts. */
  run(signal: AbortSignal): Promise<void>;
}

/** A poll is stale once this many could have followed it, each waiting for a node that hangs. */
const POLLS_UNTIL_STALE = 3;
const LEVELS = { error: "error", warning: "warn", note: "info" } as const;

export async function createMonitor(
  nodes: NodeSource | readonly NodeSource[],
  options: MonitorOptions,
): Promise<Monitor> {
  const {
    intervalSeconds,
    logging,
    operations,
    now = Date.now,
    timeoutSeconds = DEFAULT_TIMEOUT_SECONDS,
  } = options;
  const pollLog = logging.logger("monitor.poll");
  const rpcLog = logging.logger("rpc.client");
  const staleSeconds = POLLS_UNTIL_STALE * (intervalSeconds + timeoutSeconds);
  let last: { status: ChainStatus; at: number } | undefined;
  let failure: string | undefined;

  function current(): ChainStatus | string {
    if (failure !== undefined) return `The last poll failed. ${failure}`;
    if (last === undefined) return "The first poll has not finished.";
    const ageSeconds = Math.round((now() - last.at) / 1000);
    return ageSeconds > staleSeconds ? `The last poll was ${ageSeconds} s ago.` : last.status;
  }

  const watch = watchChain(operations, () => readingOf(current()), nameOf);
  exportNodes(operations.metrics, current);
  exportGasLimit(operations.metrics, current);
  const recordRequest = rpcMetrics(operations.metrics);
  const watcher = await ChainWatcher.create(nodes, {
    ...options,
    onRequest(method, seconds, hasFailed) {
      recordRequest(method, seconds, hasFailed);
      rpcLog.debug(hasFailed ? "Call failed" : "Call", { method, milliseconds: Math.round(seconds * 1000) });
    },
    onBlock: ({ proposer, missed }, changesSet) =>
      watch.countBlock({ proposer, missed: missed.map(({ validator }) => validator), changesSet }),
  });

  async function poll(): Promise<void> {
    const status = await watcher.poll();
    pollLog.debug("Polled", { verdict: status.verdict, head: status.chain?.head.number });
    logChanges(logging.logger("monitor.chain"), last?.status, status);
    last = { status, at: now() };
    failure = undefined;
  }

  async function run(signal: AbortSignal): Promise<void> {
    while (await sleep(intervalSeconds * 1000, true, { signal }).catch(() => false)) {
      await poll().catch((error: unknown) => {
        if (failure !== messageOf(error)) pollLog.error("A poll failed; will keep trying", { error });
        failure = messageOf(error);
      });
    }
  }
  return { poll, run };
}

/** @param status Or why there is none. */
function readingOf(status: ChainStatus | string): ChainReading {
  if (typeof status === "string")
    return { state: undefined, faults: { rpc: status, blocks: status, quorum: status, validators: status } };
  const { chain, validators, verdict, stall, findings } = status;
  const reason = (...codes: string[]): string | undefined =>
    findings
      .filter(({ code }) => codes.includes(code))
      .map(formatFinding)
      .join(" ") || undefined;
  if (chain === undefined) {
    const unknown = "Not known while no node answers.";
    return {
      state: undefined,
      faults: { rpc: reason("NODE_UNREACHABLE"), blocks: unknown, quorum: unknown },
    };
  }
  const { head, quorum, validatorCount, failuresTolerated } = chain;
  const offline = validators
    .filter(({ status }) => status !== "online" && status !== "unknown")
    .map(({ address }) => address);
  const missing = stall?.suspects.length ? stall.suspects : offline;
  return {
    state: {
      ...{ head, quorum, validatorCount, failuresTolerated, offline },
      validators: validators.map(({ address }) => address),
      isStalled: verdict === "stalled",
    },
    faults: {
      blocks: reason(
        "CHAIN_STALLED",
        "STALL_ADVICE",
        "CHAIN_NOT_STARTED",
        "VALIDATOR_SET_UNUSABLE",
        "NO_CURRENT_NODE",
      ),
      quorum:
        failuresTolerated < 0
          ? `At most ${Math.max(0, quorum + failuresTolerated)} of ${validatorCount} validators take part, and a block needs ${quorum}.${missing.length > 0 ? ` Likely missing: ${missing.map(named).join(", ")}.` : ""}`
          : undefined,
      validators: reason(
        "VALIDATOR_SET_UNUSABLE",
        "VALIDATORS_DIFFER",
        "CHAIN_FORKED",
        "OTHER_CHAIN",
        "FORKS_DIFFER",
      ),
    },
  };
}

function exportNodes(metrics: Metrics, current: () => ChainStatus | string): void {
  const each = { subsystem: "node", labels: ["node", ...NAME_LABELS] } as const;
  const up = metrics.gauge({ ...each, name: "up", help: "1 while the node answers." });
  const agrees = metrics.gauge({
    ...each,
    name: "agrees",
    help: "0 if it has another chain, other validators or other forks.",
  });
  const inSync = metrics.gauge({ ...each, name: "in_sync", help: "0 if it lacks the newest blocks." });
  const head = metrics.gauge({ ...each, name: "head_number", help: "Number of its newest block." });
  const peers = metrics.gauge({ ...each, name: "peers", help: "Peers that it is connected to." });
  metrics.beforeReading(() => {
    for (const gauge of [up, agrees, inSync, head, peers]) gauge.reset();
    const status = current();
    for (const node of typeof status === "string" ? [] : status.nodes) {
      const labels = { node: node.name, ...nameLabels(nameOf(node.address ?? node.name)) };
      up.set(labels, Number(node.state !== "unreachable"));
      if (node.head === undefined) continue;
      agrees.set(labels, Number(node.state !== "disagrees"));
      inSync.set(labels, Number(node.state !== "behind"));
      head.set(labels, node.head.number);
      if (node.peers !== undefined) peers.set(labels, node.peers);
    }
  });
}

function exportGasLimit(metrics: Metrics, current: () => ChainStatus | string): void {
  const limit = metrics.gauge({
    subsystem: "chain",
    name: "gas_limit",
    help: "Gas limit of the newest block.",
  });
  const left = metrics.gauge({
    subsystem: "chain",
    name: "gas_limit_time_left_seconds",
    help: "Until the gas limit is too low for the chain to work, while this validator lowers it.",
    labels: ["validator", ...NAME_LABELS],
  });
  metrics.beforeReading(() => {
    const status = current();
    const { chain, gasDrift } = typeof status === "string" ? {} : status;
    if (chain) limit.set(chain.gasLimit);
    else limit.remove();
    left.reset();
    for (const validator of gasDrift?.validators ?? [])
      left.set({ validator, ...nameLabels(nameOf(validator)) }, gasDrift?.secondsLeft ?? 0);
  });
}

/** Each finding is logged when it appears and when it clears, and not at every poll between. */
function logChanges(log: Logger, before: ChainStatus | undefined, after: ChainStatus): void {
  const { verdict, chain, findings } = after;
  if (verdict !== before?.verdict) {
    const level = verdict === "healthy" ? "info" : verdict === "stalled" ? "error" : "warn";
    log[level](verdict === "unknown" ? "The chain's state is unknown" : `The chain is ${verdict}`, {
      head: chain?.head.number,
      validators: chain?.validatorCount,
      failuresTolerated: chain?.failuresTolerated,
    });
  }
  const earlier = before?.findings ?? [];
  const notIn = (others: readonly Finding[]) => (finding: Finding) =>
    !others.some(({ code, path }) => code === finding.code && path === finding.path);
  for (const finding of findings.filter(notIn(earlier)))
    log[LEVELS[finding.severity]](formatFinding(finding), { code: finding.code });
  // With no node to ask, a finding is out of sight and not over.
  for (const { code, path, severity } of chain ? earlier.filter(notIn(findings)) : [])
    if (severity !== "note")
      log.info("Cleared", { code, subject: path || undefined, name: nameOf(path)?.name });

  if (before?.chain === undefined || chain === undefined) return;
  const [old, current] = [before, after].map(({ validators }) =>
    validators.map(({ address }) => address),
  ) as [string[], string[]];
  const joined = current.filter((address) => !old.includes(address));
  const left = old.filter((address) => !current.includes(address));
  if (joined.length + left.length === 0) return;
  const names = [...joined, ...left].filter(nameOf).map(named);
  const fields = { head: chain.head.number, joined, left, names: names.length > 0 ? names : undefined };
  log.info("The validator set changed", fields);
}
