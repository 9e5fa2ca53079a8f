import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Log } from "../execution";
import type { Frame } from "./frame";
import { type GasSchedule, writeCost, writeRefund } from "./gas";

/** Unwinds a handler whose call is over. */
export class Revert extends Error {
  constructor(readonly output: Hex) {
    super("The call reverted.");
  }
}

/** Like {@link Revert}, but the call loses all of its gas and returns nothing. */
export class Halt extends Error {}

/**
 * The gas, logs and storage traffic of one call. The first failure is final and storage is used in the order asked,
 * so a handler that catches too much, or forgets an `await`, still ends as the EVM would have it.
 */
export class Meter {
  gasUsed = 0n;
  refund = 0n;
  readonly logs: Log[] = [];
  private failure: { readonly error: unknown } | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly frame: Frame,
    private readonly gas: GasSchedule,
  ) {}

  fail(error: unknown): never {
    this.failure ??= { error };
    throw this.failure.error;
  }

  charge(amount: bigint | number): void {
    this.assertRunning();
    this.gasUsed += BigInt(amount);
    if (this.gasUsed > this.frame.gasLimit) this.fail(new Halt("out of gas"));
  }

  log(log: Log): void {
    const byteCount = (log.data.length - 2) / 2;
    this.charge(this.gas.log + log.topics.length * this.gas.logTopic + byteCount * this.gas.logByte);
    this.logs.push(log);
  }

  async read(address: Address, slot: bigint): Promise<bigint> {
    this.assertRunning();
    const { slots } = this.frame;
    this.charge(slots.warm(address, slot) ? this.gas.warmRead : this.gas.coldRead);
    return slots.get(address, slot);
  }

  async write(address: Address, slot: bigint, next: bigint): Promise<void> {
    const { slots } = this.frame;
    const [original, current] = [await slots.getOriginal(address, slot), await slots.get(address, slot)];
    this.assertRunning();
    const write = { original, current, next, isWarm: slots.warm(address, slot) };
    this.charge(writeCost(this.gas, write));
    this.refund += BigInt(writeRefund(this.gas, write));
    await slots.set(address, slot, next);
  }

  /** Runs `work` once all that was asked for before it is done. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => {
      this.assertRunning();
      return work();
    });
    this.queue = result.catch((error: unknown) => (this.failure ??= { error }));
    return result;
  }

  /** Waits for `handling` and for all the work that it started. Nothing can touch the state afterwards. */
  async finish<Result>(handling: Promise<Result>): Promise<Result> {
    await handling.catch((error: unknown) => (this.failure ??= { error }));
    for (let awaited; awaited !== this.queue;) await (awaited = this.queue);
    this.assertRunning();
    this.failure = { error: new Error("A precompile's call was used after its handler had returned.") };
    return handling;
  }

  private assertRunning(): void {
    if (this.failure) throw this.failure.error;
  }
}
