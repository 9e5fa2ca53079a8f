import type { Address } from "../base/address";
import { type Hex, ZERO_WORD } from "../base/hex";
import { accelerateKeccak } from "../base/keccak";
import type { OnProgress } from "../base/progress";
import { forkAt } from "../consensus/forks";
import { hashHeader, type Header } from "../consensus/header";
import { settingsForBlock } from "../consensus/transitions";
import type { BlockContext } from "../evm/execution";
import { type AccountState, codeOf, storageOf, WorldState } from "../evm/world-state";
import { ENTRIES_PER_REPORT } from "./effort";
import type { ChainConfig, Genesis } from "./model";

/** Block 0 as a node has it after starting. */
export interface GenesisBlock {
  readonly state: WorldState;
  readonly header: Header;
  readonly hash: Hex;
}

export async function bootGenesis(
  { alloc, header }: Genesis,
  onProgress?: OnProgress,
): Promise<GenesisBlock> {
  await accelerateKeccak();

  // Each account and slot is met twice: when it is filed, and when it is hashed.
  let total = 0;
  for (const { storage } of alloc.values()) total += 2 * (1 + storage.size);
  let done = 0;
  const step = (): void => {
    if (++done % ENTRIES_PER_REPORT === 0) onProgress?.(done, total);
  };
  function* counted<Entry>(entries: Iterable<Entry>): Generator<Entry> {
    for (const entry of entries) {
      step();
      yield entry;
    }
  }
  function* accounts(): Generator<[Address, AccountState]> {
    for (const [address, { nonce, balance, code, storage: slots }] of counted(alloc)) {
      const storage = storageOf(counted(slots));
      storage.root(step);
      yield [address, { nonce, balance, code: codeOf(code), storage }];
    }
  }

  const state = WorldState.from(accounts());
  const complete = { ...header, stateRoot: state.accounts.root(step) };
  onProgress?.(total, total);
  return { state, header: complete, hash: hashHeader(complete) };
}

/** Block 0 as a call on it sees it. */
export function genesisContext({ config, header }: Genesis): BlockContext {
  const { forks, bft } = config;
  const settings = bft && settingsForBlock({ forks, bft }, header);
  return {
    fork: forkAt(forks, header),
    number: 0,
    timestamp: header.timestamp,
    beneficiary: settings?.miningBeneficiary ?? header.coinbase,
    gasLimit: header.gasLimit,
    perTxGasLimit: settings?.perTxGasLimit,
    baseFeePerGas: header.baseFeePerGas ?? 0n,
    blobBaseFee: blobBaseFeeOf(config),
    difficulty: header.difficulty,
    prevRandao: header.mixHash,
    ancestorHash: () => ZERO_WORD,
  };
}

/** With no blobs ever included, the price rests at EIP-4844's minimum. Besu's flat fee markets have none. */
export function blobBaseFeeOf(config: ChainConfig): bigint {
  return config.baseFee === "market" ? 1n : 0n;
}
