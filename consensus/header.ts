import type { Address } from "../base/address";
import { type Hex, hexToBytes } from "../base/hex";
import { keccak256Digits } from "../base/keccak";
import { rlpBytes, rlpInteger, rlpList } from "../base/rlp";

export interface Header {
  readonly parentHash: Hex;
  readonly ommersHash: Hex;
  readonly coinbase: Address;
  readonly stateRoot: Hex;
  readonly transactionsRoot: Hex;
  readonly receiptsRoot: Hex;
  readonly logsBloom: Hex;
  readonly difficulty: bigint;
  readonly number: number;
  readonly gasLimit: bigint;
  readonly gasUsed: bigint;
  readonly timestamp: number;
  readonly extraData: Hex;
  readonly mixHash: Hex;
  /** Eight bytes. */
  readonly nonce: Hex;
  readonly baseFeePerGas?: bigint;
  readonly withdrawalsRoot?: Hex;
  readonly blobGasUsed?: bigint;
  readonly excessBlobGas?: bigint;
  readonly parentBeaconBlockRoot?: Hex;
  readonly requestsHash?: Hex;
  readonly blockAccessListHash?: Hex;
  readonly slotNumber?: bigint;
}

/** The tail of the text "practical byzantine fault tolerance", which marks a BFT header. */
export const BFT_MIX_HASH: Hex = "0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365";
export const EMPTY_OMMERS_HASH: Hex = "0x1dcc4de8dec75d7aab85b567b6ccd41ad312451b948a7413f0a142fd40d49347";
export const EMPTY_TRIE_ROOT: Hex = "0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421";
/** SHA-256 of no bytes. */
export const EMPTY_REQUESTS_HASH: Hex = "0xe3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
export const EMPTY_BLOOM: Hex = `0x${"00".repeat(256)}`;
export const ZERO_NONCE: Hex = "0x0000000000000000";

const FIELDS = [
  "parentHash",
  "ommersHash",
  "coinbase",
  "stateRoot",
  "transactionsRoot",
  "receiptsRoot",
  "logsBloom",
  "difficulty",
  "number",
  "gasLimit",
  "gasUsed",
  "timestamp",
  "extraData",
  "mixHash",
  "nonce",
  "baseFeePerGas",
  "withdrawalsRoot",
  "blobGasUsed",
  "excessBlobGas",
  "parentBeaconBlockRoot",
  "requestsHash",
  "blockAccessListHash",
  "slotNumber",
] as const satisfies readonly (keyof Header)[];

/** The header's RLP. As in Besu it ends at the first absent field, even if later ones are present. */
export function encodeHeader(header: Header): Uint8Array {
  return hexToBytes(`0x${headerDigits(header)}`);
}

/** The hash of a header exactly as it stands: right for block 0, whose extraData is never re-encoded. */
export function hashHeader(header: Header): Hex {
  return `0x${keccak256Digits(headerDigits(header))}`;
}

function headerDigits(header: Header): string {
  let items = "";
  for (const field of FIELDS) {
    const value = header[field];
    if (value === undefined) break;
    items += typeof value === "string" ? rlpBytes(value.slice(2)) : rlpInteger(value);
  }
  return rlpList(items);
}
