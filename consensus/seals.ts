/** What a BFT header's extraData makes of it: its hashes, its proposer and its signers, in all three engines. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { type Hex, hexToBytes } from "../base/hex";
import { keccak256Hex } from "../base/keccak";
import type { Curve } from "./curves";
import {
  ExtraDataError,
  extraDataForBlockHash,
  extraDataForSealHash,
  type ExtraDataFormat,
} from "./extra-data";
import {
  type AnyExtraData,
  detectExtraData,
  encodeAnyExtraData,
  type Ibft1ExtraData,
  tryDecodeExtraData,
} from "./extra-data-formats";
import { hashHeader, type Header, ZERO_NONCE } from "./header";
import { parseHeader } from "./header-json";
import { recoverEach } from "./validator-set";
import type { Vote } from "./voting";

export interface BftHeader extends Header {
  readonly format: ExtraDataFormat;
  /** Worked out from the fields. It leaves out the round and the commit seals. */
  readonly hash: Hex;
  /** What each of `seals` signs. */
  readonly sealHash: Hex;
  readonly seals: readonly Hex[];
  /** As listed. Empty in contract mode. */
  readonly validators: readonly Address[];
  readonly vote: Vote | undefined;
  /** IBFT 1 does not record it. */
  readonly round: number | undefined;
  /** The coinbase; in IBFT 1 the maker of the proposer's seal, or the zero address if nobody made it. */
  readonly proposer: Address;
}

/** IBFT 1 votes to add with this nonce, and to drop with zeros. */
export const IBFT1_ADD_NONCE: Hex = "0xffffffffffffffff";
const IBFT1_COMMIT_CODE = "02";

/**
 * Reads a QBFT, IBFT 2.0 or IBFT 1 block as `eth_getBlockByNumber` gives it. Throws an `InputError` for any other.
 * @example
 * const header = readBftHeader(await provider.send("eth_getBlockByNumber", ["latest", false]));
 * recoverSigners(header); // ["0x1eff…", "0x2b5a…", "0x6813…"]
 */
export function readBftHeader(json: unknown): BftHeader {
  const header = tryBftHeader(parseHeader(json).header);
  if (header instanceof ExtraDataError) throw header;
  return header;
}

/** Who made each commit seal on secp256k1, in their order. A seal that no key could have made gives `undefined`. */
export function recoverSigners({ sealHash, seals }: BftHeader): (Address | undefined)[] {
  return recoverEach(sealHash, seals);
}

/** For a chain whose genesis is not at hand. On the wrong curve, seals give addresses that nobody has. */
export function recoverOnEitherCurve(
  { sealHash, seals, proposer }: BftHeader,
  members: readonly Address[],
): { curve: Curve; signers: (Address | undefined)[] } {
  const isKnown = (signer: Address | undefined): boolean =>
    signer !== undefined && (signer === proposer || members.includes(signer));
  const signers = recoverEach(sealHash, seals);
  if (signers.some(isKnown)) return { curve: "secp256k1", signers };
  const others = recoverEach(sealHash, seals, "secp256r1");
  return others.some(isKnown) ? { curve: "secp256r1", signers: others } : { curve: "secp256k1", signers };
}

/** Decodes extraData in the given layout, or in whichever it has, or returns why that fails. */
export function tryBftHeader(header: Header, format?: ExtraDataFormat): BftHeader | ExtraDataError {
  const extra = format ? tryDecodeExtraData(format, header.extraData) : detectExtraData(header.extraData);
  if (extra instanceof ExtraDataError) return extra;
  const { validators, seals } = extra;
  const derived = extra.format === "ibft1" ? deriveIbft1(header, extra) : derive(header, extra);
  // Block 0 is hashed just as it was written.
  const hash = header.number === 0 ? hashHeader(header) : derived.hash;
  return { ...header, ...derived, format: extra.format, hash, validators, seals };
}

type Derived = Pick<BftHeader, "hash" | "sealHash" | "vote" | "round" | "proposer">;

function derive(header: Header, extra: Exclude<AnyExtraData, Ibft1ExtraData>): Derived {
  const { format, vote, round } = extra;
  const hash = hashHeader({ ...header, extraData: extraDataForBlockHash(format, extra) });
  const sealHash =
    format === "qbft" && round === 0
      ? hash
      : hashHeader({ ...header, extraData: extraDataForSealHash(format, extra) });
  return { hash, sealHash, vote, round, proposer: header.coinbase };
}

function deriveIbft1(header: Header, extra: Ibft1ExtraData): Derived {
  const hashWith = (proposerSeal: Hex): Hex =>
    hashHeader({
      ...header,
      extraData: encodeAnyExtraData({ ...extra, format: "ibft1", proposerSeal, seals: [] }),
    });
  const hash = hashWith(extra.proposerSeal);
  const [proposer = ZERO_ADDRESS] = recoverEach(keccak256Hex(hexToBytes(hashWith("0x"))), [
    extra.proposerSeal,
  ]);
  const { coinbase, nonce } = header;
  return {
    hash,
    sealHash: keccak256Hex(hexToBytes(`${hash}${IBFT1_COMMIT_CODE}`)),
    vote: coinbase === ZERO_ADDRESS ? undefined : { address: coinbase, add: nonce !== ZERO_NONCE },
    round: undefined,
    proposer,
  };
}
