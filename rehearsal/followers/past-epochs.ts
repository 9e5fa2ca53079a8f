/** Who signs now on a chain that was copied in mid-life follows from what its nodes read as the last epochs ended. */
import { hasCode } from "../../base/errors";
import { type Epoch, firstEpoch, nextEpoch, readingBlockOf } from "../../consensus/epochs";
import type { WorldState } from "../../evm/world-state";
import type { ConfigState } from "../../sets/validator-config/state";

/** The state after a block from before a copied chain's first. */
export type StateAfter = (block: number) => Promise<WorldState>;

/** Under V1 a reading reaches the signers three epochs on, and under V2 sooner. */
const EPOCHS_IN_FLIGHT = 3;

export interface PastEpochs {
  /** As it is if every ceremony succeeded. */
  readonly epoch: Epoch;
  /** Oldest first. */
  readonly readings: readonly ConfigState[];
  /** If not, the oldest state that could be read stands for those before it. */
  readonly isComplete: boolean;
}

export async function replayEpochs(
  { number, length }: { readonly number: number; readonly length: number },
  present: ConfigState,
  readAfter: (block: number) => Promise<ConfigState>,
): Promise<PastEpochs> {
  /** Epoch -1 stands for the genesis. */
  async function readingOf(epoch: number): Promise<ConfigState> {
    const reading = await readAfter(readingBlockOf(epoch, length, present.version));
    if (reading.version === present.version) return reading;
    return readAfter(readingBlockOf(epoch, length, reading.version));
  }

  const wanted = Math.min(EPOCHS_IN_FLIGHT, number + 1);
  const readings: ConfigState[] = [];
  try {
    while (readings.length < wanted) readings.unshift(await readingOf(number - 1 - readings.length));
  } catch (error) {
    // The node has dropped that state, or the contract is younger.
    if (!hasCode(error, "STATE_UNAVAILABLE", "CONTRACT_NOT_FOUND")) throw error;
  }
  const [oldest = present, ...later] = readings;
  const start = { ...firstEpoch(oldest.activeKeys, oldest.version), number: number - later.length };
  const epoch = later.reduce((before, reading) => nextEpoch(before, reading), start);
  return { epoch, readings, isComplete: readings.length === wanted };
}
