import type { Address } from "../base/address";
import { bytesToHex, type Hex, hexToBytes, ZERO_WORD } from "../base/hex";
import { signHash } from "../base/secp256k1";
import {
  type BftExtraData,
  encodeExtraData,
  extraDataForBlockHash,
  extraDataForSealHash,
} from "../consensus/extra-data";
import { includesFork } from "../consensus/forks";
import {
  BFT_MIX_HASH,
  EMPTY_OMMERS_HASH,
  EMPTY_REQUESTS_HASH,
  EMPTY_TRIE_ROOT,
  hashHeader,
  type Header,
  ZERO_NONCE,
} from "../consensus/header";
import type { BftEngine } from "../consensus/settings";
import { listRoot } from "../evm/trie";
import { type Block, gasUsedIn } from "./block";
import { bloomOf, encodeReceipt } from "./receipt";

/** Works out roots, hashes and seals on demand. Most blocks of a test run are never asked for any of them. */
export class Headers {
  private readonly sealed = new WeakMap<Block, Header>();

  constructor(
    private readonly genesisHeader: Header,
    private readonly engine: BftEngine,
    private readonly keys: ReadonlyMap<Address, Uint8Array>,
  ) {}

  hash(block: Block): Hex {
    if (block.knownHash !== undefined) return block.knownHash;
    // Oldest first, since recursion would overflow the stack after a long run of blocks.
    const ancestors: Block[] = [];
    for (let next = block.parent; next && next.knownHash === undefined; next = next.parent)
      ancestors.push(next);
    for (const ancestor of ancestors.reverse()) ancestor.knownHash = this.computeHash(ancestor);
    return (block.knownHash = this.computeHash(block));
  }

  /** The whole header, with a commit seal from each validator whose key is known. */
  header(block: Block): Header {
    if (block.parent === undefined) return this.genesisHeader;
    let header = this.sealed.get(block);
    if (header === undefined) {
      const extra = extraDataOf(block);
      const unsealed = this.assemble(block, block.parent, extraDataForSealHash(this.engine, extra));
      const sealHash = hexToBytes(hashHeader(unsealed));
      const keys = [...new Set(block.validators.members)].flatMap((member) => this.keys.get(member) ?? []);
      const seals = keys.map((key) => bytesToHex(signHash(sealHash, key)));
      header = { ...unsealed, extraData: encodeExtraData(this.engine, { ...extra, seals }) };
      this.sealed.set(block, header);
    }
    return header;
  }

  private computeHash(block: Block): Hex {
    if (block.parent === undefined) return hashHeader(this.genesisHeader);
    return hashHeader(
      this.assemble(block, block.parent, extraDataForBlockHash(this.engine, extraDataOf(block))),
    );
  }

  private assemble(block: Block, parent: Block, extraData: Hex): Header {
    const { fork, receipts } = block;
    const isCancun = includesFork(fork, "cancun");
    return {
      parentHash: this.hash(parent),
      ommersHash: EMPTY_OMMERS_HASH,
      coinbase: block.coinbase,
      stateRoot: block.sealedState.root(),
      transactionsRoot: listRoot(receipts.map(({ transaction }) => bytesToHex(transaction.raw).slice(2))),
      receiptsRoot: listRoot(receipts.map(encodeReceipt)),
      logsBloom: bloomOf(receipts.flatMap(({ logs }) => logs)),
      difficulty: 1n,
      number: block.number,
      gasLimit: block.gasLimit,
      gasUsed: gasUsedIn(block),
      timestamp: block.timestamp,
      extraData,
      mixHash: BFT_MIX_HASH,
      nonce: ZERO_NONCE,
      baseFeePerGas: block.baseFeePerGas,
      withdrawalsRoot: includesFork(fork, "shanghai") ? EMPTY_TRIE_ROOT : undefined,
      blobGasUsed: isCancun ? 0n : undefined,
      excessBlobGas: isCancun ? 0n : undefined,
      parentBeaconBlockRoot: isCancun ? ZERO_WORD : undefined,
      requestsHash: includesFork(fork, "prague") ? EMPTY_REQUESTS_HASH : undefined,
    };
  }
}

function extraDataOf({ validators, round }: Block): BftExtraData {
  const listed = validators.isFromContract ? [] : validators.members;
  return { vanity: ZERO_WORD, validators: listed, vote: undefined, round, seals: [] };
}
