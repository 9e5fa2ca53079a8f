/** Lists of whole numbers below 2^48 in the log, for the indexes. */
import { Cache } from "./cache";
import type { RecordLog } from "./record-log";

export const NUMBER_BYTES = 6;

const CACHE_HALF_BYTES = 2 ** 19;

export class Pages {
  private readonly cache = new Cache<number, Buffer>(CACHE_HALF_BYTES);

  constructor(private readonly log: RecordLog) {}

  write(numbers: readonly number[]): number {
    const page = Buffer.allocUnsafe(numbers.length * NUMBER_BYTES);
    numbers.forEach((number, index) => page.writeUIntBE(number, index * NUMBER_BYTES, NUMBER_BYTES));
    return this.log.append(page);
  }

  read(position: number): Buffer {
    const cached = this.cache.get(position);
    if (cached) return cached;
    const page = Buffer.from(this.log.read(position));
    return this.cache.set(position, page, page.length);
  }
}

export function countIn(page: Buffer): number {
  return page.length / NUMBER_BYTES;
}

export function numberIn(page: Buffer, index: number): number {
  return page.readUIntBE(index * NUMBER_BYTES, NUMBER_BYTES);
}
