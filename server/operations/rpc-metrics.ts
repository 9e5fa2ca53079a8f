import type { Metrics } from "./metrics";

/** @param method One that is known: a name that a client made up would start a series of its own. */
export type RecordRequest = (method: string, seconds: number, hasFailed: boolean) => void;

/** For the JSON-RPC requests that this process serves (`node`) or sends (`monitor`). */
export function rpcMetrics(metrics: Metrics): RecordRequest {
  const byMethod = { subsystem: "rpc", labels: ["method"] } as const;
  const duration = metrics.timer({
    ...byMethod,
    name: "request_duration_seconds",
    help: "Time that JSON-RPC requests took.",
  });
  const errors = metrics.counter({
    ...byMethod,
    name: "errors_total",
    help: "JSON-RPC requests that failed.",
  });
  return (method, seconds, hasFailed) => {
    duration.observe({ method }, seconds);
    errors.inc({ method }, Number(hasFailed));
  };
}
