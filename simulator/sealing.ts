/** The part of a header that consensus writes, in each engine's layout. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { bytesToHex, type Hex } from "../base/hex";
import { keccak256 } from "../base/keccak";
import { type Curve, ECDSA } from "../consensus/curves";
import {
  type BftExtraData,
  encodeExtraData,
  type ExtraDataFormat,
  extraDataForBlockHash,
  extraDataForSealHash,
} from "../consensus/extra-data";
import { encodeAnyExtraData } from "../consensus/extra-data-formats";
import { encodeHeader, type Header } from "../consensus/header";
import type { Block } from "./block";

/** A header before consensus has written to it. */
export type BareHeader = Omit<Header, "extraData">;

/** For each validator whose key is known, what signs a hash with it. */
export type Keys = ReadonlyMap<Address, (hash: Uint8Array) => Uint8Array>;

const IBFT1_ADD_NONCE = "0xffffffffffffffff";
const IBFT1_COMMIT_CODE = 2;

/** Blocks without a vote have the same extraData in their hash for as long as the set stays. */
let lastHashed:
  (Pick<Block, "validators" | "extras"> & { format: ExtraDataFormat; extraData: Hex }) | undefined;

export function keysOn(curve: Curve, privateKeys: readonly Uint8Array[]): Keys {
  const { privateKeyToAddress, signHash } = ECDSA[curve];
  return new Map(
    privateKeys.flatMap((key) => {
      const address = privateKeyToAddress(key);
      return address ? [[address, (hash: Uint8Array) => signHash(hash, key)] as const] : [];
    }),
  );
}

/** The form whose hash is the block's. It is made of `bare` itself, because a copy costs as much as the hash. */
export function headerForHash(format: ExtraDataFormat, block: Block, bare: BareHeader, keys: Keys): Header {
  if (format === "ibft1") return ibft1Header(block, bare, keys, []);
  const { validators, extras, vote } = block;
  if (
    vote ||
    lastHashed?.validators !== validators ||
    lastHashed.extras !== extras ||
    lastHashed.format !== format
  ) {
    const extraData = extraDataForBlockHash(format, extraDataOf(block));
    if (vote) return Object.assign(bare, { extraData });
    lastHashed = { validators, extras, format, extraData };
  }
  return Object.assign(bare, { extraData: lastHashed.extraData });
}

/** The form that nodes serve, with a commit seal from each signer whose key is known. */
export function sealedHeader(format: ExtraDataFormat, block: Block, bare: BareHeader, keys: Keys): Header {
  const seal = (hash: Uint8Array): Hex[] =>
    block.signers.flatMap((signer) => keys.get(signer) ?? []).map((sign) => bytesToHex(sign(hash)));
  if (format === "ibft1") {
    const hash = keccak256(encodeHeader(ibft1Header(block, bare, keys, [])));
    return ibft1Header(block, bare, keys, seal(keccak256(Uint8Array.of(...hash, IBFT1_COMMIT_CODE))));
  }
  const extra = extraDataOf(block);
  const seals = seal(keccak256(encodeHeader({ ...bare, extraData: extraDataForSealHash(format, extra) })));
  return { ...bare, extraData: encodeExtraData(format, { ...extra, seals }) };
}

function extraDataOf({ validators, round, vote, extras }: Block): BftExtraData {
  const listed = validators.isFromContract ? [] : validators.members;
  return { vanity: extras.vanity, validators: listed, vote, round, seals: [] };
}

/** The vote is in the coinbase and the nonce. The hash covers the proposer's own seal, so it needs that key to be real. */
function ibft1Header(block: Block, bare: BareHeader, keys: Keys, seals: readonly Hex[]): Header {
  const { vanity, validators, vote } = extraDataOf(block);
  const voted = {
    ...bare,
    coinbase: vote?.address ?? ZERO_ADDRESS,
    nonce: vote?.add ? IBFT1_ADD_NONCE : bare.nonce,
  } as const;
  const withSeals = (proposerSeal: Hex, commitSeals: readonly Hex[]): Header => ({
    ...voted,
    extraData: encodeAnyExtraData({ format: "ibft1", vanity, validators, proposerSeal, seals: commitSeals }),
  });
  const sign = keys.get(block.coinbase);
  const proposerSeal = sign
    ? bytesToHex(sign(keccak256(keccak256(encodeHeader(withSeals("0x", []))))))
    : "0x";
  return withSeals(proposerSeal, seals);
}
