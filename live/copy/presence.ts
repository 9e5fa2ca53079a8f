/** Who is online, as far as recent blocks show. */
import type { Address } from "../../base/address";
import { recoverSigners } from "../../consensus/seals";
import type { DialectAt } from "../../simulator/dialect";
import type { Step } from "./recent-blocks";

export interface Presence {
  readonly address: Address;
  /** "unknown" has had no turn, and is in no seal list. */
  readonly status: "online" | "offline" | "unknown";
  /** The newest block that it proposed or sealed, or in which it missed its turn. */
  readonly block: number | undefined;
}

export interface SealedStep extends Step {
  /** The set for the block, ascending, if it is known. */
  readonly validators: readonly Address[] | undefined;
}

/**
 * The newest sign decides. A proposal or a seal shows a validator up, and a missed turn shows it down. A missing
 * seal shows nothing, since a node stops collecting them once it has a quorum.
 * @param steps Newest first.
 * @param mayHoldBack Whether round 0's proposer was free to let its turn pass, as with an empty-block period.
 */
export function judgePresence(
  members: readonly Address[],
  steps: readonly SealedStep[],
  dialectAt: DialectAt,
  mayHoldBack: (step: Step) => boolean,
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
    for (const address of [header.proposer, ...recoverSigners(header)])
      decide(address, "online", header.number);
    const missed = roundsOf(step, dialectAt).passedOver.slice(mayHoldBack(step) ? 1 : 0);
    for (const address of missed) decide(address, "offline", header.number);
  }
  return [...new Set(members)].map(
    (address) => decided.get(address) ?? { address, status: "unknown", block: undefined },
  );
}

interface Rounds {
  /** The round that made the block final. */
  readonly round: number;
  /** The first round that was its proposer's turn, or -1. A block that is proposed again keeps its first proposer. */
  readonly builtIn: number;
  /** The proposers of the rounds before `round`. */
  readonly passedOver: readonly Address[];
}

export function roundsOf({ header, parent, validators = [] }: SealedStep, dialectAt: DialectAt): Rounds {
  const { number: blockNumber, proposer } = header;
  const { proposerPolicy } = dialectAt(blockNumber);
  const order = validators.map((_, round) =>
    proposerPolicy({ validators, previousProposer: parent.proposer, blockNumber, round }),
  );
  const builtIn = order.indexOf(proposer);
  // IBFT 1 records no round, but its proposer's place in the order gives it away.
  const round = header.round ?? Math.max(0, builtIn);
  // Rounds that went all the way round were lost for want of a quorum, and single nobody out.
  return { round, builtIn, passedOver: round < order.length ? order.slice(0, round) : [] };
}
