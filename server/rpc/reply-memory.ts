/**
 * The memory of all replies that clients have not yet read, on every port of a node. Half of it is for answers that
 * can wait. The rest is for what cannot be made again: notifications, a filter's changes, the result of a write.
 */
import { getHeapStatistics } from "node:v8";

/** So much is always there for a connection, so that others' large replies keep no small one waiting. */
export const ALLOWANCE_BYTES = 64 * 1024;
/** Replies wait for as long as room is being made. They are refused once none has been made for this long. */
const PATIENCE_MILLISECONDS = 3000;
const PAUSE_MILLISECONDS = 100;

/** What a reply needs: its bytes, and how much of the memory may be in use with them. */
export interface Need {
  readonly bytes: number;
  readonly ceiling: number;
}

interface Waiter {
  readonly share: ReplyShare;
  readonly need: Need;
  readonly settle: (hasRoom: boolean) => void;
}

export class ReplyMemory {
  readonly limitBytes: number;
  private usedBytes = 0;
  /** Those that are past their allowance, in the order in which they got there. */
  private readonly large = new Set<ReplyShare>();
  private waiters: Waiter[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(limitBytes: number) {
    this.limitBytes = Math.min(limitBytes, Math.floor(getHeapStatistics().heap_size_limit / 3));
  }

  /** @param drop Ends the connection. */
  shareFor(drop: () => void): ReplyShare {
    return new ReplyShare(this, drop);
  }

  /** A reply that is larger than the memory goes out once little else is waiting to be read. */
  fits(share: ReplyShare, { bytes, ceiling }: Need): boolean {
    if (bytes > 0 && share.heldBytes + bytes <= ALLOWANCE_BYTES) return true;
    const most = ceiling * this.limitBytes;
    return this.usedBytes + Math.min(bytes, most / 2) <= most;
  }

  /** Resolves to whether there is room. If so, the bytes have been taken. */
  wait(share: ReplyShare, need: Need): Promise<boolean> {
    return new Promise((settle) => {
      this.waiters.push({ share, need, settle });
      if (this.waiters.length === 1) this.restartPatience();
    });
  }

  /** A share has taken so many bytes, or given them back. */
  count(share: ReplyShare, bytes: number): void {
    this.usedBytes += bytes;
    if (share.heldBytes > ALLOWANCE_BYTES) this.large.add(share);
    else this.large.delete(share);
    if (bytes < 0 && this.waiters.length > 0) this.admit();
    for (const oldest of bytes > 0 ? this.large : []) {
      if (this.usedBytes <= this.limitBytes) break;
      if (oldest !== share) oldest.evict();
    }
  }

  private admit(): void {
    for (const waiter of [...this.waiters]) {
      const { share, need, settle } = waiter;
      if (!share.isClosed && !this.fits(share, need)) continue;
      // Taking may evict another, whose bytes let in waiters that this loop has yet to reach.
      if (!this.waiters.includes(waiter)) continue;
      this.waiters = this.waiters.filter((other) => other !== waiter);
      this.restartPatience();
      share.take(need.bytes);
      settle(!share.isClosed);
    }
  }

  /** It counts in short pauses, so that time which goes into making other replies is not blamed on the readers. */
  private restartPatience(): void {
    clearInterval(this.timer);
    if (this.waiters.length === 0) return;
    let pausesLeft = PATIENCE_MILLISECONDS / PAUSE_MILLISECONDS;
    this.timer = setInterval(() => {
      if (--pausesLeft > 0) return;
      clearInterval(this.timer);
      for (const { settle } of this.waiters.splice(0)) settle(false);
    }, PAUSE_MILLISECONDS).unref();
  }
}

/** What one connection holds. */
export class ReplyShare {
  heldBytes = 0;
  isClosed = false;

  constructor(
    private readonly memory: ReplyMemory,
    private readonly drop: () => void,
  ) {}

  get isLarge(): boolean {
    return this.heldBytes > ALLOWANCE_BYTES;
  }

  /** Takes the bytes if there is room for them now. */
  tryTake(need: Need): boolean {
    const fits = this.memory.fits(this, need);
    if (fits) this.take(need.bytes);
    return fits;
  }

  /** Resolves to whether room came in time. If so, the bytes have been taken. */
  async takeInTurn(need: Need): Promise<boolean> {
    return this.tryTake(need) || this.memory.wait(this, need);
  }

  /** Takes the bytes in any case. Past the limit, the clients that have been behind for longest are dropped. */
  take(bytes: number): void {
    if (this.isClosed) return;
    this.heldBytes += bytes;
    this.memory.count(this, bytes);
  }

  giveBack(bytes: number): void {
    this.take(-bytes);
  }

  close(): void {
    const { heldBytes, isClosed } = this;
    if (isClosed) return;
    this.isClosed = true;
    this.heldBytes = 0;
    this.memory.count(this, -heldBytes);
  }

  evict(): void {
    this.close();
    this.drop();
  }
}

/** A long text leaves the heap while it waits for its reader. */
export function offHeap(text: string): string | Buffer {
  return text.length > ALLOWANCE_BYTES ? Buffer.from(text) : text;
}
