/** The story of each contract that names validators or keeps a committee. */
import type { Address } from "../../base/address";
import { isHex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { validatorContractsOf, type Rulebook } from "../../consensus/rules/rulebook";
import { decodeAddresses, GET_VALIDATORS } from "../../evm/validator-contract";
import { genesisReader } from "../../genesis/state-reader";
import { CONTRACTS } from "../../sets/contracts";
import type { SetEdit } from "../../sets/edits";
import type { KnownChain } from "../known-chain";
import type { MinedLog } from "../logs";
import { callValidatorContract } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { HistoryCache } from "./cache";
import { type ContractSets, type KnownSet, solveSets } from "./contract-sets";
import { decodeEvents, fetchAllLogs, findContracts, type WatchedContract } from "./events";

export interface ContractStory extends WatchedContract, ContractSets {}

export interface StorySources {
  readonly rpc: RpcClient;
  readonly cache: HistoryCache;
  readonly head: number;
  readonly rulebook: Rulebook;
  readonly known: KnownChain | undefined;
  readonly contractAddress: Address | undefined;
}

export async function fetchStories(sources: StorySources, onProgress: OnProgress): Promise<ContractStory[]> {
  const { rpc, cache, head, rulebook, known, contractAddress } = sources;
  const named = [...validatorContractsOf(rulebook), ...(contractAddress ? [contractAddress] : [])];
  const usual = CONTRACTS.filter(({ role }) => role !== "owner").map(({ usualAddress }) => usualAddress);
  const found = await findContracts(rpc, [...named, ...usual], head);
  const contracts = found.filter(({ address, own }) =>
    own ? own.role !== "owner" : named.includes(address),
  );
  const logs = await fetchAllLogs(
    rpc,
    cache,
    contracts.map(({ address }) => address),
    head,
    onProgress,
  );

  const stories = contracts.map(async ({ address, own }): Promise<ContractStory> => {
    const emitted = logs.filter((log) => log.address === address);
    const readEdits = await own?.loadEditReader?.();
    const founding = known?.genesis.alloc.get(address)?.storage;
    const all = own ? (readEdits?.(decodeEvents(own, emitted), founding) ?? []) : unreadEdits(emitted);
    // One that is still pending may yet be cancelled.
    const edits = all.filter(({ block }) => block <= head);
    if (own?.role === "committee")
      return {
        address,
        own,
        first: undefined,
        edits: edits.map((edit) => ({ ...edit, before: undefined, after: undefined })),
      };
    const setAfter = (block: number): Promise<KnownSet> =>
      block === 0 && known ? foundingSet(known, address) : callValidatorContract(rpc, address, block);
    return { address, own, ...(await solveSets(edits, head, setAfter)) };
  });
  return Promise.all(stories);
}

/** Of another project's contract it is only known that the set may have changed where it emitted something. */
function unreadEdits(logs: readonly MinedLog[]): SetEdit[] {
  const lastOfBlocks = new Map(logs.map((log) => [log.blockNumber, log.transactionHash]));
  const edit = {
    action: "changed in a contract that is not quorate's",
    added: [],
    removed: [],
    isPartial: true,
  };
  return [...lastOfBlocks].map(([block, transaction]) => ({ ...edit, block, transaction }));
}

async function foundingSet({ genesis, block }: KnownChain, to: Address): Promise<KnownSet> {
  const output = await genesisReader(genesis, block.state).call({ from: to, to, data: GET_VALIDATORS });
  return isHex(output) ? decodeAddresses(output)?.sort() : undefined;
}
