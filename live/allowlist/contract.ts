import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { hexToBytes, isHex } from "../../base/hex";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { votesToChange } from "../../consensus/voting";
import { parseCheckedAddress } from "../../input/checked-address";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../../sets/addresses";
import { AllowlistView } from "../../sets/allowlist/view";
import { recogniseCode } from "../../sets/recognise";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { nodeReader } from "../state-reader";
import { simulateCall } from "../write/revert";
import type { Write } from "../write/writer";

/** The allowlist of a running chain: ours, or the original. */
export class LiveAllowlist extends AllowlistView {
  private constructor(
    readonly rpc: RpcClient,
    address: Address,
    /** In the contract's order. */
    readonly validators: readonly Address[],
  ) {
    super(nodeReader(rpc), address);
  }

  /** Throws unless the contract at `address` names some validators. */
  static async at(rpc: RpcClient, address: Address): Promise<LiveAllowlist> {
    const [answer, code] = await Promise.all([
      new AllowlistView(nodeReader(rpc), address).tryAsk("getValidators"),
      rpc.tryCall("eth_getCode", address, "latest"),
    ]);
    if (isHex(code) && recogniseCode(hexToBytes(code))?.kind === "consortium") {
      throw new InputError("CONTRACT_NOT_FOUND", {
        problem: `The contract at ${address} is no allowlist. It is ConsortiumValidators, where the owner decides who validates`,
        fix: 'Use "quorate plan" and "quorate proposal create --to consortium"',
      });
    }
    const [validators = []] = (answer ?? []) as string[][];
    if (validators.length > 0) return new LiveAllowlist(rpc, address, Array.from(validators, lower));
    throw new InputError("CONTRACT_NOT_FOUND", {
      problem: `${rpc.name} has no allowlist at ${address}: getValidators() gives no validators there`,
      fix: `Check ${option("contractAddress")} and the node. A chain in header mode is governed by "quorate vote"`,
    });
  }

  /** What `countVotes` would find. The original's own verdict can be wrong, so only its count is taken. */
  async count(subject: Address, from: Address): Promise<{ votes: number; needed: number }> {
    const write = this.write("countVotes", subject);
    const outputs = this.decode("countVotes", await simulateCall(this.rpc, { ...write, from }, write));
    if (outputs === undefined) throw this.noAnswer();
    return { votes: Number(outputs[0]), needed: votesToChange(await this.memberCount()) };
  }

  write(name: string, ...args: Address[]): Write {
    return {
      to: this.address,
      data: this.encode(name, args),
      description: `${name}(${args.map(named).join(", ")})`,
    };
  }

  protected override noAnswer(): Error {
    return new InputError("CONTRACT_NOT_FOUND", {
      problem: `The contract at ${this.address} names validators, but is not an allowlist`,
    });
  }
}

export function lower(address: unknown): Address {
  return String(address).toLowerCase() as Address;
}

export interface AllowlistAddress {
  /** The allowlist. Default: 0x…7777. */
  readonly contractAddress?: string | undefined;
}

export function openAllowlist(
  node: NodeSource,
  address: string = DEFAULT_ALLOWLIST_ADDRESS,
): Promise<LiveAllowlist> {
  return LiveAllowlist.at(clientFor(node), parseCheckedAddress(address, option("contractAddress")));
}
