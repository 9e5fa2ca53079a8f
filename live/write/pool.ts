/**
 * Reading a node's pool. Besu lists it only in the TXPOOL API, and its "pending" block is the newest one. With the ETH
 * API alone, a sender's pending nonce shows that something waits, and from 26.6.1 on it can be asked for by that nonce.
 */
import { type Address, parseAddress, ZERO_ADDRESS } from "../../base/address";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import { AllowlistView } from "../../sets/allowlist/view";
import { recogniseCode } from "../../sets/recognise";
import { NodeError } from "../endpoint";
import { fetchLogs } from "../logs";
import { fetchCode, fetchNonce, fetchQuantity } from "../node-reads";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";
import { nodeReader } from "../state-reader";
import type { Sandbox } from "./sandbox";

export interface PooledCall {
  readonly hash: Hex;
  readonly from: Address;
  readonly nonce: number;
  readonly to: Address;
  readonly data: Hex;
  readonly valueWei: bigint;
}

export interface Members {
  /** By account. */
  readonly validatorOf: ReadonlyMap<Address, Address | undefined>;
  /** Whether nobody else can send a transaction that changes the validators. */
  readonly isComplete: boolean;
}

/** A member that has no validator yet was most likely admitted lately. This is about a day. */
const BLOCKS_SEARCHED = 50_000;
const MOST_READ_PER_SENDER = 32;

/** Every call that waits, or nothing if the node does not list them. */
export async function fetchPool(rpc: RpcClient): Promise<PooledCall[] | undefined> {
  // A pool may be too large for one answer.
  const ask = (method: string): Promise<unknown> =>
    rpc.tryCall(method).catch((error: unknown) => {
      if (!(error instanceof NodeError)) throw error;
    });
  const { pending } = Object(await ask("txpool_content")) as { pending?: Record<string, object> };
  if (pending)
    return callsAmong(Object.values(pending).flatMap((byNonce): unknown[] => Object.values(byNonce)));
  // Geth's eth_pendingTransactions has only those of the node's own accounts.
  const isOurs = isSimulator(await rpc.tryCall("web3_clientVersion"));
  const list =
    (await ask("txpool_besuPendingTransactions")) ?? (isOurs && (await ask("eth_pendingTransactions")));
  return Array.isArray(list) ? callsAmong(list) : undefined;
}

/** The waiting calls of some senders, and for each sender the first transaction that the node does not show. */
export async function fetchPoolOfMembers(
  rpc: RpcClient,
  accounts: readonly Address[],
): Promise<{ calls: PooledCall[]; unshown: { from: Address; nonce: number }[] }> {
  const found = await Promise.all(
    accounts.map(async (from) => {
      // In this order, a transaction that is mined meanwhile is not taken for one that waits.
      const next = await fetchNonce(rpc, from, "pending");
      const mined = Number(await fetchQuantity(rpc, "eth_getTransactionCount", from, "latest"));
      const length = Math.max(0, Math.min(next - mined, MOST_READ_PER_SENDER));
      const answers = await Promise.all(
        Array.from({ length }, (_, index) =>
          rpc.tryCall("eth_getTransactionBySenderAndNonce", from, toQuantity(mined + index)),
        ),
      );
      const gap = answers.findIndex((answer) => !answer);
      const nonce = mined + (gap < 0 ? length : gap);
      return { answers, unshown: nonce < next ? [{ from, nonce }] : [] };
    }),
  );
  return {
    calls: callsAmong(found.flatMap(({ answers }) => answers)),
    unshown: found.flatMap(({ unshown }) => unshown),
  };
}

/**
 * The accounts that can change an allowlist. Of any other contract, none are known.
 * @param suspects More accounts that may be members.
 */
export async function findMembers(
  rpc: RpcClient,
  { validators, copy }: Sandbox,
  address: Address,
  suspects: readonly Address[],
): Promise<Members> {
  const { number } = copy.pinned;
  const validatorOf = new Map<Address, Address | undefined>();
  if (recogniseCode(hexToBytes(await fetchCode(rpc, address, number)))?.kind !== "allowlist")
    return { validatorOf, isComplete: false };
  const list = new AllowlistView(nodeReader(rpc), address);
  const [count, owners] = await Promise.all([list.memberCount(), list.ownersOf(validators)]);
  for (const { account, validator } of owners)
    if (account !== ZERO_ADDRESS) validatorOf.set(account, validator);
  const addAmong = async (accounts: readonly Address[]): Promise<void> => {
    for (const account of await list.membersAmong(accounts))
      validatorOf.set(account, validatorOf.get(account));
  };
  await addAmong(suspects);
  if (validatorOf.size < count) {
    const query = { address, fromBlock: Math.max(0, number - BLOCKS_SEARCHED), toBlock: number };
    const logs = await fetchLogs(rpc, query).catch((error: unknown) => {
      if (error instanceof NodeError) return [];
      throw error;
    });
    const named = list.eventsIn(logs).flatMap(({ args }) => args.toArray().slice(0, 2) as unknown[]);
    await addAmong([...new Set(named.flatMap((one) => parseAddress(String(one)) ?? []))]);
  }
  const codes = await Promise.all([...validatorOf.keys()].map((account) => fetchCode(rpc, account, number)));
  return { validatorOf, isComplete: validatorOf.size >= count && codes.every((code) => code === "0x") };
}

/** A contract's creation is left out. */
function callsAmong(transactions: readonly unknown[]): PooledCall[] {
  return transactions.flatMap((json) => {
    const { hash, input, ...fields } = Object(json) as Record<string, unknown>;
    const [from, to] = [fields.from, fields.to].map((one) => parseAddress(String(one)));
    const [nonce, valueWei = 0n] = [fields.nonce, fields.value].map(readQuantity);
    if (!from || !to || nonce === undefined || !isHex(hash, 32) || !isHex(input)) return [];
    return { hash, from, to, nonce: Number(nonce), data: input.toLowerCase() as Hex, valueWei };
  });
}
