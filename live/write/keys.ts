/** Private keys as people keep them. No message has any of a secret's text, nor a path that could be a misplaced one. */
import { InputError } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { type Hex, hexToBytes } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import type { OnProgress } from "../../base/progress";
import { readText } from "../../base/read-text";
import { isPrivateKey } from "../../base/secp256k1";
import { localSigner, type Signer } from "./signer";

const KEY_DIGITS = 64;
const PUBLIC_KEY_DIGITS = [66, 128, 130];
/** Anything shorter is taken for a word or a number. */
const HEX_RUN = /(?<![0-9a-z])(?:0x)?([0-9a-f]{32,})(?![0-9a-z])/g;

/**
 * The one key in `text`: bare or with `0x`, in quotes, after a name as in a `.env` file, or among comments.
 * @param subject What messages call the text.
 */
export function signerFromText(text: string, subject: string): Signer {
  const key = findKey(text, subject);
  if (isPrivateKey(key)) return localSigner(key);
  throw new InputError(
    "KEY_INVALID",
    `${subject} holds a number that is no secp256k1 key. Copy the key again.`,
  );
}

/** The 32 secret bytes in a key file, for whatever curve. */
export async function readKeyFile(file: string): Promise<Uint8Array> {
  return findKey(await readSecretFile(file, "key file"), `The key file ${file}`);
}

function findKey(text: string, subject: string): Uint8Array {
  const refuse = (fault: string): InputError => new InputError("KEY_INVALID", `${subject} ${fault}.`);
  if (/"ciphertext"/i.test(text)) throw refuse("is an encrypted keystore. Give it with --keystore");
  const live = text.replace(/\p{Cf}/gu, "").replace(/(^|\s)(#|\/\/).*/g, "");
  const runs = [...new Set([...live.toLowerCase().matchAll(HEX_RUN)].map(([, digits = ""]) => digits))];
  const [digits, rival] = runs.filter(({ length }) => length === KEY_DIGITS);
  if (rival !== undefined) throw refuse("holds more than one key. Keep only the sender's");
  if (digits === undefined) throw refuse(describeNonKey(live, runs));
  return hexToBytes(`0x${digits}`);
}

function describeNonKey(text: string, runs: readonly string[]): string {
  const wanted = `Give the private key, as ${KEY_DIGITS} hex digits`;
  const length = Math.max(0, ...runs.map((run) => run.length));
  if (text.trim() === "") return `is empty. ${wanted}`;
  if (length === 0) return `holds no key. ${wanted}`;
  if (length === 40) return `holds an address. ${wanted}`;
  if (PUBLIC_KEY_DIGITS.includes(length)) return `seems to hold a public key. ${wanted}`;
  return `holds ${length} hex digits. ${wanted}`;
}

export async function signerFromKeyFile(file: string): Promise<Signer> {
  return signerFromText(await readSecretFile(file, "key file"), `The key file ${file}`);
}

/**
 * Opens a version 3 keystore, as geth, Clef, ethers and Foundry write them.
 * @param askPassword Called only once the file is known to be a keystore.
 */
export async function signerFromKeystore(
  file: string,
  askPassword: () => Promise<string>,
  onProgress?: OnProgress,
): Promise<Signer> {
  const json = (await readSecretFile(file, "keystore")).trim();
  const { decryptKeystoreJson, isKeystoreJson } = await import("ethers/wallet");
  if (!isKeystoreJson(json)) {
    const message = `${file} is not a whole version 3 keystore. If it holds a bare key, give it with --key-file.`;
    throw new InputError("KEYSTORE_INVALID", message);
  }
  if (isTooCostly(json)) {
    const message = `The keystore ${file} asks for far more rounds than any wallet uses. Restore it from a backup.`;
    throw new InputError("KEYSTORE_INVALID", message);
  }
  const password = await askPassword();
  // geth takes a password's bytes as they are, and ethers normalises them.
  for (const spelling of new Set([password, password.normalize("NFKC")])) {
    try {
      const { privateKey } = await decryptKeystoreJson(json, Buffer.from(spelling), (share) =>
        onProgress?.(share, 1),
      );
      return localSigner(hexToBytes(privateKey as Hex));
    } catch (error) {
      // Never kept as a cause: ethers puts the values that it was given in its errors.
      if ((error as { argument?: unknown }).argument === "password") continue;
      throw new InputError("KEYSTORE_INVALID", `The keystore ${file} is damaged. Restore it from a backup.`);
    }
  }
  throw new InputError("PASSWORD_WRONG", `That password does not open ${file}. ${passwordAdvice(password)}.`);
}

/** A password is taken as it stands, so what its owner cannot see in it is worth a word. */
function passwordAdvice(password: string): string {
  if (password === "") return "It is empty: put it on the first line of its file, or type it";
  return password === password.trim()
    ? "Check both"
    : "It begins or ends with a space: check that this belongs to it";
}

/** A damaged count of rounds could keep a core busy for years. */
function isTooCostly(json: string): boolean {
  const parameter = (name: string): number =>
    Number(new RegExp(`"${name}"\\s*:\\s*"?([\\w.+]+)`, "i").exec(json)?.[1] ?? 1);
  return (
    Math.max(parameter("c"), parameter("n") * parameter("r") * parameter("p")) > INPUT_LIMITS.keystoreRounds
  );
}

/** The first line, with any spaces in it. */
export async function readPasswordFile(file: string): Promise<string> {
  return (await readSecretFile(file, "password file")).split(/[\r\n]/, 1)[0] ?? "";
}

async function readSecretFile(file: string, kind: string): Promise<string> {
  try {
    return (await readText(file, INPUT_LIMITS.smallFileBytes)).text;
  } catch (error) {
    const { cause } = error as Error;
    const reason = cause
      ? describeFileError(cause).replaceAll(`'${file}'`, "***")
      : "it is not a small text file. Check the path.";
    throw new InputError("FILE_UNREADABLE", `Cannot read the ${kind}: ${reason}`);
  }
}
