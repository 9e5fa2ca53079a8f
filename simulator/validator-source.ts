import type { Address } from "../base/address";
import { messageOf, QuorateError } from "../base/errors";
import { decodeExtraData } from "../consensus/extra-data";
import type { BftSchedule } from "../consensus/settings";
import { settingsAfter, validatorOverride } from "../consensus/transitions";
import type { Machine } from "../evm/machine";
import { ReadSet } from "../evm/read-set";
import { askValidatorContract } from "../evm/validator-contract";
import type { WorldState } from "../evm/world-state";
import type { Block, ValidatorSet } from "./block";
import type { Chain } from "./chain";

/** No block can follow `head`, however long the validators try. */
export function chainHalted(head: Block, cause: string): QuorateError {
  return new QuorateError("CHAIN_HALTED", `The chain makes no block after block ${head.number}. ${cause}`);
}

interface RememberedAnswer {
  readonly contract: Address;
  readonly askedAt: Block;
  readonly reads: ReadSet;
  readonly set: ValidatorSet;
  /** The newest state on which the answer is known to hold. */
  state: WorldState;
}

/** Says who validates, from the headers or from the contract, as Besu finds it out. */
export class ValidatorSource {
  private remembered: RememberedAnswer | undefined;

  constructor(
    private readonly chain: Chain,
    private readonly machine: Machine,
    private readonly schedule: BftSchedule,
  ) {}

  /** The set for the block after `parent`. Throws CHAIN_HALTED if there is none. */
  async setAfter(parent: Block): Promise<ValidatorSet> {
    const { validatorContract } = settingsAfter(this.schedule, parent);
    if (validatorContract !== undefined) return this.contractSet(validatorContract, parent);
    const override = validatorOverride(this.schedule.bft, parent.number + 1);
    if (override !== undefined) return headerSet(override);
    if (parent.number > 0 && !parent.validators.isFromContract) return parent.validators;
    return headerSet(this.listedIn(parent));
  }

  /** The validators in a block's extraData, in the order written. */
  listedIn(block: Block): readonly Address[] {
    if (block.number > 0) return block.validators.isFromContract ? [] : block.validators.members;
    try {
      return decodeExtraData(this.schedule.bft.engine, this.chain.headers.header(block).extraData).validators;
    } catch (error) {
      throw chainHalted(block, `Besu refuses the genesis extraData. ${messageOf(error)}`);
    }
  }

  /** What `contract` answers on the state after `block`. It runs again only if something that it read has changed. */
  async contractSet(contract: Address, block: Block): Promise<ValidatorSet> {
    const { remembered } = this;
    if (remembered?.contract === contract && stillHolds(remembered, block)) {
      remembered.state = block.state;
      return remembered.set;
    }

    // Besu decodes the genesis extraData at start-up, even where it goes on to ignore the list.
    if (remembered === undefined) this.listedIn(this.chain.genesis);
    const reads = new ReadSet();
    const context = this.chain.contextOf(block);
    const { validators, problem } = await askValidatorContract(
      this.machine,
      block.state,
      context,
      contract,
      reads,
    );
    if (validators === undefined) throw chainHalted(block, problem);
    const set = { members: validators.toSorted(), isFromContract: true };
    this.remembered = { contract, askedAt: block, reads, set, state: block.state };
    return set;
  }
}

function stillHolds({ askedAt, reads, state }: RememberedAnswer, block: Block): boolean {
  const isSameCall = reads.readsBlock
    ? askedAt === block
    : askedAt.fork === block.fork && askedAt.gasLimit === block.gasLimit;
  return isSameCall && reads.isSameIn(state, block.state);
}

function headerSet(listed: readonly Address[]): ValidatorSet {
  return { members: [...new Set(listed)].sort(), isFromContract: false };
}
