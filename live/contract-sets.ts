import type { Address } from "../base/address";
import { forkAt } from "../consensus/forks";
import type { BftHeader } from "../consensus/seals";
import { Machine } from "../evm/machine";
import { ReadSet } from "../evm/read-set";
import { askValidatorContract } from "../evm/validator-contract";
import { genesisContext } from "../genesis/boot";
import { findValidatorContracts, USUAL_CONTRACT_ADDRESSES } from "./find-contract";
import type { KnownChain } from "./known-chain";
import { callValidatorContract, fetchContractValidators } from "./node-reads";
import type { RpcClient } from "./rpc-client";

export interface SetSources {
  readonly known: KnownChain | undefined;
  readonly rpc: RpcClient | undefined;
  readonly validators: readonly Address[] | undefined;
  readonly contractAddress: Address | undefined;
}

export interface FoundSet {
  /** Ascending. */
  readonly members: readonly Address[];
  readonly origin: "genesis" | "caller" | "node";
}

/** Finds who a contract named as a block's validators, which its header does not say. */
export class ContractSets {
  private machine: Machine | undefined;
  /** The machine runs one call at a time. */
  private lastRun: Promise<unknown> = Promise.resolve();
  private readonly genesisAnswers = new Map<string, readonly Address[]>();
  private usualContract: Promise<Address | undefined> | undefined;

  /** @param lastNumber The last block that will be asked about, whose state a node is likeliest to have. */
  constructor(
    private readonly sources: SetSources,
    private readonly lastNumber: number,
  ) {}

  /** The best-founded answer first: what can be worked out, then what the caller says, then what the node says. */
  async setFor(
    { number }: BftHeader,
    parent: BftHeader | undefined,
    contract = this.sources.contractAddress,
  ): Promise<FoundSet | undefined> {
    const { known, validators, rpc } = this.sources;
    if (known && contract && parent?.stateRoot === known.block.header.stateRoot) {
      const run = this.lastRun.then(() => this.askGenesis(known, contract, parent));
      this.lastRun = run;
      return { members: await run, origin: "genesis" };
    }
    if (validators) return { members: validators.toSorted(), origin: "caller" };
    const members = rpc && (await this.askNode(rpc, number, parent, contract));
    return members && { members, origin: "node" };
  }

  private async askGenesis(
    { genesis, block }: KnownChain,
    contract: Address,
    parent: BftHeader,
  ): Promise<readonly Address[]> {
    const { number, timestamp, gasLimit, coinbase: beneficiary } = parent;
    const fork = forkAt(genesis.config.forks, parent);
    const key = `${contract} ${fork}`;
    const remembered = this.genesisAnswers.get(key);
    if (remembered) return remembered;

    this.machine ??= new Machine(genesis.config);
    const context = { ...genesisContext(genesis), fork, number, timestamp, gasLimit, beneficiary };
    const reads = new ReadSet();
    const { validators = [] } = await askValidatorContract(
      this.machine,
      block.state,
      context,
      contract,
      reads,
    );
    const members = validators.toSorted();
    if (!reads.readsBlock) this.genesisAnswers.set(key, members);
    return members;
  }

  private async askNode(
    rpc: RpcClient,
    number: number,
    parent: BftHeader | undefined,
    contract: Address | undefined,
  ): Promise<Address[] | undefined> {
    if (contract) return callValidatorContract(rpc, contract, number - 1);
    // For a parent in header mode, the API would answer with that header's list.
    const stated = parent?.validators.length === 0 && (await fetchContractValidators(rpc, number - 1));
    if (stated) return stated;
    this.usualContract ??= findValidatorContracts(rpc, USUAL_CONTRACT_ADDRESSES, this.lastNumber).then(
      (found) => (found.length === 1 ? found[0] : undefined),
    );
    const usual = await this.usualContract;
    return usual && callValidatorContract(rpc, usual, number - 1);
  }
}
