/** What `quorate status --json` prints, and the monitor learns from each poll. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { ExtraDataFormat } from "../../consensus/extra-data";
import type { GasDrift } from "../../rehearsal/gas-drift";
import type { SecondsRange } from "../../simulator/consensus/wait-range";

export interface ChainStatus {
  /** "unknown" if no node that answers is up to date. */
  readonly verdict: "healthy" | "degraded" | "stalled" | "unknown";
  /** False if they are on different chains, name different validators or follow different forks. To lag is not to disagree. */
  readonly nodesAgree: boolean;
  readonly nodes: readonly NodeStatus[];
  /** Absent if no node answers. */
  readonly chain?: ChainSummary | undefined;
  /** Those of the next block, ascending. */
  readonly validators: readonly ValidatorStatus[];
  readonly stall?: Stall | undefined;
  /** Present while the gas limit is falling towards where the chain stops working. */
  readonly gasDrift?: GasDrift | undefined;
  /** One for each node in the log files that were given. */
  readonly logs?: readonly LogSummary[] | undefined;
  readonly findings: readonly Finding[];
}

/** Times are in seconds since 1970. */
export interface LogSummary {
  readonly name: string;
  readonly address?: Address | undefined;
  /** Its last block. The time is the block's own if the log has that, and otherwise when it was logged. */
  readonly head?: { readonly number: number; readonly time?: number | undefined } | undefined;
  /** Of the next block. Besu logs none below 2. */
  readonly round?: number | undefined;
  readonly endsAt: number;
  /** What it has complained of since that block. */
  readonly complaints: readonly string[];
}

export interface NodeStatus {
  /** The scheme, host and port: the rest of a URL may be secret. */
  readonly name: string;
  readonly state: "in-sync" | "behind" | "disagrees" | "unreachable";
  readonly client?: string | undefined;
  /** The address of its node key, if it has told. */
  readonly address?: Address | undefined;
  readonly head?: { readonly number: number; readonly hash: Hex; readonly timestamp: number } | undefined;
  readonly peers?: number | undefined;
  readonly isSyncing?: boolean | undefined;
}

export interface ChainSummary {
  readonly chainId: number;
  readonly client: "besu" | "goquorum";
  readonly engine: ExtraDataFormat;
  readonly mode: "contract" | "header";
  readonly head: {
    readonly number: number;
    readonly hash: Hex;
    readonly timestamp: number;
    readonly round: number;
    readonly ageSeconds: number;
  };
  /** Of the head. */
  readonly gasLimit: number;
  /** Whether it is waiting out an empty-block period. */
  readonly isIdle: boolean;
  readonly validatorCount: number;
  readonly quorum: number;
  /** How many more validators may fail. Below zero, how many at least must come back. */
  readonly failuresTolerated: number;
  readonly settingsFrom: "genesis" | "headers";
  readonly blockPeriodSeconds: number;
  readonly requestTimeoutSeconds: number;
  /** 0 is off, or not known. */
  readonly emptyBlockPeriodSeconds: number;
  /** How many of the newest blocks the figures below, and each validator's, are taken from. */
  readonly blocksWatched: number;
  readonly averageBlockSeconds?: number | undefined;
}

export interface ValidatorStatus {
  readonly address: Address;
  /**
   * By its newest sign: a proposal or a seal, or a missed turn. A missing seal is no sign. If its node is watched,
   * "absent" takes the place of "offline" while that answers, and "unreachable" that of the others while it does not.
   */
  readonly status: "online" | "offline" | "unknown" | "absent" | "unreachable";
  readonly blocksProposed: number;
  readonly lastProposedBlock?: number | undefined;
  readonly turnsMissed: number;
  /** How long the chain waited for those turns to run out. */
  readonly secondsLost: number;
}

export interface Stall {
  /**
   * "no-quorum" covers validators that are cut off, and any cause that the nodes given cannot tell from it.
   * "unexplained" is a stall in which a quorum is known to be up, and nothing shows what else is wrong.
   */
  readonly cause: "no-quorum" | "validator-set" | "never-started" | "forks" | "rounds-apart" | "unexplained";
  /** The fewest validators whose absence explains it, the likeliest first. No block shows who failed last. */
  readonly suspects: readonly Address[];
  /** The round that validators which ran throughout have reached. This and the rest are absent if the set is unusable. */
  readonly round?: number;
  readonly roundEndsInSeconds?: number;
  /** Until the next block, if the suspects took part from now and the rest ran on. Absent if it would never come. */
  readonly waitSeconds?: number | undefined;
  /** The same if they are started now, which takes a while, and if all validators are restarted with them. */
  readonly waitRangeSeconds?: {
    readonly withoutRestart: SecondsRange | undefined;
    readonly withRestart: SecondsRange | undefined;
  };
  readonly isRestartQuicker?: boolean;
}
