/** The calls by which an owner makes one change: its edits, and the commit of exactly those. */
import { type Hex, hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { abiOf } from "../view";
import type { ConsortiumValidatorsState } from "./membership";

/** A function of ConsortiumValidators. An organisation's name is given as its word. */
export interface DraftCall {
  readonly name: string;
  readonly args: readonly unknown[];
}

export function encodeDraftCall({ name, args }: DraftCall): Hex {
  return abiOf("consortium").encodeFunctionData(name, args) as Hex;
}

/** What `draftHash()` is once the owner has made these calls: edits, `discardDraft` or `cancelCommit`. */
export function draftHashAfter(draftHash: Hex, calldata: readonly Hex[]): Hex {
  return calldata.reduce((hash, data) => keccak256Hex(hexToBytes(`${hash}${data.slice(2)}`)), draftHash);
}

/**
 * `edits` and their commit. A draft that is open is discarded first, so that nothing else comes in with them.
 * If a commit is pending, the calls succeed once it has taken effect.
 */
export function withCommit(
  { draftHash, pending }: Pick<ConsortiumValidatorsState, "draftHash" | "pending">,
  edits: readonly DraftCall[],
): DraftCall[] {
  const calls = [...(pending?.kind === "draft" ? [{ name: "discardDraft", args: [] }] : []), ...edits];
  return [...calls, { name: "commit", args: [draftHashAfter(draftHash, calls.map(encodeDraftCall))] }];
}
