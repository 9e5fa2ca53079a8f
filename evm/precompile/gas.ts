/** What a precompile pays for. It pays the same under every fork of the chain that it runs on. */
export interface GasSchedule {
  /** Once for each call. */
  readonly call: number;
  /** Each 32 bytes of calldata, rounded up, the selector included. */
  readonly calldataWord: number;
  /** A read of a slot that the transaction has not yet touched. */
  readonly coldRead: number;
  readonly warmRead: number;
  /** Every write. The next three are added to it. */
  readonly write: number;
  readonly coldWrite: number;
  /** The transaction's first change to a slot that was zero. */
  readonly newSlot: number;
  /** The transaction's first change to any other slot. */
  readonly changedSlot: number;
  /** Refunded for zeroing a slot that was not zero when the transaction began. */
  readonly clearRefund: number;
  /** Refunded for zeroing a slot that the same transaction had filled. */
  readonly undoNewSlotRefund: number;
  /** Refunded for giving any other slot its first value back. */
  readonly undoChangeRefund: number;
  readonly log: number;
  readonly logTopic: number;
  readonly logByte: number;
}

/** What SLOAD, SSTORE, LOG and CALLDATACOPY have cost since London (EIP-2929 and EIP-3529). */
export const ETHEREUM_GAS: GasSchedule = {
  call: 0,
  calldataWord: 3,
  coldRead: 2100,
  warmRead: 100,
  write: 100,
  coldWrite: 2100,
  newSlot: 19_900,
  changedSlot: 2800,
  clearRefund: 4800,
  undoNewSlotRefund: 19_900,
  undoChangeRefund: 2800,
  log: 375,
  logTopic: 375,
  logByte: 8,
};

export interface Write {
  /** The slot's value when the transaction began. */
  readonly original: bigint;
  readonly current: bigint;
  readonly next: bigint;
  readonly isWarm: boolean;
}

export function writeCost(gas: GasSchedule, { original, current, next, isWarm }: Write): number {
  const access = gas.write + (isWarm ? 0 : gas.coldWrite);
  if (next === current || current !== original) return access;
  return access + (original === 0n ? gas.newSlot : gas.changedSlot);
}

/** The change to the refund counter, by the rules of EIP-2200. */
export function writeRefund(gas: GasSchedule, { original, current, next }: Write): number {
  if (next === current) return 0;
  if (original === 0n) return next === 0n ? gas.undoNewSlotRefund : 0;
  return (
    (next === 0n ? gas.clearRefund : 0) -
    (current === 0n ? gas.clearRefund : 0) +
    (next === original ? gas.undoChangeRefund : 0)
  );
}
