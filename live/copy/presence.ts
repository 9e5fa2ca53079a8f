/** Who is online, as far as recent blocks show. */
import type { Address } from "../../base/address";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { recoverOnEitherCurve } from "../../consensus/seals";
import type { BlockWithParent } from "./recent-blocks";
import { roundsOf, type BlockWithValidators, wastedRoundsOf } from "./rounds";

export interface Presence {
  readonly address: Address;
  /** "unknown" has had no turn, and is in no seal list. */
  readonly status: "online" | "offline" | "unknown";
  /** The newest block that it proposed or sealed, or in which it missed its turn. */
  readonly block: number | undefined;
}

/**
 * The newest sign decides. A proposal or a seal shows a validator up, and a missed turn shows it down. A missing
 * seal shows nothing, since a node stops collecting them once it has a quorum.
 * @param steps Newest first.
 * @param wastedRounds How many of a block's first rounds were no proposer's fault.
 */
export function judgePresence(
  members: readonly Address[],
  steps: readonly BlockWithValidators[],
  rules: Rulebook,
  wastedRounds = (step: BlockWithParent): number => wastedRoundsOf(step, rules),
): Presence[] {
  const undecided = new Set(members);
  const decided = new Map<Address, Presence>();
  const decide = (address: Address | undefined, status: Presence["status"], block?: number): void => {
    if (address && undecided.delete(address)) decided.set(address, { address, status, block });
  };

  for (const step of steps) {
    if (undecided.size === 0) break;
    const { header, validators } = step;
    // What it did before it last joined says nothing about today.
    for (const address of undecided) if (validators?.includes(address) === false) decide(address, "unknown");
    for (const address of [header.proposer, ...recoverOnEitherCurve(header, validators ?? members).signers])
      decide(address, "online", header.number);
    for (const { validator } of roundsOf(step, rules, wastedRounds(step)).passedOver)
      decide(validator, "offline", header.number);
  }
  return [...new Set(members)].map(
    (address) => decided.get(address) ?? { address, status: "unknown", block: undefined },
  );
}
