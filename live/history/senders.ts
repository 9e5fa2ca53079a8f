/** Who sent the transaction of a change, and whose approvals a policy owner counted for it. */
import { Interface } from "ethers/abi";

import { type Address, parseAddress } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { type Hex, isHex } from "../../base/hex";
import { POLICY_OWNER } from "../../sets/policy-owner/contract";
import { readLogs } from "../logs";
import type { RpcClient } from "../rpc-client";
import { findContracts } from "./events";

export interface Senders {
  readonly sentBy: Address | null;
  /** The policy owner that carried it out, if one did. */
  readonly owner?: Address;
  /** Undefined if a policy owner was called through another contract, which hides its arguments. */
  readonly approvedBy: readonly Address[] | undefined;
}

type Answer = Partial<Record<string, unknown>> | null | undefined;

export async function fetchSenders(rpc: RpcClient, hash: Hex, head: number): Promise<Senders> {
  const [transaction, receipt] = (await Promise.all([
    rpc.tryCall("eth_getTransactionByHash", hash),
    rpc.tryCall("eth_getTransactionReceipt", hash),
  ])) as Answer[];
  const sentBy = parseAddress(String(transaction?.from)) ?? null;
  const abi = new Interface(compiledContract(POLICY_OWNER.abiName).abi);
  const topic = abi.getEvent("Executed")?.topicHash;
  const executed = readLogs(receipt?.logs)?.filter(({ topics }) => topics[0] === topic) ?? [];
  if (executed.length === 0) return { sentBy, approvedBy: [] };

  const owner = parseAddress(String(transaction?.to));
  const data = transaction?.input;
  const isDirect = owner && isHex(data) && executed.every(({ address }) => address === owner);
  // Any contract can emit the same event.
  const [called] = isDirect ? await findContracts(rpc, [owner], head) : [];
  const call = isDirect && called?.own?.role === "owner" ? abi.parseTransaction({ data }) : null;
  if (!owner || !call?.name.startsWith("execute")) return { sentBy, approvedBy: undefined };
  // The contract checks each approval in the list, and reverts on one that does not hold.
  const approvals = call.args[1] as readonly (readonly [account: string])[];
  const accounts = approvals.map(([account]) => account.toLowerCase() as Address);
  return { sentBy, owner, approvedBy: [...new Set(accounts)] };
}
