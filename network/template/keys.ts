/** A key variable's value: as much of a key as its binding gives. */
import path from "node:path";

import { type Address, checksumDoubt, parseAddress } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import type { Words } from "../../base/words";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject } from "../../input/json";
import { assertNotAKey } from "../describe/values";
import { parsePublicKey, readKeyPair } from "../keys";
import type { Binding } from "./bindings";
import type { Problems } from "./problems";

export interface BoundKey {
  readonly address: Address;
  readonly publicKey?: Hex | undefined;
  readonly privateKey?: Hex | undefined;
}

export const GENERATE = "generate";
export const KEY_FORMS = `an address, a public key, a key file or "${GENERATE}"`;

/** From an address or a public key. A private key is refused, and never repeated. */
export function parsePublicIdentity(text: string, doubt?: (code: Code, words: Words) => void): BoundKey {
  const address = parseAddress(assertNotAKey(text));
  const mistrust = checksumDoubt(text);
  if (mistrust) doubt?.("WRONG_CHECKSUM", mistrust);
  if (address !== undefined) return { address };
  if (/^(?:0x)?[0-9a-f]{100,}$/i.test(text)) return parsePublicKey(text);
  const words = {
    problem: "This is neither an address nor a public key",
    fix: "Give 0x and 40 hex digits, or 128 for a public key",
  };
  throw new InputError("INVALID_VARIABLE_TYPE", words);
}

/** Whether it is meant as an address or a key, however badly copied, and so is no path and no name. */
export function looksLikeHex(text: string): boolean {
  return /^0x[^./\\]*$|^[0-9a-f]{20,}$/i.test(text);
}

/** Resolves to "absent" if the binding names no key, and to nothing if it has been refused. */
export async function readKeyBinding(
  { entry, folder }: Binding,
  problems: Problems,
): Promise<BoundKey | typeof GENERATE | "absent" | undefined> {
  const plain = isJsonObject(entry.value) ? entry.child("value") : entry;
  const text = plain.isGiven && plain.value !== "" ? plain.text(KEY_FORMS) : "";
  if (text === undefined) return undefined;
  if (text === GENERATE || entry.child("generate").value === true) return GENERATE;
  if (looksLikeHex(text)) return plain.parsed(KEY_FORMS, parsePublicIdentity);

  const keyFile = text === "" ? entry.child("keyFile") : plain;
  if (!keyFile.isGiven) return readPublicKeyBinding(entry);
  const file = keyFile.parsed("a key file's path", assertNotAKey);
  if (file === undefined) return undefined;
  const located = path.isAbsolute(file) ? file : path.join(folder, file);
  return problems.attempt(() => readKeyPair(located), keyFile.place);
}

/** A template's own default can be only this: it may not name a file on the importer's machine. */
export function readPublicKeyBinding(entry: Cursor): BoundKey | "absent" | undefined {
  const places = [entry, entry.child("properties")].flatMap((each) =>
    ["publicKey", "ethereumAddress", "address"].map((key) => each.child(key)),
  );
  const given = (isJsonObject(entry.value) ? places : [entry]).filter((each) => each.isGiven);
  const keys = given.map((each) => each.parsed("an address or a public key", parsePublicIdentity));
  if (keys.length === 0) return "absent";
  if (keys.includes(undefined)) return undefined;
  if (new Set(keys.map((key) => key?.address)).size === 1)
    return keys.find((key) => key?.publicKey) ?? keys[0];
  entry.refuse("INVALID_VARIABLE_BINDING", {
    problem: "The address is not that of the public key",
    fix: "Keep the right one",
  });
  return undefined;
}
