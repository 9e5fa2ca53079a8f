/** How long real nodes take, for the estimates that long waits show. */
import { availableParallelism } from "node:os";

/** Told several times a second what a run on Besu is waiting for, and how far it has come. */
export type OnBesuProgress = (activity: string, doneSeconds: number, totalSeconds: number) => void;

/** A node needs a core for about 6 s to start. */
export function startingSeconds(nodeCount: number): number {
  return nodeCount === 0 ? 0 : 4 + Math.ceil(6 * Math.max(1, nodeCount / availableParallelism()));
}

/** The parts of a run in turn, each with an estimate. One that overruns holds the bar still. */
export class Pace {
  private readonly total: number;
  private done = 0;
  private current = { activity: "", seconds: 0, since: 0 };

  constructor(
    estimates: readonly number[],
    private readonly onProgress: OnBesuProgress | undefined,
  ) {
    // The last second is for the end alone.
    this.total = estimates.reduce((sum, seconds) => sum + seconds, 1);
  }

  begin(activity: string, seconds: number): void {
    this.done += this.current.seconds;
    this.current = { activity, seconds, since: performance.now() };
  }

  readonly report = (): void => {
    const { activity, seconds, since } = this.current;
    const done = this.done + Math.min(seconds, (performance.now() - since) / 1000);
    this.onProgress?.(activity, Math.min(done, this.total - 1), this.total);
  };

  end(): void {
    this.onProgress?.("", this.total, this.total);
  }
}
