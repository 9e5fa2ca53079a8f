import { QuorateError } from "./errors";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

let holders = 0;
let held: NodeJS.Signals | undefined;

/**
 * Holds Ctrl-C back while `work` has something half-written on the disk. `work` calls `stopIfInterrupted` before it
 * publishes, and tidies up when that throws; the signal then ends the process as it would have. A second one ends it
 * at once. A program that handles the signal itself is left to do so.
 *
 * Nothing listens at other times, because a listener cannot run while the thread is busy, and the default can.
 */
export async function holdingSignals<Result>(
  work: (stopIfInterrupted: () => void) => Promise<Result>,
): Promise<Result> {
  if (holders++ === 0) for (const signal of SIGNALS) process.prependListener(signal, hold);
  try {
    return await work(stopIfInterrupted);
  } finally {
    if (--holders === 0) release();
  }
}

function hold(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  held = signal;
  stopListening();
}

function stopIfInterrupted(): void {
  if (held !== undefined)
    throw new QuorateError("INTERRUPTED", { problem: `Stopped by ${held}`, fix: "Run it again" });
}

function release(): void {
  const signal = held;
  held = undefined;
  stopListening();
  if (signal !== undefined) process.kill(process.pid, signal);
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, hold);
}
