/** What a recorded block says of itself. */
import type { Address } from "../../base/address";
import type { BftExtraData } from "../../consensus/extra-data";
import { decodeAnyExtraData } from "../../consensus/extra-data-formats";
import type { RehearsedBlock } from "../../rehearsal/history";
import type { RecordedBlock, RecordedSet, Recording } from "../recording";

export interface RealBlock extends RehearsedBlock {
  readonly vote: BftExtraData["vote"];
}

/** In contract mode, its validators are the contract's answer after its parent. */
export function realBlockOf(
  { blocks, validators }: Pick<Recording, "blocks" | "validators">,
  number: number,
): RealBlock {
  const { hash, miner: proposer, timestamp, extraData } = blocks[number] as RecordedBlock;
  const { round, vote, validators: listed } = decodeAnyExtraData(extraData) as BftExtraData;
  const set = listed.length > 0 ? listed : (membersOf(validators[number - 1]) ?? []);
  return { number, hash, timestamp: Number(timestamp), round, proposer, validators: set, vote };
}

/** Ascending, unless Besu gave an error in their place. */
export function membersOf(set: RecordedSet | undefined): Address[] | undefined {
  return set === undefined || "error" in set ? undefined : set.toSorted();
}
