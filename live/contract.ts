import { id } from "ethers/hash";

import type { Address } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import { toQuantity } from "../base/hex";
import { option } from "../base/terms";
import { type ContractKind, contractOf, CONTRACTS } from "../sets/contracts";
import type { CallFailure } from "../sets/state-reader";
import { ContractView } from "../sets/view";
import { fetchCurrentHead } from "./node-reads";
import type { RpcClient } from "./rpc-client";
import { nodeReader } from "./state-reader";
import type { Write } from "./write/writer";

/** How a precompile says that it has no such function. */
const UNKNOWN_FUNCTION = id("UnknownFunctionSelector(bytes4)").slice(0, 10);

/** One of our contracts on a running chain. All its answers are from one block, so that they fit together. */
export class LiveContract extends ContractView {
  protected constructor(
    readonly rpc: RpcClient,
    kind: ContractKind,
    address: Address,
    readonly blockNumber: number,
  ) {
    super(nodeReader(rpc, blockNumber), kind, address);
  }

  static async at(rpc: RpcClient, kind: ContractKind, address: Address): Promise<LiveContract> {
    const blockNumber = await fetchCurrentHead(rpc);
    const contract = new LiveContract(rpc, kind, address, blockNumber);
    if ((await rpc.call("eth_getCode", address, toQuantity(blockNumber))) === "0x")
      throw contract.notFound("has no code");
    return contract;
  }

  /** A call whose rehearsal also judges the validators that this contract keeps. */
  write(name: string, args: readonly unknown[], description: string): Write {
    const { kind, address } = this;
    return { to: address, data: this.encode(name, args), description, sets: setsKeptBy(kind, address) };
  }

  protected override noAnswer(
    name: string,
    args: readonly unknown[],
    failure: CallFailure | undefined,
  ): Error {
    if (failure === undefined || failure.revertData?.startsWith(UNKNOWN_FUNCTION))
      return this.notFound(`does not answer ${name}()`);
    const problem = `${name}(${args.join(", ")}) at ${this.address} has no answer: it ${failure.outcome}`;
    return new QuorateError("WOULD_REVERT", { problem }, { cause: failure });
  }

  private notFound(fault: string): InputError {
    return new InputError("CONTRACT_NOT_FOUND", {
      problem: `${this.address} ${fault} on ${this.rpc.name}, so it is not a ${this.kind} contract`,
      fix: `Give its address with ${option("address")}`,
    });
  }
}

/** Has a rehearsal judge the committee that a contract keeps. The chain's own validators are always judged. */
export function setsKeptBy(kind: ContractKind, address: Address): Write["sets"] {
  const { planKey } = contractOf(kind);
  if (planKey === undefined) return undefined;
  // The address under a key is that of its first contract. A later version has a place of its own.
  const isFirst = CONTRACTS.find((one) => one.planKey === planKey)?.kind === kind;
  return { [planKey]: isFirst ? { address } : {} };
}
