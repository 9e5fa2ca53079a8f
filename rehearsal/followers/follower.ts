/** What the validator sets besides QBFT's have in common. QBFT makes the blocks, and these can only withhold them. */
import type { Address } from "../../base/address";
import type { Block } from "../../simulator/block";
import { type Conditions, sideOf } from "../../simulator/consensus/conditions";
import type { BlamedStanding } from "../chronicle";
import type { Journal } from "../journal";
import type { Cause } from "../standing";

export interface Follower {
  /** Everyone who has been a member at any time. */
  readonly seen: ReadonlySet<Address>;
  /** Takes in a new block, and says whether the set may stand otherwise now. */
  noteBlock(block: Block): boolean;
  /** How the set stands, and the change to it if there was one. Nothing until it first has members. */
  look(conditions: Conditions, lastCall: number | undefined): Promise<BlamedStanding | undefined>;
  /** What there is to say once the last step has run. */
  reportEnding(): void;
}

export interface Attendance<Member> {
  /** The heaviest group that is online and in touch. */
  readonly present: readonly Member[];
  readonly offline: readonly Address[];
  /** Online, but outside that group. */
  readonly cutOff: readonly Member[];
}

/** What befalls a member's node befalls it under its account too. @param accounts By validator. */
export function conditionsByAccount(
  conditions: Conditions,
  accounts: ReadonlyMap<Address, Address>,
): Conditions {
  const offline = [...conditions.offline].flatMap((validator) => [
    validator,
    accounts.get(validator) ?? validator,
  ]);
  const sides = [...conditions.sides].map(
    ([validator, side]) => [accounts.get(validator) ?? validator, side] as const,
  );
  return { ...conditions, offline: new Set(offline), sides: new Map([...sides, ...conditions.sides]) };
}

export function attendanceOf<Member extends { readonly address: Address; readonly weight: number }>(
  members: readonly Member[],
  conditions: Conditions,
): Attendance<Member> {
  const running = members.filter(({ address }) => !conditions.offline.has(address));
  const weights = new Map<number, number>();
  for (const { address, weight } of running) {
    const side = sideOf(conditions, address);
    weights.set(side, (weights.get(side) ?? 0) + weight);
  }
  const [heaviest] = [...weights].sort(([, a], [, b]) => b - a)[0] ?? [];
  return {
    present: running.filter(({ address }) => sideOf(conditions, address) === heaviest),
    cutOff: running.filter(({ address }) => sideOf(conditions, address) !== heaviest),
    offline: [...new Set(members.map(({ address }) => address))].filter((one) => conditions.offline.has(one)),
  };
}

/** @param deed What follows "Step 3". */
export function causeOf({ wording }: Journal, step: number | undefined, deed: string): Cause {
  return {
    step,
    sentence: `${step === undefined ? "The chain" : wording.subject(step)} ${deed}.`,
    statedNeed: "",
  };
}
