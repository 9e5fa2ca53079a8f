import { AbiCoder, type FunctionFragment } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import { type Hex, toQuantity } from "../base/hex";
import { type ContractKind, functionsOf } from "../rehearsal/plan/functions";
import { fetchHeadNumber } from "./node-reads";
import type { RpcClient } from "./rpc-client";
import { RevertError, simulateCall } from "./write/revert";
import type { Write } from "./write/writer";

/** One of our contracts on a running chain. All its answers are from one block, so that they fit together. */
export class LiveContract {
  private constructor(
    readonly rpc: RpcClient,
    readonly kind: ContractKind,
    readonly address: Address,
    readonly blockNumber: number,
  ) {}

  static async at(rpc: RpcClient, kind: ContractKind, address: Address): Promise<LiveContract> {
    const blockNumber = await fetchHeadNumber(rpc);
    const contract = new LiveContract(rpc, kind, address, blockNumber);
    if ((await rpc.call("eth_getCode", address, toQuantity(blockNumber))) === "0x")
      throw contract.notFound("has no code");
    return contract;
  }

  fragmentOf(name: string): FunctionFragment {
    const fragment = functionsOf(this.kind).find((one) => one.name === name);
    if (fragment === undefined) throw new Error(`The ${this.kind} contract has no function ${name}.`);
    return fragment;
  }

  /** The function's outputs. A struct among them has its members by name. */
  async ask<Outputs extends readonly unknown[]>(name: string, ...args: unknown[]): Promise<Outputs> {
    const call = this.write(name, args, `${name}()`);
    const output = await simulateCall(
      this.rpc,
      { ...call, from: ZERO_ADDRESS },
      call,
      toQuantity(this.blockNumber),
    ).catch((error: unknown) => {
      if (!(error instanceof RevertError)) throw error;
      if (error.outcome.includes("UnknownFunctionSelector")) throw this.notFound(`does not answer ${name}()`);
      const asked = `${name}(${args.join(", ")}) at ${this.address}`;
      throw new QuorateError(
        error.code,
        { problem: `${asked} has no answer: it ${error.outcome}` },
        { cause: error },
      );
    });
    try {
      return AbiCoder.defaultAbiCoder().decode(this.fragmentOf(name).outputs, output) as unknown as Outputs;
    } catch {
      throw this.notFound(`does not answer ${name}()`);
    }
  }

  /** A call whose rehearsal also judges the validators that this contract keeps. */
  write(name: string, args: readonly unknown[], description: string): Write {
    const { kind, address } = this;
    const { selector, inputs } = this.fragmentOf(name);
    const data = `${selector}${AbiCoder.defaultAbiCoder().encode(inputs, args).slice(2)}` as Hex;
    return { to: address, data, description, sets: setsKeptBy(kind, address) };
  }

  private notFound(fault: string): InputError {
    const message = `${this.address} ${fault} on ${this.rpc.name}, so it is not a ${this.kind} contract.`;
    return new InputError("CONTRACT_NOT_FOUND", { problem: message, fix: "Give its address with --address" });
  }
}

/** Has a rehearsal judge the validators that a contract keeps. The allowlist's are the chain's own. */
export function setsKeptBy(kind: ContractKind, address: Address): Write["sets"] {
  if (kind === "allowlist") return undefined;
  if (kind === "registry") return { registry: { address } };
  return { validatorConfig: kind === "validator-config" ? { address } : {} };
}
