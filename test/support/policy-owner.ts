import { concat, Interface, TypedDataEncoder } from "ethers";

import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { toQuantity, toWord } from "../../base/hex";
import { applyChange, type ConsortiumChange, encodeChange } from "../../consensus/policy/change";
import { findAssignment, findWitness } from "../../consensus/policy/evaluate";
import { encodeMember, encodeOrganisation, encodeRule } from "../../consensus/policy/flat";
import {
  ACTION_KINDS,
  type Consortium,
  type Membership,
  namedPolicyOf,
  type Policy,
  principalsOf,
} from "../../consensus/policy/policy";
import { policyOwnerStorage } from "../../sets/policy-owner/setup";
import { addressFor } from "./members";
import { call, type Provider, type Receipt, send } from "./transactions";

export const POLICY_OWNER = compiledContract("PolicyOwner");
export const POLICY_ABI = new Interface(JSON.stringify(POLICY_OWNER.abi));
export const NOBODY = `0x${"0".repeat(40)}` as const;
export const RELAYER = addressFor("relayer");

export const ACTION_TYPES = {
  Action: Object.entries({
    target: "address",
    value: "uint256",
    data: "bytes",
    nonce: "uint256",
    expiry: "uint64",
    policyVersion: "uint64",
  }).map(([name, type]) => ({ name, type })),
};

export type Action = ReturnType<Owner["action"]>;
export type Approval = { account: string; signature: string };

/** Nobody for each principal. */
export function emptyAssignment(rule: Policy, { organisations }: Membership): Address[] {
  const gates =
    rule.type === "gate" ? [rule] : organisations.flatMap((each) => namedPolicyOf(each, rule.name) ?? []);
  return gates.flatMap(principalsOf).map(() => NOBODY);
}

/** Real witnesses where there are any, so that it is the contract that refuses and not quorate. */
export function witnessesFor(consortium: Consortium): Address[][] {
  return ACTION_KINDS.map((kind) => consortium.rules[kind]).map(
    (rule) => findWitness(rule, consortium) ?? emptyAssignment(rule, consortium),
  );
}

export function uncheckedArguments(consortium: Consortium): unknown[] {
  return [
    consortium.organisations.map(encodeOrganisation),
    consortium.members.map(encodeMember),
    ACTION_KINDS.map((kind) => encodeRule(consortium.rules[kind])),
    witnessesFor(consortium),
  ];
}

export function creation(args: readonly unknown[]) {
  return { from: RELAYER, data: concat([POLICY_OWNER.bytecode, POLICY_ABI.encodeDeploy(args)]) };
}

/** "ok", or the error's name and the accounts among its arguments. */
export function outcomeOf({ ok, output }: { ok: boolean; output: string }): string {
  if (ok) return "ok";
  const error = output === "0x" ? null : POLICY_ABI.parseError(output);
  if (error === null) return output;
  if (error.name === "Error") return error.args[0];
  const accounts = error.args.toArray().filter((arg) => /^0x\w{40}$/.test(String(arg)));
  return [error.name, ...accounts.map((account) => account.toLowerCase())].join(" ");
}

/** A PolicyOwner on a test chain, beside what it should hold. */
export class Owner {
  nonce = 0;
  policyVersion = 0;
  lastReceipt?: Receipt;

  constructor(
    readonly provider: Provider,
    readonly address: Address,
    public consortium: Consortium,
  ) {}

  static async deploy(provider: Provider, consortium: Consortium): Promise<Owner> {
    const { ok, contractAddress } = await send(provider, {
      ...creation(uncheckedArguments(consortium)),
      gas: 12e6,
    });
    if (!ok) throw new Error("The constructor reverted.");
    return new Owner(provider, contractAddress as Address, consortium);
  }

  action(target: string = addressFor("payee"), data = "0x") {
    return {
      target,
      value: 0,
      data,
      nonce: this.nonce++,
      expiry: 2 ** 40,
      policyVersion: this.policyVersion,
    };
  }

