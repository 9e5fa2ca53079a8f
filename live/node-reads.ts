/** What quorate asks a node about its blocks and validators. Every answer is checked here, at the edge. */
import { type Address, parseAddress } from "../base/address";
import { InputError } from "../base/errors";
import { type Hex, isHex, toQuantity } from "../base/hex";
import { option } from "../base/terms";
import { parseHeader, readQuantity, type StatedHeader } from "../consensus/header-json";
import { type Release, releaseOfClient } from "../consensus/rules/releases/release";
import { decodeAddresses, GET_VALIDATORS } from "../evm/validator-contract";
import { type Client, clientNamedBy } from "../genesis/client";
import { NodeError } from "./endpoint";
import type { RpcClient } from "./rpc-client";

const PAGE_BLOCKS = 512;

export async function fetchQuantity(rpc: RpcClient, method: string, ...params: unknown[]): Promise<bigint> {
  const value = readQuantity(await rpc.call(method, ...params));
  if (value === undefined) throw rpc.badAnswer(method);
  return value;
}

export async function fetchHeadNumber(rpc: RpcClient): Promise<number> {
  return Number(await fetchQuantity(rpc, "eth_blockNumber"));
}

/**
 * The head, but none lower than the URL has already shown, or than `expected`, unless the nodes stay below that.
 * For pinning reads to: what has been seen to happen stays seen.
 */
export async function fetchCurrentHead(rpc: RpcClient, expected = 0): Promise<number> {
  const least = Math.max(rpc.lag.newestBlock, expected);
  const head = await rpc.lag.outwait(
    () => fetchHeadNumber(rpc),
    (number) => number >= least,
  );
  // Then the chain has been reset.
  if (head < least) rpc.lag.newestBlock = head;
  return head;
}

/** How many transactions an account has sent by a block. "pending" adds those in the pool of the node that answers. */
export async function fetchNonce(
  rpc: RpcClient,
  account: Address,
  block: number | "pending",
): Promise<number> {
  const tag = block === "pending" ? block : toQuantity(block);
  return Number(await fetchQuantity(rpc, "eth_getTransactionCount", account, tag));
}

export async function fetchCode(rpc: RpcClient, address: Address, block: number): Promise<Hex> {
  const code = await rpc.call("eth_getCode", address, toQuantity(block));
  if (!isHex(code)) throw rpc.badAnswer("eth_getCode");
  return code;
}

export function blockMissing(rpc: RpcClient, number: number): NodeError {
  return new NodeError("BLOCK_UNKNOWN", {
    problem: `${rpc.name} does not have block ${number}`,
    fix: "Use a node that is in sync and keeps its history",
  });
}

/** Throws unless the node has come as far as the block that the option `name` gives. */
export function assertReached(rpc: RpcClient, head: number, number: number, name: string): void {
  if (number <= head) return;
  const words = {
    problem: `${option(name)} is ${number}, but the newest block of ${rpc.name} is ${head}`,
    fix: "Name one that exists",
  };
  throw new InputError("BLOCK_UNKNOWN", words);
}

export async function fetchHeader(rpc: RpcClient, number: number): Promise<StatedHeader> {
  const json = await rpc.call("eth_getBlockByNumber", toQuantity(number), false);
  if (json === null) throw blockMissing(rpc, number);
  const stated = parseHeader(json, `Block ${number} from ${rpc.name}`);
  if (stated.header.number !== number) throw rpc.badAnswer("eth_getBlockByNumber");
  return stated;
}

/** The headers from `first` to `last`, some hundreds at a time. The next page is on its way while one is used. */
export async function* fetchHeaderPages(
  rpc: RpcClient,
  first: number,
  last: number,
): AsyncGenerator<StatedHeader[]> {
  const fetchPage = (start: number): Promise<StatedHeader[]> => {
    const length = Math.min(PAGE_BLOCKS, last + 1 - start);
    const page = Promise.all(Array.from({ length }, (_, index) => fetchHeader(rpc, start + index)));
    // It may fail before anybody waits for it.
    page.catch(() => undefined);
    return page;
  };
  let coming = fetchPage(first);
  for (let start = first; start <= last; start += PAGE_BLOCKS) {
    const page = await coming;
    coming = fetchPage(start + PAGE_BLOCKS);
    yield page;
  }
}

/** What `getValidators()` answers on the state after a block, ascending. Nothing if it fails or the state is gone. */
export async function callValidatorContract(
  rpc: RpcClient,
  contract: Address,
  number: number,
): Promise<Address[] | undefined> {
  const output = await rpc.tryCall("eth_call", { to: contract, data: GET_VALIDATORS }, toQuantity(number));
  return isHex(output) ? decodeAddresses(output)?.sort() : undefined;
}

/** Besu's own word on the set after a block in contract mode, if its QBFT API is on. */
export async function fetchContractValidators(
  rpc: RpcClient,
  number: number,
): Promise<Address[] | undefined> {
  const answer = await rpc.tryCall("qbft_getValidatorsByBlockNumber", toQuantity(number));
  if (!Array.isArray(answer)) return undefined;
  const validators = answer.flatMap((one) => parseAddress(String(one)) ?? []);
  return validators.length === answer.length ? validators.sort() : undefined;
}

/** Whose rules the node follows. Any that does not call itself GoQuorum is taken for Besu. */
export async function fetchClient(rpc: RpcClient): Promise<Client> {
  return clientNamedBy(await rpc.tryCall("web3_clientVersion")) ?? "besu";
}

/** The release of Besu in an answer to `web3_clientVersion`, if it names one. */
export function releaseNamedBy(version: unknown): Release | undefined {
  return typeof version === "string" ? releaseOfClient(version) : undefined;
}
