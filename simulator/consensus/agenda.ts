/** Things to do on a virtual clock, in order of time and then of arrival. */
export class Agenda {
  /** Latest first. Few times are distinct, since most validators act in the same instant. */
  private readonly times: number[] = [];
  private readonly tasks = new Map<number, (() => void)[]>();

  constructor(public now: number) {}

  get nextTime(): number {
    return this.times.at(-1) ?? Infinity;
  }

  add(at: number, task: () => void): void {
    const waiting = this.tasks.get(at);
    if (waiting) {
      waiting.push(task);
    } else {
      this.tasks.set(at, [task]);
      this.times.splice(this.times.findLastIndex((time) => time > at) + 1, 0, at);
    }
  }

  /** Moves to the next time, and does everything due then, including what that adds for the same instant. */
  runNext(): void {
    this.now = this.nextTime;
    for (const task of this.tasks.get(this.now) ?? []) task();
    this.tasks.delete(this.now);
    this.times.pop();
  }
}
