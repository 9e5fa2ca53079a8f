import { Interface, type Result } from "ethers/abi";

import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { InputError } from "../../base/errors";
import { type Hex, isHex, toQuantity } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import {
  decodeMember,
  decodeOrganisation,
  decodeRule,
  type FlatMember,
  type FlatNode,
  type FlatOrganisation,
} from "../../consensus/policy/flat";
import { ACTION_KINDS, byKind, type Consortium } from "../../consensus/policy/policy";
import { POLICY_OWNER_CONTRACT } from "../../sets/policy-owner/setup";
import type { RpcClient } from "../rpc-client";

export const OWNER_ABI = new Interface(compiledContract(POLICY_OWNER_CONTRACT).abi);

/** A PolicyOwner as it was after one block, so that its answers agree with each other. */
export class OwnerView {
  private constructor(
    readonly rpc: RpcClient,
    readonly address: Address,
    readonly block: Hex,
    /** The block's, in seconds since 1970. */
    readonly timestamp: number,
  ) {}

  static async open(rpc: RpcClient, address: Address): Promise<OwnerView> {
    const head = (await rpc.call("eth_getBlockByNumber", "latest", false)) as Record<string, unknown> | null;
    const [number, timestamp] = [head?.number, head?.timestamp].map(readQuantity);
    if (number === undefined || timestamp === undefined) throw rpc.badAnswer("eth_getBlockByNumber");
    const view = new OwnerView(rpc, address, toQuantity(number), Number(timestamp));
    const code = await rpc.call("eth_getCode", address, view.block);
    const marks = ["hashAction", "ruleFor"].map(
      (name) => OWNER_ABI.getFunction(name)?.selector.slice(2) ?? name,
    );
    if (isHex(code) && marks.every((mark) => code.includes(mark))) return view;
    const found = code === "0x" ? "no contract" : "a contract that is not a PolicyOwner";
    throw new InputError("CONTRACT_NOT_FOUND", {
      problem: `${rpc.name} has ${found} at ${address}`,
      fix: "Check the node, and the policy owner's address: that of --owner, or the one in the proposal",
    });
  }

  /** A view's only result. */
  async read<Value>(name: string, ...args: unknown[]): Promise<Value> {
    const call = { to: this.address, data: OWNER_ABI.encodeFunctionData(name, args) };
    const output = await this.rpc.call("eth_call", call, this.block);
    let results: Result;
    try {
      results = OWNER_ABI.decodeFunctionResult(name, output as Hex);
    } catch {
      throw this.rpc.badAnswer("eth_call");
    }
    return results[0] as Value;
  }

  async consortium(): Promise<Consortium> {
    const [organisations, members, ...rules] = await Promise.all([
      this.read<FlatOrganisation[]>("organisations"),
      this.read<FlatMember[]>("members"),
      ...ACTION_KINDS.map((_, kind) => this.read<FlatNode[]>("ruleFor", kind)),
    ]);
    return {
      organisations: Array.from(organisations, decodeOrganisation),
      members: Array.from(members, decodeMember),
      rules: byKind((_, kind) => decodeRule(rules[kind] ?? [])),
    };
  }

  async policyVersion(): Promise<number> {
    return Number(await this.read<bigint>("policyVersion"));
  }
}
