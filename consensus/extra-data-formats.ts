/** extraData whose layout is not known beforehand, and the layout of GoQuorum's IBFT 1. */
import { RLP } from "@ethereumjs/rlp";

import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { bytesToHex, type Hex, hexToBytes, ZERO_WORD } from "../base/hex";
import {
  type BftExtraData,
  decodeEach,
  decodeExtraData,
  decodeList,
  encodeExtraData,
  ENGINE_NAMES,
  ExtraDataError,
  type ExtraDataFormat,
} from "./extra-data";

export interface Ibft1ExtraData {
  /** Exactly 32 bytes, which stand before the RLP. */
  readonly vanity: Hex;
  readonly validators: readonly Address[];
  /** Empty or all zeros in a genesis. */
  readonly proposerSeal: Hex;
  readonly seals: readonly Hex[];
}

export type AnyExtraData =
  ({ readonly format: "qbft" | "ibft2" } & BftExtraData) | ({ readonly format: "ibft1" } & Ibft1ExtraData);

const VANITY_BYTES = 32;
const SEAL_BYTES = 65;

/** Throws an `InputError` for fields that would not decode again, such as a seal of the wrong length. */
export function encodeAnyExtraData(data: AnyExtraData): Hex {
  if (data.format === "ibft1" && data.vanity.length !== ZERO_WORD.length)
    throw new ExtraDataError("ibft1", "the vanity is not 32 bytes long");
  const hex = encodeUnchecked(data);
  decodeAnyExtraData(hex, data.format);
  return hex;
}

/** Reads `hex` in the given layout, or else in whichever it has. The `InputError` names the layout that would fit. */
export function decodeAnyExtraData(hex: Hex, format?: ExtraDataFormat): AnyExtraData {
  const detected = detectExtraData(hex);
  const decoded = format === undefined ? detected : tryDecodeExtraData(format, hex);
  if (!(decoded instanceof ExtraDataError)) return decoded;
  if (!(detected instanceof ExtraDataError)) {
    const words = {
      problem: `This extraData is in the layout of ${ENGINE_NAMES[detected.format]}`,
      fix: `Ask for ${detected.format}, or leave the type out`,
    };
    throw new InputError(decoded.code, words);
  }
  if (cliqueSigners(hex) === undefined) throw decoded;
  throw new InputError(decoded.code, {
    problem:
      'This extraData is in the layout of Clique. For a BFT chain, make it with "quorate extra-data encode"',
  });
}

function encodeUnchecked(data: AnyExtraData): Hex {
  if (data.format !== "ibft1") return encodeExtraData(data.format, data);
  const list = RLP.encode([
    data.validators.map(hexToBytes),
    hexToBytes(data.proposerSeal),
    data.seals.map(hexToBytes),
  ]);
  return `${data.vanity}${bytesToHex(list).slice(2)}`;
}

/** What block 0 holds: the validators in the given order, and no vote, round or seal. */
export function genesisExtraData(
  format: ExtraDataFormat,
  validators: readonly Address[],
  vanity = ZERO_WORD,
): Hex {
  const common = { vanity, validators, seals: [] };
  return encodeAnyExtraData(
    format === "ibft1"
      ? { format, ...common, proposerSeal: "0x" }
      : { format, ...common, vote: undefined, round: 0 },
  );
}

/** Reads `hex` in one layout, or returns the reason why it is not in it. */
export function tryDecodeExtraData(format: ExtraDataFormat, hex: Hex): AnyExtraData | ExtraDataError {
  try {
    return format === "ibft1" ? { format, ...decodeIbft1(hex) } : { format, ...decodeExtraData(format, hex) };
  } catch (error) {
    if (error instanceof ExtraDataError) return error;
    throw error;
  }
}

/** Reads `hex` in whichever layout it has. Failing all, it returns the complaint of the one that it most resembles. */
export function detectExtraData(hex: Hex): AnyExtraData | ExtraDataError {
  const qbft = tryDecodeExtraData("qbft", hex);
  const ibft2 = tryDecodeExtraData("ibft2", hex);
  const ibft1 = tryDecodeExtraData("ibft1", hex);
  const decoded = [qbft, ibft2, ibft1].find((result) => !(result instanceof ExtraDataError));
  if (decoded) return decoded;
  const startsList = (offset: number): boolean => /^[c-f]/.test(hex.slice(2 + 2 * offset));
  if (!startsList(0) && startsList(VANITY_BYTES)) return ibft1;
  // No vote, then a round of four bytes.
  return hex.includes("8084000000") ? ibft2 : qbft;
}

/** The signers in a Clique genesis: bare addresses between the vanity and an all-zero seal. */
export function cliqueSigners(hex: Hex): Address[] | undefined {
  const digits = hex.slice(2 + 2 * VANITY_BYTES, -2 * SEAL_BYTES);
  if (digits.length % 40 !== 0 || !hex.endsWith("00".repeat(SEAL_BYTES))) return undefined;
  return digits.match(/.{40}/g)?.map((signer): Address => `0x${signer}`);
}

function decodeIbft1(hex: Hex): Ibft1ExtraData {
  const bytes = hexToBytes(hex);
  if (bytes.length <= VANITY_BYTES)
    throw new ExtraDataError("ibft1", "nothing follows its 32 bytes of vanity");
  const items = decodeList("ibft1", bytes.subarray(VANITY_BYTES));
  const [validators, proposerSeal, seals] = items;
  if (items.length !== 3) throw new ExtraDataError("ibft1", `its list has ${items.length} items, not three`);
  if (!(proposerSeal instanceof Uint8Array) || ![0, SEAL_BYTES].includes(proposerSeal.length)) {
    throw new ExtraDataError("ibft1", "the proposer's seal is neither empty nor 65 bytes long");
  }
  return {
    vanity: bytesToHex(bytes.subarray(0, VANITY_BYTES)),
    validators: decodeEach("ibft1", validators, "validator", 20),
    proposerSeal: bytesToHex(proposerSeal),
    seals: decodeEach("ibft1", seals, "seal", SEAL_BYTES),
  };
}
