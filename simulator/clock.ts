/** The chain's time: a real clock, or the caller's, plus however far the chain has run or travelled ahead of it. */
export class ChainClock {
  private offsetSeconds = 0;

  /** @param milliseconds Since the Unix epoch, as `Date.now` gives them. */
  constructor(private readonly milliseconds: () => number) {}

  get nowSeconds(): number {
    return Math.floor(this.milliseconds() / 1000) + this.offsetSeconds;
  }

  setTo(seconds: number): void {
    this.offsetSeconds = seconds - Math.floor(this.milliseconds() / 1000);
  }

  /** Moves forward, and returns how far the chain's time is now from the clock's. */
  advance(seconds: number): number {
    return (this.offsetSeconds += seconds);
  }

  /** Blocks that come faster than their period run ahead of the clock. Time then goes on from the newest. */
  catchUpTo(timestamp: number): void {
    if (timestamp > this.nowSeconds) this.setTo(timestamp);
  }
}
