import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { CommitteeMember, LeaderSelection } from "../../consensus/committee";
import type { ContractView } from "../view";

export interface Seat extends CommitteeMember {
  /** Of its owner. A plan calls the validator by it. */
  readonly address: Address;
}

export interface Committee {
  readonly seats: readonly Seat[];
  readonly leaderSelection: LeaderSelection;
}

export interface RegistryState {
  readonly current: Committee;
  readonly pending: Committee | undefined;
  /** What a commit would hold now. */
  readonly draft: Committee;
  /** From which the newest commit is current. */
  readonly commitBlock: number;
}

interface SeatTuple {
  readonly leader: boolean;
  readonly weight: bigint;
  readonly pubKey: readonly Hex[];
  readonly proofOfPossession: readonly Hex[];
}
type RecordTuple = SeatTuple & { readonly active: boolean; readonly removed: boolean };
type Versions<Value> = [latest: Value, snapshot: Value, previousSnapshot: Value];

/** @param owners By public key. It is added to, because a committee can outlive the record of one of its keys. */
export async function readRegistry(
  view: ContractView,
  headNumber: number,
  owners: Map<Hex, Address>,
): Promise<RegistryState> {
  const seatOf = ({ leader, weight, pubKey, proofOfPossession }: SeatTuple): Seat => ({
    address: owners.get(joined(pubKey)) ?? ZERO_ADDRESS,
    weight: Number(weight),
    leader,
    publicKey: joined(pubKey),
    proofOfPossession: joined(proofOfPossession),
  });
  const committeeOf = (seats: readonly SeatTuple[], { frequency, weighted }: LeaderSelection): Committee => ({
    seats: Array.from(seats, seatOf),
    leaderSelection: { frequency, weighted },
  });
  const committee = async (name: string): Promise<Committee> =>
    committeeOf(...(await view.ask<[SeatTuple[], LeaderSelection]>(name)));

  const drafted: RecordTuple[] = [];
  const [count] = await view.ask<[bigint]>("numValidators");
  for (let index = 0; index < count; index++) {
    const [owner] = await view.ask<[string]>("validatorOwners", index);
    const [, , , ...versions] = await view.ask<[bigint, bigint, bigint, ...Versions<RecordTuple>]>(
      "validators",
      owner,
    );
    for (const { pubKey } of versions) owners.set(joined(pubKey), owner.toLowerCase() as Address);
    if (versions[0].active && !versions[0].removed) drafted.push(versions[0]);
  }
  const [, , selection] = await view.ask<[bigint, bigint, ...Versions<LeaderSelection>]>("leaderSelection");
  const [commitBlock] = await view.ask<[bigint]>("validatorsCommitBlock");
  return {
    current: await committee("getValidatorCommittee"),
    pending: commitBlock > headNumber ? await committee("getNextValidatorCommittee") : undefined,
    draft: committeeOf(drafted, selection),
    commitBlock: Number(commitBlock),
  };
}

/** Order plays no part, since nodes sort the members. */
export function isSameCommittee(one: Committee, other: Committee): boolean {
  const spell = ({ seats, leaderSelection }: Committee): string =>
    [
      ...seats.map((seat) => Object.values(seat).join()).sort(),
      ...Object.values(leaderSelection).map(String),
    ].join();
  return spell(one) === spell(other);
}

/** A key or a proof, which the registry holds in pieces. */
export function joined(words: readonly Hex[]): Hex {
  return `0x${Array.from(words, (word) => word.slice(2)).join("")}`;
}
