/** Version 3 keystores, as geth, ethers and Foundry read them. */
import { createCipheriv, randomBytes, randomUUID, scrypt } from "node:crypto";

import { hexToBytes } from "../base/hex";
import { keccak256Hex } from "../base/keccak";
import type { OnProgress } from "../base/progress";
import type { KeyPair } from "./keys";

/** Each derivation takes 128 MiB. */
const KDF = { dklen: 32, n: 2 ** 17, r: 8, p: 1 };

/** A keystore's text for each key. Node's thread pool derives their keys side by side. */
export async function encryptKeys(
  keys: readonly KeyPair[],
  password: string,
  onProgress?: OnProgress,
): Promise<string[]> {
  let done = 0;
  return Promise.all(
    keys.map(async (key) => {
      const keystore = await encryptKey(key, password);
      onProgress?.(++done, keys.length);
      return keystore;
    }),
  );
}

async function encryptKey({ privateKey, address }: KeyPair, password: string): Promise<string> {
  const [salt, iv] = [randomBytes(32), randomBytes(16)];
  const derived = await new Promise<Buffer>((resolve, reject) => {
    const options = { N: KDF.n, r: KDF.r, p: KDF.p, maxmem: 256 * KDF.n * KDF.r };
    // Its own bytes, as geth and Foundry take it. ethers normalises text, so it must be given those bytes.
    scrypt(password, salt, KDF.dklen, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
  const cipher = createCipheriv("aes-128-ctr", derived.subarray(0, 16), iv);
  const ciphertext = Buffer.concat([cipher.update(hexToBytes(privateKey)), cipher.final()]);
  const crypto = {
    cipher: "aes-128-ctr",
    cipherparams: { iv: iv.toString("hex") },
    ciphertext: ciphertext.toString("hex"),
    kdf: "scrypt",
    kdfparams: { ...KDF, salt: salt.toString("hex") },
    mac: keccak256Hex(Buffer.concat([derived.subarray(16), ciphertext])).slice(2),
  };
  return `${JSON.stringify({ version: 3, id: randomUUID(), address: address.slice(2), crypto })}\n`;
}
