/** The allowlist of a running chain, through only what the original contract has too: its ABI and slots 0 to 3. */
import { Interface, type LogDescription, type Result } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { InputError } from "../../base/errors";
import { type Hex, isHex, toWord } from "../../base/hex";
import { votesToChange } from "../../consensus/voting";
import type { Log } from "../../evm/execution";
import { ALLOWLIST_CONTRACT } from "../../sets/allowlist/storage";
import { parseStorageLayout } from "../../storage/layout";
import { locateStorage } from "../../storage/locate";
import { readField } from "../../storage/slots";
import { fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { simulateCall } from "../write/revert";
import type { Write } from "../write/writer";

const { abi, storageLayout } = compiledContract(ALLOWLIST_CONTRACT);
const CODER = new Interface(JSON.stringify(abi));
const LAYOUT = parseStorageLayout(storageLayout);

export class LiveAllowlist {
  private constructor(
    readonly rpc: RpcClient,
    readonly address: Address,
    /** In the contract's order. */
    readonly validators: readonly Address[],
  ) {}

  /** Throws unless the contract at `address` names some validators. */
  static async at(rpc: RpcClient, address: Address): Promise<LiveAllowlist> {
    const [validators = []] = ((await tryView(rpc, address, "getValidators")) ?? []) as string[][];
    if (validators.length > 0) return new LiveAllowlist(rpc, address, Array.from(validators, lower));
    const message = `${rpc.name} has no allowlist at ${address}: getValidators() gives no validators there.`;
    const wayOut =
      'Check --contractAddress and the node. A chain in header mode is governed by "quorate vote".';
    throw new InputError("CONTRACT_NOT_FOUND", { problem: message, fix: wayOut });
  }

  async memberCount(): Promise<number> {
    const answer = await tryView(this.rpc, this.address, "numAllowedAccounts");
    if (answer) return Number(answer[0]);
    throw new InputError("CONTRACT_NOT_FOUND", {
      problem: `The contract at ${this.address} names validators, but is not an allowlist`,
    });
  }

  /** In the original, a removed member's votes count again if it is let back in. */
  async revivesVotes(): Promise<boolean> {
    return (await tryView(this.rpc, this.address, "tallyOf", [ZERO_ADDRESS])) === undefined;
  }

  async isMember(account: Address): Promise<boolean> {
    return (await this.stored(`_members[${account}].isMember`)) === 1n;
  }

  /** The member that named `validator`, which must be in the list: the original leaves stale entries for others. */
  async accountOf(validator: Address): Promise<Address> {
    return `0x${toWord(await this.stored(`_validatorAccounts[${validator}]`)).slice(-40)}`;
  }

  /** What `countVotes` would find. The original's own verdict can be wrong, so only its count is taken. */
  async count(subject: Address, from: Address): Promise<{ votes: number; needed: number }> {
    const write = this.write("countVotes", subject);
    const output = await simulateCall(this.rpc, { ...write, from }, write);
    const votes = Number(CODER.decodeFunctionResult("countVotes", output)[0]);
    return { votes, needed: votesToChange(await this.memberCount()) };
  }

  write(name: string, ...args: Address[]): Write {
    const data = CODER.encodeFunctionData(name, args) as Hex;
    return { to: this.address, data, description: `${name}(${args.join(", ")})` };
  }

  eventsIn(logs: readonly Log[]): LogDescription[] {
    return logs.flatMap((log) => (log.address === this.address && CODER.parseLog(log)) || []);
  }

  private async stored(path: string): Promise<bigint> {
    const { slot, offset, size } = locateStorage(LAYOUT, path);
    const word = await fetchQuantity(this.rpc, "eth_getStorageAt", this.address, toWord(slot), "latest");
    return readField(word, offset, Number(size));
  }
}

export function lower(address: unknown): Address {
  return String(address).toLowerCase() as Address;
}

async function tryView(
  rpc: RpcClient,
  to: Address,
  name: string,
  args: Address[] = [],
): Promise<Result | undefined> {
  const output = await rpc.tryCall("eth_call", { to, data: CODER.encodeFunctionData(name, args) }, "latest");
  try {
    return isHex(output) ? CODER.decodeFunctionResult(name, output) : undefined;
  } catch {
    return undefined;
  }
}
