import { randomBytes } from "node:crypto";

import { publicKeyCreate } from "secp256k1";

import { type Address, publicKeyToAddress } from "../base/address";
import { InputError } from "../base/errors";
import { bytesToHex, type Hex, hexToBytes } from "../base/hex";
import { INPUT_LIMITS } from "../base/limits";
import { isPrivateKey, isPublicKey } from "../base/secp256k1";
import { readText } from "../input/read-text";

export interface PublicIdentity {
  /** 64 bytes. */
  readonly publicKey: Hex;
  readonly address: Address;
}

export interface KeyPair extends PublicIdentity {
  readonly privateKey: Hex;
}

export function generateKeyPair(): KeyPair {
  while (true) {
    const key = randomBytes(32);
    if (isPrivateKey(key)) return keyPairOf(key);
  }
}

/** Reads a key file as Besu writes them. No message has any of its text. */
export async function readKeyPair(file: string): Promise<KeyPair> {
  const { text } = await readText(file, INPUT_LIMITS.smallFileBytes);
  const key = hexToBytes(`0x${/^(?:0x)?([0-9a-f]{64})$/i.exec(text.trim())?.[1] ?? ""}`);
  if (isPrivateKey(key)) return keyPairOf(key);
  throw new InputError("BAD_PRIVATE_KEY", {
    problem: `${file} is not a private key`,
    fix: "It must hold one line of 64 hex digits",
  });
}

/** From 128 hex digits, with or without `0x` and `04` before them. */
export function parsePublicKey(text: string): PublicIdentity {
  const digits = /^(?:0x)?(?:04)?([0-9a-f]{128})$/i.exec(text)?.[1];
  const key = hexToBytes(`0x${digits ?? ""}`);
  if (isPublicKey(key)) return identityOf(key);
  if (/^(?:0x)?[0-9a-f]{64}$/i.test(text)) {
    const words = {
      problem: "A value of 64 hex digits may be a private key",
      fix: "Give the public key, of 128, and replace the key if others have seen this file",
    };
    throw new InputError("POSSIBLE_PRIVATE_KEY", words);
  }
  const fault =
    digits === undefined ? "is not 128 hex digits" : "is not a point on secp256k1, so a digit is wrong";
  throw new InputError("BAD_PUBLIC_KEY", {
    problem: `The public key ${fault}`,
    fix: "Copy it again from the node's key.pub",
  });
}

export function formatEnode(publicKey: Hex, host: string, port: number): string {
  return `enode://${publicKey.slice(2)}@${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function keyPairOf(key: Uint8Array): KeyPair {
  return { privateKey: bytesToHex(key), ...identityOf(publicKeyCreate(key, false).subarray(1)) };
}

export function identityOf(publicKey: Uint8Array): PublicIdentity {
  return { publicKey: bytesToHex(publicKey), address: publicKeyToAddress(publicKey) };
}
