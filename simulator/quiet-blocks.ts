import type { Address } from "../base/address";
import { hexToBytes } from "../base/hex";
import { keccak256 } from "../base/keccak";
import type { ExtraDataFormat } from "../consensus/extra-data";
import { encodeHeader, type Header } from "../consensus/header";
import type { Block } from "./block";

// A header is always between 256 bytes and 64 KiB, or this class is not used, so its fields start at byte 3.
const LIST_PREFIX = 0xf9;
const PARENT_HASH_AT = 4;
const COINBASE_AT = 70;
/** After three roots, the bloom, a difficulty of 1 and the number's own prefix. */
const NUMBER_AT = 450;

/**
 * The encoded header of an empty block, kept to hash the blocks like it. Those differ in four fields, and writing
 * them into place is several times faster than encoding a header.
 */
export class QuietBlockTemplate {
  private readonly bytes: Buffer;
  private readonly coinbases = new Map<Address, Uint8Array>();
  private readonly numberWidth: number;
  private readonly timestampWidth: number;
  private readonly timestampAt: number;

  /** @param header The block's header in the form that is hashed. */
  constructor(
    private readonly model: Block,
    private readonly format: ExtraDataFormat,
    header: Header,
  ) {
    this.bytes = Buffer.from(encodeHeader(header));
    this.numberWidth = widthOf(model.number);
    this.timestampWidth = widthOf(model.timestamp);
    const gasLimitAt = NUMBER_AT + this.numberWidth;
    // The gas limit takes a prefix and its bytes, a gas use of zero takes one byte, and the timestamp has a prefix.
    this.timestampAt = gasLimitAt + 1 + widthOf(Number(model.gasLimit)) + 1 + 1;
  }

  /** The hash of `block`, if it is like the model. */
  hash(block: Block, format: ExtraDataFormat, parentHash: Uint8Array): Uint8Array | undefined {
    if (format !== this.format || !this.fits(block)) return undefined;
    const { bytes } = this;
    let coinbase = this.coinbases.get(block.coinbase);
    if (coinbase === undefined) this.coinbases.set(block.coinbase, (coinbase = hexToBytes(block.coinbase)));
    bytes.set(parentHash, PARENT_HASH_AT);
    bytes.set(coinbase, COINBASE_AT);
    bytes.writeUIntBE(block.number, NUMBER_AT, this.numberWidth);
    bytes.writeUIntBE(block.timestamp, this.timestampAt, this.timestampWidth);
    return keccak256(bytes);
  }

  private fits(block: Block): boolean {
    const { model } = this;
    // The round is not among them: the block hash leaves it out.
    return (
      this.bytes[0] === LIST_PREFIX &&
      block.receipts.length === 0 &&
      block.vote === undefined &&
      block.sealedState === model.sealedState &&
      block.validators === model.validators &&
      block.extras === model.extras &&
      block.fork === model.fork &&
      block.gasLimit === model.gasLimit &&
      block.baseFeePerGas === model.baseFeePerGas &&
      widthOf(block.number) === this.numberWidth &&
      widthOf(block.timestamp) === this.timestampWidth
    );
  }
}

/** Whether a block can be a model. RLP writes a number under 128 with no prefix, which would move the fields. */
export function isQuiet({ receipts, vote, number, timestamp, gasLimit }: Block): boolean {
  const hasPrefix = (value: number): boolean => value >= 0x80 && value < 2 ** 48;
  return (
    receipts.length === 0 && vote === undefined && [number, timestamp, Number(gasLimit)].every(hasPrefix)
  );
}

/** Bytes in the number. One that RLP writes with no prefix counts as none, so it fits no template. */
function widthOf(value: number): number {
  let width = 0;
  if (value >= 0x80) for (let limit = 1; limit <= value; limit *= 256) width++;
  return width;
}
