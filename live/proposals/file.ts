/** The file in which a proposal and its signatures travel between members. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { type Hex, isHex } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import { writeFileSafely } from "../../base/write-file";
import type { Cursor } from "../../input/document/cursor";
import { readDocument } from "../../input/document/read";
import { assertNoErrors } from "../../input/list/entry-checker";
import { addressField } from "../../input/list/fields";
import { parseWholeNumber } from "../../input/units";
import { type Proposal, proposalId } from "./proposal";

const FORMAT = "quorate-proposal";
const ADDRESS = addressField("address", /address/);
/** The last second that a `Date` can show. */
export const LATEST_EXPIRY = 8_640_000_000_000n;

export async function writeProposal(
  file: string,
  { title, reason, chainId, owner, salt, action, signatures }: Proposal,
  options?: { readonly overwrite?: boolean },
): Promise<void> {
  // The lowest version that holds it, so that members with an earlier release can still sign for an earlier contract.
  const version = (salt ?? title ?? reason) === undefined ? 1 : 2;
  const content = { format: FORMAT, version, title, reason, chainId, owner, salt, action, signatures };
  const text = JSON.stringify(
    content,
    (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value),
    2,
  );
  await writeFileSafely(file, `${text}\n`, options);
}

/** Reads one file, or several copies of the same proposal, whose signatures it joins. */
export async function readProposal(file: string, ...copies: readonly string[]): Promise<Proposal> {
  const proposal = await readOne(file);
  const signatures = [...proposal.signatures];
  for (const name of copies) {
    const copy = await readOne(name);
    if (proposalId(copy) !== proposalId(proposal)) {
      throw new InputError("PROPOSALS_DIFFER", {
        problem: `${name} holds another proposal than ${file}`,
        fix: "Give copies of one",
      });
    }
    signatures.push(...copy.signatures);
  }
  return { ...proposal, signatures };
}

function readOne(file: string): Promise<Proposal> {
  return readDocument(file, { maxBytes: INPUT_LIMITS.listBytes, isStrict: true }, (top, findings) =>
    proposalIn(top, file, findings),
  );
}

function proposalIn(top: Cursor, file: string, findings: readonly Finding[]): Proposal {
  if (top.child("format").value !== FORMAT) {
    throw new InputError("NOT_A_PROPOSAL", {
      problem: `${file} is not a proposal`,
      fix: "Give a file from quorate proposal create",
    });
  }
  top.checkVersion(2);
  assertNoErrors(findings);

  const keys = top.keys([
    "format",
    "version",
    "title",
    "reason",
    "chainId",
    "owner",
    "salt",
    "action",
    "signatures",
  ]);
  const action = keys.action.keys(["target", "value", "data", "nonce", "expiry", "policyVersion"]);
  const signatures = keys.signatures.isGiven ? keys.signatures.items("a list of signatures") : [];
  return {
    ...(keys.title.isGiven && { title: keys.title.text("a title") }),
    ...(keys.reason.isGiven && { reason: keys.reason.text("a reason") }),
    chainId: numberIn(keys.chainId),
    owner: addressIn(keys.owner),
    ...(keys.salt.isGiven && { salt: saltIn(keys.salt) }),
    action: {
      target: addressIn(action.target),
      value: numberIn(action.value),
      data: bytesIn(action.data),
      nonce: numberIn(action.nonce),
      expiry: Number(numberIn(action.expiry, LATEST_EXPIRY)),
      policyVersion: Number(numberIn(action.policyVersion, BigInt(Number.MAX_SAFE_INTEGER))),
    },
    signatures: signatures
      .map((entry) => entry.keys(["account", "signature"]))
      .map(({ account, signature }) => ({ account: addressIn(account), signature: bytesIn(signature) })),
  };
}

export function addressIn(entry: Cursor): Address {
  return entry.parsed("an address", ADDRESS.read) ?? "0x";
}

function numberIn(entry: Cursor, most = 2n ** 256n - 1n): bigint {
  const number = entry.parsed("a whole number", (text) => parseWholeNumber(text, "The number")) ?? 0n;
  if (number > most) entry.expected("a smaller number");
  return number;
}

function saltIn(entry: Cursor): Hex {
  const wanted = "0x and 64 hex digits";
  const text = entry.text(wanted)?.toLowerCase();
  if (isHex(text, 32)) return text;
  entry.expected(wanted);
  return "0x";
}

export function bytesIn(entry: Cursor): Hex {
  const wanted = "0x and pairs of hex digits";
  const text = entry.text(wanted)?.toLowerCase();
  if (isHex(text)) return text;
  entry.expected(wanted);
  return "0x";
}
