import { InputError, quote } from "../../base/errors";
import type { MethodLimits } from "../../simulator/hosting";

/** What keeps one client from holding up the others. */
export interface NodeLimits extends MethodLimits {
  /** An HTTP body or a WebSocket message. */
  readonly requestBytes: number;
  readonly batchRequests: number;
  readonly jsonDepth: number;
  /** Of addresses, topics, storage keys, percentiles or validators in one parameter. */
  readonly listItems: number;
  readonly connections: number;
  /** Unanswered requests on one connection. */
  readonly pendingRequests: number;
  /** On one connection. */
  readonly subscriptions: number;
  /** What may pile up for a WebSocket client that does not read. */
  readonly unreadBytes: number;
  /** The same for all clients together, over HTTP too. A third of the heap's limit, if that is less. */
  readonly totalUnreadBytes: number;
  /** For one call or one transaction, not counting pauses. */
  readonly evmSeconds: number;
  /** For one call to MODEXP, BLAKE2 or a curve operation, which cannot be paused. */
  readonly precompileGas: number;
  /** Calls that take turns because each is too long for one. */
  readonly longCalls: number;
}

const MEBIBYTE = 2 ** 20;

const DEFAULT_LIMITS: NodeLimits = {
  requestBytes: 5 * MEBIBYTE,
  batchRequests: 1024,
  jsonDepth: 64,
  listItems: 1024,
  replyBytes: 32 * MEBIBYTE,
  connections: 512,
  pendingRequests: 256,
  subscriptions: 1024,
  unreadBytes: 32 * MEBIBYTE,
  totalUnreadBytes: 256 * MEBIBYTE,
  evmSeconds: 10,
  precompileGas: 3_000_000,
  longCalls: 64,
  callGas: 100_000_000,
  logRangeBlocks: 100_000,
  logsPerReply: 50_000,
  filters: 4096,
  filterIdleSeconds: 600,
  poolTransactions: 8192,
  poolBytes: 32 * MEBIBYTE,
  nonceGap: 4096,
};

/** Where Besu's defaults differ. */
const BESU_LIMITS: Partial<NodeLimits> = {
  requestBytes: 128 * MEBIBYTE,
  logRangeBlocks: 5000,
  filters: 1000,
  filterIdleSeconds: 120,
  nonceGap: 200,
};

export function resolveLimits(given: Partial<NodeLimits>, isBesu: boolean): NodeLimits {
  const chosen = Object.entries<number | undefined>(given).filter(([, value]) => value !== undefined);
  for (const [name, value = 0] of chosen) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const names = Object.keys(DEFAULT_LIMITS).join(", ");
      throw new InputError("BAD_OPTION", {
        problem: `There is no limit named ${quote(name)}`,
        fix: `Choose from ${names}`,
      });
    }
    const isWhole = Number.isInteger(value) || value === Infinity || name.endsWith("Seconds");
    if (!(value > 0 && isWhole))
      throw new InputError("BAD_OPTION", {
        problem: `limits.${name} must be a whole number above 0, or Infinity`,
      });
  }
  return { ...DEFAULT_LIMITS, ...(isBesu && BESU_LIMITS), ...Object.fromEntries(chosen) };
}