  changeAction(change: ConsortiumChange): Action {
    const { name, args } = encodeChange(change);
    return this.action(this.address, POLICY_ABI.encodeFunctionData(name, args));
  }

  async domain() {
    const chainId = await this.provider.request({ method: "eth_chainId" });
    const salt = (await this.read("eip712Domain"))[5];
    return {
      name: "PolicyOwner",
      version: "1",
      chainId,
      verifyingContract: this.address,
      ...(BigInt(salt) > 0n && { salt }),
    };
  }

  async idOf(action: Action): Promise<string> {
    return TypedDataEncoder.hash(await this.domain(), ACTION_TYPES, action);
  }

  async read(name: string, ...args: unknown[]): Promise<any> {
    const { output } = await call(this.provider, this.message(RELAYER, name, args));
    const results = POLICY_ABI.decodeFunctionResult(name, output);
    return results.length === 1 ? results[0] : results;
  }

  async try(from: string, name: string, ...args: unknown[]): Promise<string> {
    return outcomeOf(await call(this.provider, this.message(from, name, args)));
  }

  /** Mines a call, and says how it ended. */
  async send(from: string, name: string, ...args: unknown[]): Promise<string> {
    this.lastReceipt = await send(this.provider, this.message(from, name, args));
    return this.lastReceipt.ok ? "ok" : this.try(from, name, ...args);
  }

  async approve(action: Action, accounts: readonly string[]): Promise<Approval[]> {
    for (const account of accounts) await this.send(account, "approve", action);
    return accounts.map((account) => ({ account, signature: "0x" }));
  }

  /** Executes with the best assignment that the approvals allow. */
  async execute(action: Action, approvals: readonly Approval[], witnesses: string[][] = [[], [], []]) {
    const rule = this.consortium.rules[ACTION_KINDS[await this.read("kindOf", action.target, action.data)]!];
    const approvers = approvals.map(({ account }) => account);
    const assignment =
      findAssignment(rule, this.consortium, approvers) ?? emptyAssignment(rule, this.consortium);
    return this.send(RELAYER, "execute", action, approvals, assignment, witnesses);
  }

  /** Has `accounts` approve a call on chain, and executes it. */
  async run(target: string, data: string, accounts: readonly string[]): Promise<string> {
    const action = this.action(target, data);
    return this.execute(action, await this.approve(action, accounts));
  }

  async change(
    change: ConsortiumChange,
    accounts: readonly string[],
    witnesses?: string[][],
  ): Promise<string> {
    const action = this.changeAction(change);
    const after = applyChange(this.consortium, change);
    const outcome = await this.execute(
      action,
      await this.approve(action, accounts),
      witnesses ?? witnessesFor(after),
    );
    if (outcome === "ok") this.consortium = after;
    if (outcome === "ok" && change.kind === "policies") this.policyVersion++;
    return outcome;
  }

  private message(from: string, name: string, args: unknown[]) {
    return { from, to: this.address, data: POLICY_ABI.encodeFunctionData(name, args), gas: 2 ** 24 };
  }
}

export const NO_MEMBERSHIP_CHANGE = {
  kind: "membership",
  addedOrganisations: [],
  removedMembers: [],
  changedMembers: [],
  removedOrganisations: [],
} as const;

/** Places the runtime code and `storage` at `address`, as a genesis does. */
export async function placeOwner(
  provider: Provider,
  address: Address,
  consortium: Consortium,
): Promise<Owner> {
  await provider.request({ method: "hardhat_setCode", params: [address, POLICY_OWNER.deployedBytecode] });
  for (const [slot, word] of policyOwnerStorage(consortium)) {
    await provider.request({
      method: "hardhat_setStorageAt",
      params: [address, toQuantity(slot), toWord(word)],
    });
  }
  return new Owner(provider, address, consortium);
}
