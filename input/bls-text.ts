/** BLS values as nodes write them in their configuration: `validator:public:bls12_381:<hex>`. */
import { InputError } from "../base/errors";
import type { Hex } from "../base/hex";
import { spreadsheetDamage } from "../base/spreadsheet";

export type BlsKind = "public" | "pop" | "secret";

export const BLS_BYTES: Readonly<Record<BlsKind, number>> = { public: 96, pop: 48, secret: 32 };

const NAMES: Readonly<Record<BlsKind, string>> = {
  public: "public key",
  pop: "proof of possession",
  secret: "secret key",
};
const TEXT_FORM = /^(?:validator:(public|pop|secret):bls12_381:)?(?:0x)?([0-9a-f]*)$/;

export function formatBls(kind: BlsKind, value: Hex): string {
  return `validator:${kind}:bls12_381:${value.slice(2)}`;
}

/**
 * Reads the text form, or bare hex with or without `0x`, in any letter case. It checks the form, not the point.
 * No error repeats any of `text`, which may be a secret in the wrong place.
 */
export function parseBls(kind: BlsKind, text: string): Hex {
  const spelling = text.trim().toLowerCase();
  if (kind !== "secret" && spelling.includes(":secret:")) {
    throw new InputError("BLS_SECRET_MISPLACED", {
      problem: `This is a secret key, where a ${NAMES[kind]} belongs`,
      fix: "Take it out, and replace the key if others could read it",
    });
  }

  const [, label = kind, digits] = TEXT_FORM.exec(spelling) ?? [];
  const length = 2 * BLS_BYTES[kind];
  if (label === kind && digits?.length === length) return `0x${digits}`;

  let found = "text of another form";
  if (label !== kind) found = `a ${NAMES[label as BlsKind]}`;
  else if (digits !== undefined) found = `${digits.length} digits`;
  const wayOut =
    spreadsheetDamage(text, NAMES[kind]) ??
    `Write ${length} hex digits, alone or after "${formatBls(kind, "0x")}"`;
  throw new InputError("BLS_TEXT_INVALID", {
    problem: `Expected a BLS ${NAMES[kind]}, but found ${found}`,
    fix: wayOut,
  });
}
