/** Something that Besu did otherwise than the simulator. */
export interface Difference {
  /**
   * "timing" if it follows from the seconds that real nodes take to start, connect or answer, and the rules are the
   * same. "real" if the simulator has it wrong.
   */
  readonly kind: "timing" | "real";
  readonly subject:
    "verdict" | "halt" | "blocks" | "validators" | "proposer" | "round" | "vote" | "content" | "remedy";
  /** The block of Besu's chain at which it shows. */
  readonly block: number | undefined;
  readonly message: string;
}

export function isReal({ kind }: Difference): boolean {
  return kind === "real";
}

export const BELIEVE_BESU = "Where the two differ, Besu is the one to believe.";
