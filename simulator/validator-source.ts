import type { Address } from "../base/address";
import { isRefusal, messageOf } from "../base/errors";
import { bytesToHex, toWord } from "../base/hex";
import { decodeAnyExtraData } from "../consensus/extra-data-formats";
import { type Tally, tallyAfter, tallyOf } from "../consensus/voting";
import type { Machine } from "../evm/machine";
import { ReadSet } from "../evm/read-set";
import { askValidatorContract } from "../evm/validator-contract";
import type { WorldState } from "../evm/world-state";
import { recogniseBuild } from "../sets/recognise";
import type { Block, BlockValidators } from "./block";
import type { Chain } from "./chain";
import { ChainHaltedError } from "./halt";

interface RememberedAnswer {
  readonly contract: Address;
  readonly askedAt: Block;
  readonly reads: ReadSet;
  readonly set: BlockValidators;
  /** What the call had, and what it used. */
  readonly gasCap: bigint;
  readonly gasUsed: bigint;
  /** If the answer depends on the block only through this: whether its number is below the one here. */
  readonly changeBlock: number | undefined;
  /** The newest state on which the answer is known to hold. */
  state: WorldState;
}

const AMPLE_FACTOR = 2n;

/** Says who validates, from the headers or from the contract, as a node finds it out. */
export class ValidatorSource {
  private remembered: RememberedAnswer | undefined;

  constructor(
    private readonly chain: Chain,
    private readonly machine: Machine,
  ) {}

  /** The set for the block after `parent`, at once unless the contract must run. Throws if there is none. */
  setAfter(parent: Block): BlockValidators | Promise<BlockValidators> {
    const { rules } = this.chain;
    const { validatorContract, override } = rules.toBuild(parent);
    if (validatorContract !== undefined) return this.contractSet(validatorContract, parent);

    const continues = parent.number > 0 && !parent.validators.isFromContract;
    const before = continues ? parent.validators : tallyOf(override ?? this.listedIn(parent));
    const tally = tallyAfter(before, parent, rules.engineAt(parent.number + 1).voting, override);
    return tally === parent.validators ? parent.validators : headerSet(tally);
  }

  /** The gas that `getValidators()` took when it last ran. */
  get contractGas(): bigint | undefined {
    return this.remembered?.gasUsed;
  }

  /** The validators in a block's extraData, in the order written. */
  listedIn(block: Block): readonly Address[] {
    if (block.number > 0) return block.validators.isFromContract ? [] : block.validators.members;
    const { format } = this.chain.rules.engineAt(0);
    try {
      return decodeAnyExtraData(this.chain.headers.header(block).extraData, format).validators;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      throw new ChainHaltedError(0, `Nodes refuse the genesis extraData. ${messageOf(error)}`);
    }
  }

  /** What `contract` answers on the state after `block`. It runs again only if something that it read has changed. */
  contractSet(contract: Address, block: Block): BlockValidators | Promise<BlockValidators> {
    const { remembered } = this;
    if (remembered?.contract !== contract || !this.stillHolds(remembered, block))
      return this.ask(contract, block);
    remembered.state = block.state;
    return remembered.set;
  }

  private async ask(contract: Address, block: Block): Promise<BlockValidators> {
    // Besu decodes the genesis extraData at start-up, even where it goes on to ignore the list.
    if (this.remembered === undefined) this.listedIn(this.chain.genesis);
    await block.state.remote?.load(contract);
    const reads = new ReadSet();
    const context = this.chain.contextOf(block);
    const answer = await askValidatorContract(this.machine, block.state, context, contract, reads);
    if (answer.validators === undefined) throw new ChainHaltedError(block.number, answer.problem);

    const members = answer.validators.toSorted();
    const earlier = this.remembered?.set;
    // Blocks share one object for as long as the set is the same.
    const set =
      earlier?.members.join() === members.join() ? earlier : { members, openVotes: [], isFromContract: true };
    const gas = { gasCap: this.chain.transactionGasCap(block), gasUsed: answer.gasUsed ?? 0n };
    const changeBlock = reads.readsBlock ? changeBlockIn(block.state, contract) : undefined;
    this.remembered = { contract, askedAt: block, reads, set, ...gas, changeBlock, state: block.state };
    return set;
  }

  private stillHolds(remembered: RememberedAnswer, block: Block): boolean {
    const { askedAt, reads, gasCap, gasUsed, changeBlock, state } = remembered;
    const cap = this.chain.transactionGasCap(block);
    // A drifting limit differs in every block. That changes nothing while the call has gas to spare.
    const isGasAlike = cap === gasCap || (cap > AMPLE_FACTOR * gasUsed && gasCap > AMPLE_FACTOR * gasUsed);
    const isBlockAlike =
      !reads.readsBlock ||
      (changeBlock !== undefined && askedAt.number < changeBlock === block.number < changeBlock);
    const isSameCall = isBlockAlike ? askedAt.fork === block.fork && isGasAlike : askedAt === block;
    return isSameCall && reads.isSameIn(state, block.state);
  }
}

function changeBlockIn(state: WorldState, contract: Address): number | undefined {
  const own = recogniseBuild(bytesToHex(state.account(contract).code.bytes));
  return own?.changeBlock?.((slot) => state.storageAt(contract, toWord(slot)));
}

function headerSet({ members, openVotes }: Tally): BlockValidators {
  return { members, openVotes, isFromContract: false };
}
