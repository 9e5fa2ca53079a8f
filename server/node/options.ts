import type { GenesisOptions } from "../../genesis/build/options";
import type { GenesisSource } from "../../genesis/source";
import type { SimulatorOptions } from "../../simulator/simulator";
import type { BesuOptions } from "../as-besu/dialect";
import type { Logging } from "../logging/logging";
import type { Operations } from "../operations/service";
import type { AuthenticationOptions } from "../rpc/authentication";
import type { NodeLimits } from "./limits";

export interface NodeOptions extends Omit<SimulatorOptions, "clock" | "genesis"> {
  /** A genesis, the path of its file, or a network's folder or Compose file, whose keys and names are used too. */
  readonly genesis?: GenesisSource;
  /** Changes to the default chain. Not with `genesis`. */
  readonly chain?: Pick<
    GenesisOptions,
    "chainId" | "fork" | "gasLimit" | "blockPeriodSeconds" | "baseFeeWei"
  > & {
    /** Of each account. Default: 10,000 ether. */
    readonly balanceWei?: bigint;
  };
  /** Default: 127.0.0.1. */
  readonly host?: string;
  /** For HTTP and WebSocket alike. 0 picks a free one. Default: 8545. */
  readonly port?: number;
  /**
   * When blocks are made: "auto", one for each transaction; "period", when the validators agree on one; "manual",
   * on `evm_mine`; or every so many seconds. Default: "auto", and "period" with `besu`.
   */
  readonly mining?: "auto" | "period" | "manual" | number;
  /** Where to keep the chain. */
  readonly stateFolder?: string;
  /** If `stateFolder` is damaged, go on from its last whole block. What is left out is set aside, not deleted. */
  readonly salvage?: boolean;
  /** Without `stateFolder`: keep the state of the head and of this many blocks before it. `true` is 0. Default: of all. */
  readonly pruneHistory?: boolean | number;
  /** Answer as Besu does, and no more. */
  readonly besu?: boolean | BesuOptions;
  /** The namespaces to serve, in any letter case. Default: all, and with `besu` ETH, NET and WEB3. */
  readonly httpApis?: readonly string[];
  /** Default: as `httpApis`. */
  readonly wsApis?: readonly string[];
  /** The names that requests may have as their Host, or "*". */
  readonly hostAllowlist?: readonly string[];
  /** The web pages that may send requests, or "*". */
  readonly corsOrigins?: readonly string[];
  readonly authentication?: AuthenticationOptions;
  readonly limits?: Partial<NodeLimits>;
  /** Default: nothing is logged. */
  readonly logging?: Logging;
  /** Gets the chain's metrics and health checks. */
  readonly operations?: Pick<Operations, "metrics" | "health">;
  /** Told how far loading `stateFolder` has come. */
  readonly onProgress?: (done: number, total: number) => void;
}
