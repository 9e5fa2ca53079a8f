import { bytesToHex, type Hex, hexToBytes, ZERO_WORD } from "../base/hex";
import type { ExtraDataFormat } from "../consensus/extra-data";
import { includesFork } from "../consensus/forks";
import {
  BFT_MIX_HASH,
  EMPTY_OMMERS_HASH,
  EMPTY_TRIE_ROOT,
  hashHeader,
  type Header,
  ZERO_NONCE,
} from "../consensus/header";
import { listRoot } from "../evm/trie";
import { type Block, gasUsedIn } from "./block";
import { isQuiet, QuietBlockTemplate } from "./quiet-blocks";
import { bloomOf, encodeReceipt } from "./receipt";
import { type BareHeader, headerForHash, type Keys, sealedHeader } from "./sealing";

const HASH_SPACING = 256;

/** Works out roots, hashes and seals on demand. Most blocks of a test run are never asked for any of them. */
export class Headers {
  private readonly sealed = new WeakMap<Block, Header>();
  private template: QuietBlockTemplate | undefined;

  constructor(
    private readonly genesisHeader: Header,
    private readonly formatAt: (blockNumber: number) => ExtraDataFormat,
    private readonly keys: Keys,
  ) {}

  hash(block: Block): Hex {
    if (block.knownHash !== undefined) return block.knownHash;
    // Oldest first, since recursion would overflow the stack after a long run of blocks.
    const ancestors: Block[] = [];
    for (let next = block.parent; next && next.knownHash === undefined; next = next.parent)
      ancestors.push(next);
    // As bytes, since spelling each hash out and reading it back would take a quarter of the time.
    let hash = hexToBytes((ancestors.at(-1) ?? block).parent?.knownHash ?? ZERO_WORD);
    for (const ancestor of ancestors.reverse()) {
      hash = this.computeHash(ancestor, hash);
      // Hashes would be a third of a long chain's memory, and any of them is quickly had again from a near one.
      if (ancestor.number % HASH_SPACING === 0 || block.number - ancestor.number < HASH_SPACING)
        ancestor.knownHash = bytesToHex(hash);
    }
    return (block.knownHash = bytesToHex(this.computeHash(block, hash)));
  }

  /** The whole header, with a commit seal from each signer whose key is known. */
  header(block: Block): Header {
    if (block.parent === undefined) return this.genesisHeader;
    let header = this.sealed.get(block);
    if (header === undefined) {
      const bare = bareHeader(block, this.hash(block.parent));
      header = sealedHeader(this.formatAt(block.number), block, bare, this.keys);
      this.sealed.set(block, header);
    }
    return header;
  }

  private computeHash(block: Block, parentHash: Uint8Array): Uint8Array {
    if (block.parent === undefined) return hexToBytes(hashHeader(this.genesisHeader));
    const format = this.formatAt(block.number);
    // IBFT 1 hashes a signature, which no template can fill in.
    const quickly = format === "ibft1" ? undefined : this.template?.hash(block, format, parentHash);
    if (quickly !== undefined) return quickly;
    const header = headerForHash(format, block, bareHeader(block, bytesToHex(parentHash)), this.keys);
    if (format !== "ibft1" && isQuiet(block) && block.sealedState === block.parent.sealedState) {
      this.template = new QuietBlockTemplate(block, format, header);
    }
    return hexToBytes(hashHeader(header));
  }
}

function bareHeader(block: Block, parentHash: Hex): BareHeader {
  const { fork, receipts, extras } = block;
  const isCancun = includesFork(fork, "cancun") && !extras.endsAtWithdrawals;
  return {
    parentHash,
    ommersHash: EMPTY_OMMERS_HASH,
    coinbase: block.coinbase,
    stateRoot: block.sealedState.root(),
    transactionsRoot: listRoot(receipts.map(({ transaction }) => transaction.raw.slice(2))),
    receiptsRoot: listRoot(receipts.map(encodeReceipt)),
    logsBloom: bloomOf(receipts.flatMap(({ logs }) => logs)),
    difficulty: 1n,
    number: block.number,
    gasLimit: block.gasLimit,
    gasUsed: gasUsedIn(block),
    timestamp: block.timestamp,
    mixHash: BFT_MIX_HASH,
    nonce: ZERO_NONCE,
    baseFeePerGas: block.baseFeePerGas,
    withdrawalsRoot: includesFork(fork, "shanghai") ? EMPTY_TRIE_ROOT : undefined,
    blobGasUsed: isCancun ? 0n : undefined,
    excessBlobGas: isCancun ? 0n : undefined,
    parentBeaconBlockRoot: isCancun ? ZERO_WORD : undefined,
    requestsHash: isCancun && includesFork(fork, "prague") ? extras.requestsHash : undefined,
  };
}
