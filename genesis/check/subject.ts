import type { Address } from "../../base/address";
import { type Fork, forkAt } from "../../consensus/forks";
import type { GoQuorumConfig } from "../../consensus/goquorum";
import type { JsonPath } from "../../input/json";
import type { GenesisReading } from "../read/genesis";

/** A genesis under examination. Each check adds to its `faults`. */
export interface Subject extends GenesisReading {
  /** The clock, in seconds since 1970. */
  readonly now: number;
  /** Whether the nodes are known to have a `min-gas-price` above 0. */
  readonly nodesCharge?: boolean | undefined;
  /** Present exactly when the file is judged as GoQuorum's. */
  readonly goQuorum?: GoQuorumConfig | undefined;
}

/** When block 1 would be made if the chain started now. */
export function startTime({ genesis, now }: Subject): number {
  return Math.max(genesis.header.timestamp, now);
}

/** The rules that the chain starts under. */
export function startingFork(subject: Subject): Fork {
  return forkAt(subject.genesis.config.forks, { number: 0, timestamp: startTime(subject) });
}

export function accountPath({ accountKeys }: Subject, address: Address): JsonPath {
  return ["alloc", accountKeys.get(address) ?? address];
}
