import { type Address, ZERO_ADDRESS } from "../base/address";
import { proposerOf } from "../consensus/proposer";
import { quorumSize } from "../consensus/quorum";
import type { Block, ValidatorSet } from "./block";
import { chainHalted } from "./validator-source";

export interface Turn {
  readonly proposer: Address;
  readonly round: number;
  /** How long the rounds before it took to run out. */
  readonly delaySeconds: number;
}

const ableToSeal = new WeakSet<ValidatorSet>();

/** Who makes the block after `parent` when every validator that can exist is online. */
export function takeTurn(set: ValidatorSet, parent: Block, requestTimeoutSeconds: number): Turn {
  if (!ableToSeal.has(set)) assertQuorum(set, parent);
  for (let round = 0; ; round++) {
    const proposer = proposerOf(set.members, parent.coinbase, round);
    if (proposer !== ZERO_ADDRESS)
      return { proposer, round, delaySeconds: requestTimeoutSeconds * (2 ** round - 1) };
  }
}

function assertQuorum(set: ValidatorSet, parent: Block): void {
  const { members, isFromContract } = set;
  if (members.length === 0) {
    throw chainHalted(
      parent,
      `${isFromContract ? "getValidators() returns" : "The headers list"} no validators.`,
    );
  }
  const signers = new Set(members.filter((member) => member !== ZERO_ADDRESS)).size;
  const quorum = quorumSize(members.length);
  if (signers < quorum) {
    const cause = `A set of ${members.length} needs ${quorum} seals, and only ${signers} can be had`;
    throw chainHalted(parent, `${cause}: a repeated validator seals once, and the zero address never does.`);
  }
  ableToSeal.add(set);
}
