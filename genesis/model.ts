/** A genesis file as Besu understands it: every spelling resolved and every default filled in. */
import type { Address } from "../base/address";
import type { ForkSchedule } from "../consensus/forks";
import type { Header } from "../consensus/header";
import type { BftConfig } from "../consensus/settings";
import type { SystemContracts } from "../evm/system-calls";

export interface Genesis {
  readonly config: ChainConfig;
  /** Block 0 with the fields of its fork. The state root follows from `alloc`. */
  readonly header: Omit<Header, "stateRoot">;
  readonly alloc: ReadonlyMap<Address, GenesisAccount>;
}

export interface GenesisAccount {
  readonly balance: bigint;
  readonly nonce: bigint;
  readonly code: Uint8Array;
  /** Slot to value, without the zero values. */
  readonly storage: ReadonlyMap<bigint, bigint>;
}

export interface ChainConfig {
  readonly chainId: bigint;
  readonly forks: ForkSchedule;
  /** What makes block 1. "migration" is an IBFT chain that hands over to QBFT at `startblock`. */
  readonly engine: "qbft" | "ibft2" | "migration" | "ethash" | "clique" | "ibft1" | "none";
  /** Present exactly when the file is Besu's and `engine` is "qbft" or "ibft2". */
  readonly bft: BftConfig | undefined;
  /** From `zeroBaseFee` and `fixedBaseFee`; otherwise EIP-1559 moves it. */
  readonly baseFee: "market" | "zero" | "fixed";
  /** The file's `baseFeePerGas`, else 1 gwei: where the base fee starts if London comes after block 0. */
  readonly initialBaseFeeWei: bigint;
  readonly contractSizeLimitBytes: number;
  readonly evmStackSize: number;
  readonly ecCurve: "secp256k1" | "secp256r1";
  /** Present if Besu calls the system contracts in every block, from Cancun on. It takes all three addresses. */
  readonly systemContracts?: SystemContracts;
}
