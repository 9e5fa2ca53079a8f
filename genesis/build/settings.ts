import type { Address } from "../../base/address";
import type { Fork } from "../../consensus/forks";
import type { BftEngine } from "../../consensus/settings";
import type { Member } from "../../sets/allowlist/members";
import type { AllocJson } from "../../sets/predeploy";
import type { PredeploySettings } from "./predeploys";

/** No charge; EIP-1559's moving base fee (before London, a plain gas price); or the proposer's `min-gas-price`. */
export type FeePolicy = "free" | "market" | "fixed";

/** The options once they are checked, with every default filled in. */
export interface GenesisSettings extends PredeploySettings {
  /** With `consortiumValidators`, its validators, each as its own account. */
  readonly members: readonly Member[];
  readonly chainId: number;
  readonly fork: Fork;
  readonly engine: BftEngine;
  /** Absent in header mode. */
  readonly contractAddress: Address | undefined;
  readonly blockPeriodSeconds: number;
  readonly requestTimeoutSeconds: number;
  readonly epochLength: number;
  readonly gasLimit: bigint;
  readonly timestamp: number;
  readonly fees: FeePolicy;
  /** Block 0's. Absent before London. */
  readonly baseFeeWei: bigint | undefined;
  readonly blockRewardWei: bigint;
  readonly fundedAccounts: ReadonlyMap<Address, bigint>;
  readonly alloc: ReadonlyMap<Address, AllocJson>;
}

export function allowlistAddressOf({
  contractAddress,
  consortiumValidators,
}: GenesisSettings): Address | undefined {
  return consortiumValidators ? undefined : contractAddress;
}
