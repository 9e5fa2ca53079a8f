import type { Machine } from "../evm/machine";

/** What one request may ask of a simulator that several clients share. */
export interface MethodLimits {
  /** The most gas that a call or an estimate gets. */
  readonly callGas: number;
  /** From the first block of `eth_getLogs` to its last. */
  readonly logRangeBlocks: number;
  readonly logsPerReply: number;
  /** A batch ends once its replies are this large, and so does a range of logs once their data is. */
  readonly replyBytes: number;
  readonly filters: number;
  /** A filter that is not polled for this long is removed. */
  readonly filterIdleSeconds: number;
  readonly poolTransactions: number;
  readonly poolBytes: number;
  /** How far a waiting transaction's nonce may lie ahead of its sender's. */
  readonly nonceGap: number;
}

/** What a server adds to the simulator. In a test's own process there is nobody to share with, and no host. */
export interface Host {
  readonly limits: MethodLimits;
  /** Runs after each piece of work, before its reply or its notifications leave. If it throws, they never do. */
  endOfTurn(): Promise<void>;
  /** Whether the running work has had the process for long enough. */
  isTurnOver(): boolean;
  /**
   * Runs code that changes nothing.
   * @param stepAside Given if other requests may run before this one ends.
   */
  runCall(run: Parameters<Machine["run"]>, stepAside?: () => Promise<void>): ReturnType<Machine["run"]>;
}

export const NO_LIMITS: MethodLimits = {
  callGas: Infinity,
  logRangeBlocks: Infinity,
  logsPerReply: Infinity,
  replyBytes: Infinity,
  filters: Infinity,
  filterIdleSeconds: Infinity,
  poolTransactions: Infinity,
  poolBytes: Infinity,
  nonceGap: Infinity,
};
