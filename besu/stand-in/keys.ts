/** Throwaway keys that take the place of a chain's real ones, whose blocks and transactions would be valid on that chain. */
import { randomBytes } from "node:crypto";

import { publicKeyCreate } from "secp256k1";

import { type Address, publicKeyToAddress, ZERO_ADDRESS } from "../../base/address";
import type { Hex } from "../../base/hex";
import { isPrivateKey } from "../../base/secp256k1";

export interface StandInKey {
  readonly address: Address;
  readonly privateKey: Uint8Array;
  /** 64 bytes, x then y. */
  readonly publicKey: Uint8Array;
}

const ADDRESS_DIGITS = 40;
const WORD_DIGITS = 64;

export class StandIns {
  private readonly originals: ReadonlyMap<Address, Address>;

  /** @param keys By the address that each stands in for. */
  constructor(readonly keys: ReadonlyMap<Address, StandInKey>) {
    this.originals = new Map([...keys].map(([original, { address }]) => [address, original]));
  }

  /** New keys that sort as `addresses` do, so that the validators take their turns in the same order. */
  static for(addresses: Iterable<Address>): StandIns {
    // Nobody has the zero address's key, and that is part of what is being tried.
    const originals = [...new Set(addresses)].filter((address) => address !== ZERO_ADDRESS).sort();
    const keys = originals.map(randomKey).sort((a, b) => (a.address < b.address ? -1 : 1));
    return new StandIns(new Map(keys.map((key, rank) => [originals[rank] as Address, key])));
  }

  /** An address without a stand-in stays as it is. */
  readonly of = (original: Address): Address => this.keys.get(original)?.address ?? original;

  readonly originalOf = (address: Address): Address => this.originals.get(address) ?? address;

  /** Besu's words, with the user's own addresses in them. */
  restoreIn(text: string): string {
    return text.replace(/0x[\da-f]{40}\b/g, (address) => this.originalOf(address as Address));
  }

  /** Replaces the addresses wherever they stand in some bytes. One that looks like a number is left. */
  replaceIn(bytes: Hex): Hex {
    let replaced = bytes;
    for (const [original, { address }] of this.keys) {
      if (looksLikeNumber(original)) continue;
      for (
        let at = replaced.indexOf(original.slice(2));
        at >= 0;
        at = replaced.indexOf(original.slice(2), at + 1)
      ) {
        if (at % 2 === 0)
          replaced =
            `${replaced.slice(0, at)}${address.slice(2)}${replaced.slice(at + ADDRESS_DIGITS)}` as Hex;
      }
    }
    return replaced;
  }

  /** {@link replaceIn} for a word that is likely to be an address, and so is taken for one even if it is small. */
  replaceWord(word: Hex): Hex {
    const padding = "0".repeat(WORD_DIGITS - ADDRESS_DIGITS);
    const key = word.startsWith(`0x${padding}`) && this.keys.get(`0x${word.slice(-ADDRESS_DIGITS)}`);
    return key ? `0x${padding}${key.address.slice(2)}` : this.replaceIn(word);
  }

  replaceInCall(data: Hex): Hex {
    const [selector, rest] = [data.slice(0, 10), data.slice(10)];
    const words = rest.replace(/.{64}/g, (word) => this.replaceWord(`0x${word}`).slice(2));
    return this.replaceIn(`${selector}${words}` as Hex);
  }
}

/** Such as 0x00…04, which as a word is also the length of a list of four. */
function looksLikeNumber(address: Address): boolean {
  return BigInt(address) < 2n ** 64n;
}

export function randomKey(): StandInKey {
  const privateKey = randomBytes(32);
  if (!isPrivateKey(privateKey)) return randomKey();
  const publicKey = publicKeyCreate(privateKey, false).subarray(1);
  return { address: publicKeyToAddress(publicKey), privateKey, publicKey };
}
