import type { RestartRisk } from "../../consensus/restart";
import type { BftHeader } from "../../consensus/seals";
import type { BlockWithValidators } from "../copy/rounds";
import type { ChainRules } from "./chain-rules";
import type { NextSet } from "./next-set";
import type { NodeReading } from "./watched-node";

/** What the node that is believed shows. */
export interface ChainEvidence {
  readonly leader: NodeReading;
  readonly head: BftHeader;
  /** Newest first. */
  readonly steps: readonly BlockWithValidators[];
  readonly set: NextSet;
  readonly rules: ChainRules;
  readonly nowSeconds: number;
  /** Whether newer blocks are known to exist than any node that answers has. */
  readonly isOutOfDate: boolean;
  /** What quorate's own node says of itself. It makes a block only when one is wanted, so age says nothing there. */
  readonly isSimulatorLive: boolean | undefined;
  /** Why no GoQuorum node should be restarted now. */
  readonly restartRisk?: RestartRisk | undefined;
}
