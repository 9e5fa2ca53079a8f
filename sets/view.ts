import { FunctionFragment, Interface } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../base/address";
import { compiledContract } from "../base/compiled";
import { InputError } from "../base/errors";
import type { Hex } from "../base/hex";
import type { ExpectedAnswer } from "./contract";
import { type ContractKind, contractOf } from "./contracts";
import type { CallFailure, StateReader } from "./state-reader";

const interfaces = new Map<ContractKind, Interface>();

export function abiOf(kind: ContractKind): Interface {
  const abi = interfaces.get(kind) ?? new Interface(compiledContract(contractOf(kind).abiName).abi);
  interfaces.set(kind, abi);
  return abi;
}

export function functionsOf(kind: ContractKind): readonly FunctionFragment[] {
  return abiOf(kind).fragments.filter((fragment) => FunctionFragment.isFunction(fragment));
}

/** Asks one of our contracts questions, on whatever state its reader reads. */
export class ContractView {
  constructor(
    readonly reader: StateReader,
    readonly kind: ContractKind,
    readonly address: Address,
  ) {}

  fragmentOf(name: string): FunctionFragment {
    const fragment = functionsOf(this.kind).find((one) => one.name === name);
    if (fragment === undefined) throw new Error(`The ${this.kind} contract has no function ${name}.`);
    return fragment;
  }

  encode(name: string, args: readonly unknown[]): Hex {
    return abiOf(this.kind).encodeFunctionData(this.fragmentOf(name), args) as Hex;
  }

  /** Nothing if `output` is not what the function returns. */
  decode(name: string, output: Hex): readonly unknown[] | undefined {
    const fragment = this.fragmentOf(name);
    try {
      return abiOf(this.kind).getAbiCoder().decode(fragment.outputs, output);
    } catch {
      return undefined;
    }
  }

  /** The function's outputs. A struct among them has its members by name. */
  async ask<Outputs extends readonly unknown[]>(name: string, ...args: unknown[]): Promise<Outputs> {
    const answer = await this.call(name, args);
    if (typeof answer !== "string") throw this.noAnswer(name, args, answer);
    const outputs = this.decode(name, answer);
    if (outputs === undefined) throw this.noAnswer(name, args, undefined);
    return outputs as Outputs;
  }

  /** The same, or nothing where the contract gives no answer. */
  async tryAsk(
    name: string,
    args: readonly unknown[] = [],
    from?: Address,
  ): Promise<readonly unknown[] | undefined> {
    const answer = await this.call(name, args, from);
    return typeof answer === "string" ? this.decode(name, answer) : undefined;
  }

  /** The first view that answers otherwise than expected, and whether it answered at all. */
  async firstSurprise(
    expected: readonly ExpectedAnswer[],
  ): Promise<{ view: string; hasAnswered: boolean } | undefined> {
    for (const [view, outputs, args = []] of expected) {
      const answer = await this.call(view, args);
      if (answer === abiOf(this.kind).encodeFunctionResult(this.fragmentOf(view), outputs)) continue;
      return { view, hasAnswered: typeof answer === "string" && this.decode(view, answer) !== undefined };
    }
    return undefined;
  }

  /** What {@link ask} throws. There is no `failure` if the call succeeded, and returned something else. */
  protected noAnswer(name: string, args: readonly unknown[], failure: CallFailure | undefined): Error {
    return new InputError("CONTRACT_NOT_FOUND", {
      problem: `${this.address} does not answer ${name}(${args.join(", ")}) as a ${this.kind} contract would: it ${failure?.outcome ?? "returned something else"}`,
      fix: "Check the address",
    });
  }

  private call(name: string, args: readonly unknown[], from = ZERO_ADDRESS): Promise<Hex | CallFailure> {
    return this.reader.call({ from, to: this.address, data: this.encode(name, args) });
  }
}
