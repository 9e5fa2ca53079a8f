import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { BlockPosition } from "../../consensus/forks";
import type { SecondsRange } from "../../simulator/consensus/wait-range";
import type { Amendment } from "./amendments";

/** From the mildest to the most drastic. The last three before "none" need a new genesis. */
export type Remedy =
  | "not-halted"
  | "restart"
  | "reconnect"
  | "bring-back"
  | "same-genesis"
  | "withdraw-transition"
  | "switch-contract"
  | "override"
  | "none";

export interface Recovery {
  readonly remedy: Remedy;
  /** What is wrong, in an operator's words. */
  readonly diagnosis: string;
  /** What to do, in order. */
  readonly steps: readonly string[];
  readonly head: BlockPosition;
  /** The set that the next block waits for. Empty if the contract gives none. */
  readonly validators: readonly Address[];
  /** Validators that are offline, of which `needed` must run again. */
  readonly bringBack: { readonly needed: number; readonly from: readonly Address[] } | undefined;
  /** Seconds from now to the next block, if nodes that come back now took part at once. Absent where it never comes. */
  readonly waitSeconds: {
    readonly withoutRestart: number | undefined;
    readonly withRestart: number | undefined;
  };
  /** The same for real nodes, which take a while to start. Expect this one. */
  readonly waitRangeSeconds: {
    readonly withoutRestart: SecondsRange | undefined;
    readonly withRestart: SecondsRange | undefined;
  };
  /** The genesis to restart with, if the remedy needs one and it can be made. Nothing has been written. */
  readonly genesis: Omit<Amendment, "findings"> | undefined;
  /** What followed the remedy in the simulator. Absent if nothing that was tried made a block. */
  readonly rehearsal: RehearsedRemedy | undefined;
  readonly findings: readonly Finding[];
}

export interface RehearsedRemedy {
  readonly blocks: readonly {
    readonly number: number;
    readonly timestamp: number;
    readonly round: number;
    readonly proposer: Address;
  }[];
  /** After those blocks. */
  readonly validators: readonly Address[];
  /** How many more of them may fail. */
  readonly margin: number;
}
