interface Waiter {
  /** Whether its work changes nothing, and needs nothing that running work may be using. */
  readonly isRead: boolean;
  /** Lets the work start. It calls `release` when it is done. */
  readonly admit: (release: () => Promise<void>) => void;
}

/** Gives work the chain to itself, one piece at a time and in the order asked. */
export class RequestQueue {
  private waiters: Waiter[] = [];
  private isTaken = false;
  private isLent = false;

  /** @param endOfTurn Runs each time that work finishes or steps aside, before anybody hears of it. */
  constructor(private readonly endOfTurn: () => Promise<void>) {}

  async run<Result>(work: () => Result | Promise<Result>, isRead = false): Promise<Result> {
    const release = await this.acquire(isRead);
    try {
      return await work();
    } finally {
      await release();
    }
  }

  /** For the work that is running: lets all that is waiting go first. The chain may have changed afterwards. */
  async stepAside(): Promise<void> {
    if (this.isLent) return;
    try {
      await this.release();
    } finally {
      await this.acquire(false);
    }
  }

  /** For work that is running and cannot step aside: lets only the waiting reads go first. */
  async lendToReads(): Promise<void> {
    const reads = this.waiters.filter(({ isRead }) => isRead);
    this.waiters = this.waiters.filter(({ isRead }) => !isRead);
    this.isLent = true;
    for (const { admit } of reads) {
      await new Promise<void>((done) =>
        admit(() => {
          done();
          return Promise.resolve();
        }),
      );
    }
    this.isLent = false;
  }

  private acquire(isRead: boolean): Promise<() => Promise<void>> {
    if (this.isTaken) return new Promise((admit) => this.waiters.push({ isRead, admit }));
    this.isTaken = true;
    return Promise.resolve(this.release);
  }

  private readonly release = async (): Promise<void> => {
    try {
      await this.endOfTurn();
    } finally {
      const next = this.waiters.shift();
      this.isTaken = next !== undefined;
      next?.admit(this.release);
    }
  };
}
