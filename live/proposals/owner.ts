import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { type Hex, hexToBytes, isHex, toQuantity, ZERO_WORD } from "../../base/hex";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import type { Consortium } from "../../consensus/policy/policy";
import { checkRuleStrength } from "../../consensus/policy/strength";
import { parseCheckedAddress } from "../../input/checked-address";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { checkSalt } from "../../sets/policy-owner/salt";
import { readPolicyOwner } from "../../sets/policy-owner/state";
import { hasFunction, recogniseCode } from "../../sets/recognise";
import { abiOf } from "../../sets/view";
import { LiveContract } from "../contract";
import { fetchCurrentHead } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";

export const OWNER_ABI = abiOf("policy-owner");
export const RUN_BATCH_SIGNATURE = "runBatch((address,uint256,bytes)[])";

/** A PolicyOwner as it was after one block. */
export class OwnerView extends LiveContract {
  private constructor(
    rpc: RpcClient,
    address: Address,
    blockNumber: number,
    /** The block's, in seconds since 1970. */
    readonly timestamp: number,
    /** The first release's cannot. */
    readonly runsBatches: boolean,
  ) {
    super(rpc, "policy-owner", address, blockNumber);
  }

  static async open(rpc: RpcClient, address: Address): Promise<OwnerView> {
    const newest = toQuantity(await fetchCurrentHead(rpc));
    const head = (await rpc.call("eth_getBlockByNumber", newest, false)) as Record<string, unknown> | null;
    const [number, timestamp] = [head?.number, head?.timestamp].map(readQuantity);
    if (number === undefined || timestamp === undefined) throw rpc.badAnswer("eth_getBlockByNumber");
    const code = await rpc.call("eth_getCode", address, toQuantity(number));
    const bytes = hexToBytes(isHex(code) ? code : "0x");
    if (recogniseCode(bytes)?.kind === "policy-owner") {
      const runsBatches = hasFunction(bytes, RUN_BATCH_SIGNATURE);
      return new OwnerView(rpc, address, Number(number), Number(timestamp), runsBatches);
    }
    const found = code === "0x" ? "no contract" : "a contract that is not a PolicyOwner";
    throw new InputError("CONTRACT_NOT_FOUND", {
      problem: `${rpc.name} has ${found} at ${address}`,
      fix: `Check the node, and the policy owner's address: that of ${option("owner")}, or the one in the proposal`,
    });
  }

  get block(): Hex {
    return toQuantity(this.blockNumber);
  }

  /** A view's only result. */
  async read<Value>(name: string, ...args: unknown[]): Promise<Value> {
    return (await this.ask<[Value]>(name, ...args))[0];
  }

  consortium(): Promise<Consortium> {
    return readPolicyOwner(this);
  }

  /** Of its EIP-712 domain. Without one, it is not bound to its own network. */
  async salt(): Promise<Hex | undefined> {
    const salt = (await this.ask<unknown[]>("eip712Domain"))[5] as Hex;
    return salt === ZERO_WORD ? undefined : salt;
  }

  async policyVersion(): Promise<number> {
    return Number(await this.read<bigint>("policyVersion"));
  }
}

export function ownerAddressOf(given: string = DEFAULT_POLICY_OWNER_ADDRESS): Address {
  return parseCheckedAddress(given, option("owner"));
}

export function callOwner(to: Address, name: string, ...args: unknown[]): { to: Address; data: Hex } {
  return { to, data: OWNER_ABI.encodeFunctionData(name, args) as Hex };
}

/**
 * The organisations, members and rules that a PolicyOwner has now.
 * @param owner Its address. Default: 0x…7779.
 * @example const { consortium } = await fetchConsortium(url);
 */
export async function fetchConsortium(
  node: NodeSource,
  owner?: string,
): Promise<{ owner: Address; consortium: Consortium; policyVersion: number; findings: Finding[] }> {
  const view = await OwnerView.open(clientFor(node), ownerAddressOf(owner));
  const [consortium, policyVersion, salt] = await Promise.all([
    view.consortium(),
    view.policyVersion(),
    view.salt(),
  ]);
  const findings = [...checkRuleStrength(consortium), ...checkSalt(salt)];
  return { owner: view.address, consortium, policyVersion, findings };
}
