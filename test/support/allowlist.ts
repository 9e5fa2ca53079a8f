import { dataSlice, id, Interface } from "ethers";

import { compiledContract } from "../../base/compiled";
import { call, type Message, type Provider, type Receipt, send } from "./transactions";

export const ALLOWLIST = compiledContract("ValidatorSmartContractAllowList");
export const ALLOWLIST_ABI = new Interface(JSON.stringify(ALLOWLIST.abi));

export const VOTE_TO_ADD = "voteToAddAccountToAllowList";
export const VOTE_TO_REMOVE = "voteToRemoveAccountFromAllowList";
export const WITHDRAW_VOTE = "removeVoteForAccount";

/** The addresses of `gas-baseline.json`: the last 20 bytes of the hash of a name. */
export const named = (name: string) => dataSlice(id(name), 12);
export const account = (index: number) => named(`account:${index}`);
export const validator = (index: number) => named(`validator:${index}`);
export const accounts = (count: number) => Array.from({ length: count }, (_, index) => account(index));
export const validators = (count: number) => Array.from({ length: count }, (_, index) => validator(index));

/** A call's revert text, or else what it returned and emitted, each event as its name and then its arguments. */
export type Outcome = { reverted: string } | { returned: unknown[]; events: unknown[][] };

export function deployment(members: readonly string[], initialValidators: readonly string[]): Message {
  const data = ALLOWLIST.bytecode + ALLOWLIST_ABI.encodeDeploy([members, initialValidators]).slice(2);
  return {
    from: named("deployer"),
    data,
    gas: 5_000_000 + 25_000 * members.length + 50_000 * initialValidators.length,
  };
}

/** An allowlist on a test chain, driven from any address. Answers are plain: numbers and lower-case addresses. */
export class Allowlist {
  constructor(
    readonly provider: Provider,
    readonly address: string,
  ) {}

  static async deploy(provider: Provider, members: readonly string[], initialValidators: readonly string[]) {
    const { ok, contractAddress } = await send(provider, deployment(members, initialValidators));
    if (!ok) throw new Error("The constructor reverted.");
    return new Allowlist(provider, contractAddress!);
  }

  /** Mines a call that must succeed. */
  async send(from: string, name: string, ...args: string[]): Promise<Receipt> {
    const receipt = await send(this.provider, this.message(from, name, args));
    if (!receipt.ok) throw new Error(`${name}(${args.join()}) from ${from} reverted.`);
    return receipt;
  }

  /** Mines a call unless it would revert. */
  async attempt(from: string, name: string, ...args: string[]): Promise<Outcome> {
    const { ok, output } = await call(this.provider, this.message(from, name, args));
    if (!ok) return { reverted: revertText(output) };
    const { logs } = await this.send(from, name, ...args);
    const events = logs.map((log) => ALLOWLIST_ABI.parseLog(log)!);
    return {
      returned: plain(ALLOWLIST_ABI.decodeFunctionResult(name, output)),
      events: events.map((event) => [event.name, ...plain(event.args)]),
    };
  }

  /** A view's only result, or the list of them. */
  async read(name: string, ...args: string[]): Promise<any> {
    const { output } = await call(this.provider, this.message(named("reader"), name, args));
    const results = plain(ALLOWLIST_ABI.decodeFunctionResult(name, output));
    return results.length === 1 ? results[0] : results;
  }

  /** All of `voters` vote about `subject`, and the first has the votes counted. The election must pass. */
  async elect(vote: string, subject: string, voters: readonly string[]): Promise<Receipt> {
    for (const voter of voters) await this.send(voter, vote, subject);
    const receipt = await this.send(voters[0]!, "countVotes", subject);
    if (receipt.logs.length === 0) throw new Error(`The election about ${subject} did not pass.`);
    return receipt;
  }

  private message(from: string, name: string, args: string[]): Message {
    return { from, to: this.address, data: ALLOWLIST_ABI.encodeFunctionData(name, args) };
  }
}

export function revertText(data: string): string {
  return ALLOWLIST_ABI.decodeErrorResult("Error", data)[0];
}

function plain(value: unknown): any {
  if (Array.isArray(value)) return Array.from(value, plain);
  if (typeof value === "bigint") return Number(value);
  return typeof value === "string" ? value.toLowerCase() : value;
}
