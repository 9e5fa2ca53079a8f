/** Private keys as people keep them. No message has any of a secret's text, nor a path that could be a misplaced one. */
import { InputError, isOutOfResources } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { type Hex, hexToBytes } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import type { OnProgress } from "../../base/progress";
import { isPrivateKey } from "../../base/secp256k1";
import { option } from "../../base/terms";
import { isJsonObject, JsonSyntaxError, type JsonValue, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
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
  throw new InputError("KEY_INVALID", {
    problem: `${subject} holds a number that is no secp256k1 key`,
    fix: "Copy the key again",
  });
}

/** The 32 secret bytes in a key file, for whatever curve. */
export async function readKeyFile(file: string): Promise<Uint8Array> {
  return findKey(await readSecretFile(file, "key file"), `The key file ${file}`);
}

function findKey(text: string, subject: string): Uint8Array {
  const refuse = (fault: string, fix: string): InputError =>
    new InputError("KEY_INVALID", { problem: `${subject} ${fault}`, fix });
  if (/"ciphertext"/i.test(text))
    throw refuse("is an encrypted keystore", `Give it with ${option("signerFromKeystore")}`);
  const live = text.replace(/\p{Cf}/gu, "").replace(/(^|\s)(#|\/\/).*/g, "");
  const runs = [...new Set([...live.toLowerCase().matchAll(HEX_RUN)].map(([, digits = ""]) => digits))];
  const [digits, rival] = runs.filter(({ length }) => length === KEY_DIGITS);
  if (rival !== undefined) throw refuse("holds more than one key", "Keep only the sender's");
  if (digits === undefined)
    throw refuse(describeNonKey(live, runs), `Give the private key, as ${KEY_DIGITS} hex digits`);
  return hexToBytes(`0x${digits}`);
}

function describeNonKey(text: string, runs: readonly string[]): string {
  const length = Math.max(0, ...runs.map((run) => run.length));
  if (text.trim() === "") return "is empty";
  if (length === 0) return "holds no key";
  if (length === 40) return "holds an address";
  if (PUBLIC_KEY_DIGITS.includes(length)) return "seems to hold a public key";
  return `holds ${length} hex digits`;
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
  const json = await readKeystore(file);
  const { decryptKeystoreJson } = await import("ethers/wallet");
  const password = await askPassword();
  // geth takes a password's bytes as they are, and ethers normalises them. An editor may have added a space.
  const spellings = [password, password.trim()].flatMap((each) => [each, each.normalize("NFKC")]);
  const attempts = [...new Set(spellings)].map((each) => Buffer.from(each));
  // geth does not decode a password file, so one in a Western code page gave it these bytes.
  if (/^(?=.*[\xa0-\xff])[ -\xff]*$/.test(password)) attempts.push(Buffer.from(password, "latin1"));
  for (const bytes of attempts) {
    try {
      const { privateKey } = await decryptKeystoreJson(json, bytes, (share) => onProgress?.(share, 1));
      return localSigner(hexToBytes(privateKey as Hex));
    } catch (error) {
      // Never kept as a cause: ethers puts the values that it was given in its errors.
      if ((error as { argument?: unknown }).argument === "password") continue;
      if (isOutOfResources(error)) throw error;
      throw new InputError("KEYSTORE_INVALID", {
        problem: `The keystore ${file} is damaged`,
        fix: "Restore it from a backup",
      });
    }
  }
  const wayOut =
    password === "" ? "It is empty: put it on the first line of its file, or type it" : "Check both";
  throw new InputError("PASSWORD_WRONG", { problem: `That password does not open ${file}`, fix: wayOut });
}

/** As strict JSON, for ethers. */
async function readKeystore(file: string): Promise<string> {
  const text = await readSecretFile(file, "keystore");
  const refuse = (fault: string, fix = "Restore it from a backup"): InputError =>
    new InputError("KEYSTORE_INVALID", { problem: `${file} ${fault}`, fix });
  if (text.trim() === "") throw refuse("is empty");
  let keystore: JsonValue = null;
  try {
    keystore = parseJson(text, { lenient: true });
  } catch (error) {
    // Only the place, since the reason quotes what stands there.
    if (error instanceof JsonSyntaxError && text.includes("{"))
      throw refuse(`is not valid JSON at line ${error.position.line}`);
  }
  if (numberAt(keystore, "version") !== 3)
    throw refuse(
      "is not a whole version 3 keystore",
      `If it holds a bare key, give it with ${option("signerFromKeyFile")}`,
    );
  // A damaged count could keep a core busy for years.
  const cost = (name: string): number => numberAt(keystore, "crypto", "kdfparams", name) || 1;
  if (Math.max(cost("c"), cost("n") * cost("r") * cost("p")) > INPUT_LIMITS.keystoreRounds)
    throw refuse("asks for far more rounds than any wallet uses");
  return JSON.stringify(keystore, (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value));
}

/** Wallets differ in the letter case of their keys. */
function numberAt(value: JsonValue | undefined, ...[key, ...rest]: string[]): number {
  if (key === undefined) return Number(value);
  const members = isJsonObject(value) ? Object.entries(value) : [];
  return numberAt(members.find(([name]) => name.toLowerCase() === key)?.[1], ...rest);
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
    throw new InputError("FILE_UNREADABLE", { problem: `Cannot read the ${kind}: ${reason}` });
  }
}
