import { AbiCoder, type Result } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, hexToBytes } from "../../base/hex";
import { unsignedTransaction } from "../../evm/transaction";
import { withoutBaseFee } from "../../evm/validator-contract";
import type { Storage, WorldState } from "../../evm/world-state";
import type { Block } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import { type ContractKind, functionsOf } from "../plan/functions";

/** Asks one of our contracts questions, on the head's state, as a node does. */
export class ContractView {
  private askedOn: Storage | undefined;

  constructor(
    private readonly node: SimulatorNode,
    private readonly kind: ContractKind,
    readonly address: Address,
    private readonly fixedState?: WorldState,
  ) {}

  /** The same contract, asked on another state than the head's. */
  on(state: WorldState): ContractView {
    return new ContractView(this.node, this.kind, this.address, state);
  }

  /** Whether `block` wrote to the contract since it was last asked. */
  isChangedBy({ receipts, state }: Block): boolean {
    return receipts.length > 0 && state.account(this.address).storage !== this.askedOn;
  }

  /** The function's outputs. A struct among them has its members by name. */
  async ask<Outputs extends readonly unknown[]>(name: string, ...args: unknown[]): Promise<Outputs> {
    const { chain, machine } = this.node;
    const { head } = chain;
    const state = this.fixedState ?? head.state;
    const fragment = functionsOf(this.kind).find((one) => one.name === name);
    if (fragment === undefined) throw new Error(`The ${this.kind} contract has no function ${name}.`);
    const coder = AbiCoder.defaultAbiCoder();
    const data = hexToBytes(`${fragment.selector as Hex}${coder.encode(fragment.inputs, args).slice(2)}`);
    const free = { type: 0, nonce: 0n, value: 0n, maxFeePerGas: 0n, maxPriorityFeePerGas: 0n } as const;
    const fields = {
      ...free,
      from: ZERO_ADDRESS,
      to: this.address,
      gasLimit: chain.transactionGasCap(head),
      data,
    };
    const call = unsignedTransaction(fields, machine.common(head.fork));
    const { failure, output } = await machine.run(state, withoutBaseFee(chain.contextOf(head)), call);
    this.askedOn = state.account(this.address).storage;

    const outputs = failure ? undefined : tryDecode(() => coder.decode(fragment.outputs, output));
    if (outputs !== undefined) return outputs as unknown as Outputs;
    const fault = `${this.address} does not answer ${name}() after block ${head.number}, as a ${this.kind} contract would.`;
    throw new InputError("CONTRACT_NOT_FOUND", { problem: fault, fix: "Check its address in the plan" });
  }
}

function tryDecode(decode: () => Result): Result | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}
