/** What Besu's Prometheus page adds to its JSON-RPC. */
import { text as textOf } from "node:stream/consumers";

import { InputError, isOutOfResources } from "../../base/errors";
import { sendRequest } from "../../base/http";
import { INPUT_LIMITS } from "../../base/limits";
import type { Facts } from "./facts";

export function parseMetricsUrl(text: string): URL {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (url === undefined || !["http:", "https:"].includes(url.protocol)) {
    const problem = "The URL of a node's metrics must start with http:// or https://";
    throw new InputError("RPC_URL_INVALID", { problem, fix: "Give one like http://127.0.0.1:9545/metrics" });
  }
  if (url.pathname === "/") url.pathname = "/metrics";
  return url;
}

/** Metrics only add to what a node tells, so a page that cannot be read gives no facts. */
export async function fetchMetrics(url: URL, timeoutSeconds: number): Promise<Facts> {
  try {
    const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    const { status, body } = await sendRequest(url, { signal, maxBytes: INPUT_LIMITS.replyBytes });
    const text = await textOf(body);
    return status === 200 ? readMetrics(text) : {};
  } catch (error) {
    if (isOutOfResources(error)) throw error;
    return {};
  }
}

export function readMetrics(text: string): Facts {
  const gauge = (name: string): number | undefined => {
    const value = Number(new RegExp(`^${name}(?:\\{[^}]*\\})? (\\S+)`, "m").exec(text)?.[1]);
    return value >= 0 && Number.isFinite(value) ? Math.ceil(value) : undefined;
  };
  const [height, best] = [gauge("ethereum_blockchain_height"), gauge("ethereum_best_known_block_number")];
  const price = gauge("ethereum_min_gas_price");
  return {
    peerCount: gauge("ethereum_peer_count"),
    peerLimit: gauge("ethereum_peer_limit"),
    minGasPrice: Number.isSafeInteger(price) ? String(price) : undefined,
    startedAt: gauge("process_start_time_seconds"),
    isSyncing: height === undefined || best === undefined ? undefined : best > height + 2,
  };
}
