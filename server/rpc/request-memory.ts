import { ALLOWANCE_BYTES } from "./reply-memory";

/** The memory of all requests that are arriving or are not yet answered, on every port of a node. */
export class RequestMemory {
  private usedBytes = 0;
  private readonly held = new WeakMap<object, number>();

  constructor(private readonly limitBytes: number) {}

  /** A connection has taken so many bytes, or given them back. */
  count(connection: object, bytes: number): void {
    this.usedBytes += bytes;
    this.held.set(connection, (this.held.get(connection) ?? 0) + bytes);
  }

  /**
   * Whether a request may go on arriving, of which so many bytes have been counted. One that is larger than the memory
   * may while the others hold under half of it.
   */
  hasRoom(connection: object, arrivedBytes: number): boolean {
    if ((this.held.get(connection) ?? 0) <= ALLOWANCE_BYTES) return true;
    return this.usedBytes - arrivedBytes + Math.min(arrivedBytes, this.limitBytes / 2) <= this.limitBytes;
  }
}
