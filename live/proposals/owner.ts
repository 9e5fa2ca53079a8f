import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { option } from "../../base/terms";
import { readQuantity } from "../../consensus/header-json";
import type { Consortium } from "../../consensus/policy/policy";
import { parseCheckedAddress } from "../../input/checked-address";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { readPolicyOwner } from "../../sets/policy-owner/state";
import { recogniseCode } from "../../sets/recognise";
import { abiOf } from "../../sets/view";
import { LiveContract } from "../contract";
import { fetchCurrentHead } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";

export const OWNER_ABI = abiOf("policy-owner");

/** A PolicyOwner as it was after one block. */
export class OwnerView extends LiveContract {
  private constructor(
    rpc: RpcClient,
    address: Address,
    blockNumber: number,
    /** The block's, in seconds since 1970. */
    readonly timestamp: number,
  ) {
    super(rpc, "policy-owner", address, blockNumber);
  }

  static async open(rpc: RpcClient, address: Address): Promise<OwnerView> {
    const newest = toQuantity(await fetchCurrentHead(rpc));
    const head = (await rpc.call("eth_getBlockByNumber", newest, false)) as Record<string, unknown> | null;
    const [number, timestamp] = [head?.number, head?.timestamp].map(readQuantity);
    if (number === undefined || timestamp === undefined) throw rpc.badAnswer("eth_getBlockByNumber");
    const view = new OwnerView(rpc, address, Number(number), Number(timestamp));
    const code = await rpc.call("eth_getCode", address, view.block);
    if (isHex(code) && recogniseCode(hexToBytes(code))?.kind === view.kind) return view;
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
): Promise<{ owner: Address; consortium: Consortium; policyVersion: number }> {
  const view = await OwnerView.open(clientFor(node), ownerAddressOf(owner));
  const [consortium, policyVersion] = await Promise.all([view.consortium(), view.policyVersion()]);
  return { owner: view.address, consortium, policyVersion };
}
