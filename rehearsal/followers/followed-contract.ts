import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Storage, WorldState } from "../../evm/world-state";
import type { ContractKind } from "../../sets/contracts";
import { ContractView } from "../../sets/view";
import type { Block } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import { simulatorReader } from "../../simulator/state-reader";

/** One of our contracts through a rehearsal. It need be read again only after a block that writes to it. */
export class FollowedContract {
  private storageRead: Storage | undefined;

  constructor(
    private readonly node: SimulatorNode,
    private readonly kind: ContractKind,
    readonly address: Address,
  ) {}

  /** The contract as it is now. */
  async atHead(): Promise<ContractView> {
    const { state } = this.node.chain.head;
    await state.remote?.load(this.address);
    this.storageRead = state.account(this.address).storage;
    return this.on(state);
  }

  on(state: WorldState): ContractView {
    return new PlanContractView(this.node, state, this.kind, this.address);
  }

  /** Whether `block` wrote to the contract since {@link atHead}. */
  isChangedBy({ receipts, state }: Block): boolean {
    return receipts.length > 0 && state.account(this.address).storage !== this.storageRead;
  }
}

class PlanContractView extends ContractView {
  private readonly blockNumber: number;

  constructor(node: SimulatorNode, state: WorldState, kind: ContractKind, address: Address) {
    super(simulatorReader(node, state), kind, address);
    this.blockNumber = node.chain.head.number;
  }

  protected override noAnswer(name: string): Error {
    return new InputError("CONTRACT_NOT_FOUND", {
      problem: `${this.address} does not answer ${name}() after block ${this.blockNumber}, as a ${this.kind} contract would`,
      fix: "Check its address in the plan",
    });
  }
}
