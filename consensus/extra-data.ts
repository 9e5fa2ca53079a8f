/** The extraData of QBFT and IBFT 2.0 headers: one RLP list of vanity, validators, vote, round and seals. */
import { type Input, type NestedUint8Array, RLP } from "@ethereumjs/rlp";

import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { bytesToBigInt, bytesToHex, type Hex, hexToBytes } from "../base/hex";
import type { BftEngine } from "./settings";

export interface BftExtraData {
  readonly vanity: Hex;
  readonly validators: readonly Address[];
  readonly vote: { readonly address: Address; readonly add: boolean } | undefined;
  readonly round: number;
  /** 65 bytes each: r, s, then a recovery id of 0 or 1. */
  readonly seals: readonly Hex[];
}

export const ENGINE_NAMES = { qbft: "QBFT", ibft2: "IBFT 2.0", ibft1: "IBFT 1" } as const;

export type ExtraDataFormat = keyof typeof ENGINE_NAMES;

type Item = Uint8Array | NestedUint8Array | undefined;

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const NO_BYTES = new Uint8Array(0);

export class ExtraDataError extends InputError {
  /** What is wrong, as a clause. */
  readonly reason: string;

  constructor(format: ExtraDataFormat, reason: string) {
    super("EXTRA_DATA_INVALID", {
      problem: `This is not ${ENGINE_NAMES[format]} extraData: ${reason}`,
      fix: 'Make it again with "quorate extra-data encode"',
    });
    this.reason = reason;
  }
}

export function encodeExtraData(engine: BftEngine, data: BftExtraData): Hex {
  return encode([...leadingItems(engine, data), roundItem(engine, data.round), data.seals.map(hexToBytes)]);
}

/** The form in which a block after block 0 is hashed: the same whichever round and seals committed it. */
export function extraDataForBlockHash(engine: BftEngine, data: BftExtraData): Hex {
  return encode([...leadingItems(engine, data), ...(engine === "qbft" ? [0, []] : [])]);
}

/** The form that validators sign: with the round, without the seals. */
export function extraDataForSealHash(engine: BftEngine, data: BftExtraData): Hex {
  const items = [...leadingItems(engine, data), roundItem(engine, data.round)];
  return encode(engine === "qbft" ? [...items, []] : items);
}

function encode(items: Input): Hex {
  return bytesToHex(RLP.encode(items));
}

function leadingItems(engine: BftEngine, { vanity, validators, vote }: BftExtraData): Input[] {
  const [noVote, drop] = engine === "qbft" ? [[], NO_BYTES] : [NO_BYTES, Uint8Array.of(0)];
  return [
    hexToBytes(vanity),
    validators.map(hexToBytes),
    vote ? [hexToBytes(vote.address), vote.add ? Uint8Array.of(0xff) : drop] : noVote,
  ];
}

function roundItem(engine: BftEngine, round: number): Input {
  return engine === "qbft" ? round : hexToBytes(`0x${round.toString(16).padStart(8, "0")}`);
}

/** Reads extraData as strictly as Besu does, and throws an {@link ExtraDataError} where Besu would refuse it. */
export function decodeExtraData(engine: BftEngine, hex: Hex): BftExtraData {
  const items = decodeList(engine, hexToBytes(hex));
  // QBFT skips further items.
  if (items.length < 5 || (engine === "ibft2" && items.length > 5)) {
    throw new ExtraDataError(engine, `its list has ${items.length} items, not five`);
  }
  const [vanity, validators, vote, round, seals] = items;
  if (!(vanity instanceof Uint8Array)) throw new ExtraDataError(engine, "the vanity is a list, not bytes");
  return {
    vanity: bytesToHex(vanity),
    validators: decodeEach(engine, validators, "validator", 20),
    vote: decodeVote(engine, vote),
    round: decodeRound(engine, round),
    seals: decodeEach(engine, seals, "seal", 65).map((seal, index) => {
      if (isSignature(seal)) return seal;
      throw new ExtraDataError(engine, `seal ${index + 1} is not a signature with a v of 0 or 1`);
    }),
  };
}

/** The items of the one RLP list that `bytes` must be. */
export function decodeList(format: ExtraDataFormat, bytes: Uint8Array): NestedUint8Array {
  const [prefix] = bytes;
  if (prefix === undefined) throw new ExtraDataError(format, "it is empty");
  if (prefix < 0xc0) throw new ExtraDataError(format, "it has no RLP list where one must begin");
  const lengthBytes = Math.max(0, prefix - 0xf7);
  const content = lengthBytes === 0 ? BigInt(prefix - 0xc0) : bytesToBigInt(bytes.slice(1, 1 + lengthBytes));
  const excess = BigInt(bytes.length - 1 - lengthBytes) - content;
  const count = (size: bigint): string => `${size} ${size === 1n ? "byte" : "bytes"}`;
  if (excess < 0n) throw new ExtraDataError(format, `it is cut short by ${count(-excess)}`);
  if (excess > 0n) throw new ExtraDataError(format, `it has ${count(excess)} after its list`);
  try {
    return RLP.decode(bytes) as NestedUint8Array;
  } catch {
    throw new ExtraDataError(format, "the lengths inside its RLP list do not add up");
  }
}

/** A list of byte strings that all have one length. */
export function decodeEach(format: ExtraDataFormat, list: Item, noun: string, length: number): Hex[] {
  if (!Array.isArray(list)) throw new ExtraDataError(format, `the ${noun}s are not a list`);
  return list.map((item, index) => {
    if (item instanceof Uint8Array && item.length === length) return bytesToHex(item);
    throw new ExtraDataError(format, `${noun} ${index + 1} is not ${length} bytes long`);
  });
}

function decodeVote(engine: BftEngine, vote: Item): BftExtraData["vote"] {
  if (vote?.length === 0) {
    if (Array.isArray(vote) === (engine === "qbft")) return undefined;
    throw new ExtraDataError(engine, `"no vote" must be the empty ${engine === "qbft" ? "list" : "string"}`);
  }
  const [address, value, ...rest] = Array.isArray(vote) ? vote : [];
  if (address instanceof Uint8Array && address.length === 20 && value instanceof Uint8Array) {
    const spellings = engine === "qbft" ? ["0xff", "0x00", "0x"] : ["0xff", "0x00"];
    const spelling = spellings.indexOf(bytesToHex(value));
    if (spelling >= 0 && rest.length === 0) return { address: bytesToHex(address), add: spelling === 0 };
  }
  throw new ExtraDataError(engine, "the vote is not an address followed by the mark for add or drop");
}

function decodeRound(engine: BftEngine, round: Item): number {
  if (round instanceof Uint8Array) {
    const fits = engine === "qbft" ? round.length <= 4 && round[0] !== 0 : round.length === 4;
    if (fits) return Number(bytesToBigInt(round));
  }
  const form = engine === "qbft" ? "an integer of up to four bytes with no leading zero" : "four bytes long";
  throw new ExtraDataError(engine, `the round is not ${form}`);
}

function isSignature(seal: Hex): boolean {
  const scalars = [seal.slice(2, 66), seal.slice(66, 130)].map((digits) => BigInt(`0x${digits}`));
  return /0[01]$/.test(seal) && scalars.every((scalar) => scalar > 0n && scalar < CURVE_ORDER);
}
