/** What comes of a rehearsal. Times are Unix seconds, and steps count from 1. */
import type { Address } from "../base/address";
import type { Finding } from "../base/findings";
import type { Hex } from "../base/hex";
import type { Epoch, ValidatorConfigVersion } from "../consensus/epochs";
import type { History } from "./history";
import type { PlanStep, Verdict } from "./plan/plan";

export interface Rehearsal {
  /**
   * "halts" if no further block can be made when the plan ends. "degraded" if one can, but a block needed a round
   * above 0, one more failure would stop the chain, or the validators' genesis files differ. Otherwise "safe".
   */
  readonly verdict: Verdict;
  /** Why, in an operator's words. */
  readonly reason: string;
  /** The step that `reason` names first. */
  readonly causeStep: number | undefined;
  /** Whether no finding is an error: the chain goes on, and every call and expectation came out as planned. */
  readonly passed: boolean;
  readonly findings: readonly Finding[];
  readonly title: string | undefined;
  /** What to call an address. They are the user's text: escape them for wherever they are shown. */
  readonly labels: Readonly<Record<Address, string>>;
  readonly steps: readonly StepOutcome[];
  /** The head before the plan, and the time at which the plan began. */
  readonly start: Checkpoint;
  /** The head after the plan, and the time at which the plan ended. */
  readonly end: Checkpoint;
  /** The set for the next block, ascending. */
  readonly validators: readonly Address[];
  readonly quorum: number;
  /** How many more of `validators` may fail. Below zero, how many must come back. */
  readonly margin: number;
  /** These two are there if they were judged. */
  readonly registry: RegistryOutcome | undefined;
  readonly validatorConfig: ValidatorConfigOutcome | undefined;
  readonly history: History;
}

export interface Checkpoint {
  readonly number: number;
  /** The simulator's own. Only the one that a rehearsal starts from is sure to be a real chain's too. */
  readonly hash: Hex;
  readonly time: number;
}

export interface StepOutcome {
  readonly number: number;
  readonly kind: PlanStep["kind"];
  /** What the step says: "offline North and East". */
  readonly action: string;
  readonly note: string | undefined;
  /** "stalled" is a `mine` or `wait` that ended on a halted chain, or a call that no block took. */
  readonly status: "done" | "stalled" | "failed";
  /** Why it failed or stalled, or what else there is to know. */
  readonly detail: string | undefined;
  /** The first block that was made during it, or that would have been. */
  readonly firstBlock: number;
  readonly blockCount: number;
  readonly highestRound: number;
  readonly startedAt: number;
  readonly endedAt: number;
  /** These are as they stood after it. */
  readonly validatorCount: number;
  readonly quorum: number;
  readonly margin: number;
  readonly isHalted: boolean;
}

/** A ConsensusRegistry when the plan ends. A validator goes by its owner's address. */
export interface RegistryOutcome {
  readonly address: Address;
  /** As the contract returns it, with any members that nodes skip. */
  readonly committee: readonly RegistrySeat[];
  readonly pending: { readonly committee: readonly RegistrySeat[]; readonly fromBlock: number } | undefined;
  /** Of the members that nodes accept. */
  readonly totalWeight: number;
  readonly quorumWeight: number;
  /** How many more members may fail, if the heaviest or the last leaders do. */
  readonly margin: number;
  /** The next view. Nodes that reject the committee have no leader for it. */
  readonly view: number;
  readonly leader: Address | undefined;
}

export interface RegistrySeat {
  readonly address: Address;
  readonly weight: number;
  readonly leader: boolean;
  readonly publicKey: Hex;
}

/** Validator Config's epoch for the next block. */
export interface ValidatorConfigOutcome extends Pick<Epoch, "ceremony" | "networkKeySince"> {
  readonly version: ValidatorConfigVersion;
  readonly epochLength: number;
  readonly epoch: number;
  readonly signers: readonly Address[];
  readonly players: readonly Address[];
  readonly quorum: number;
  readonly margin: number;
}
