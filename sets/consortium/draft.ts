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

/** Those whose calls go into the draft's hash. */
export const HASHED_FUNCTIONS: readonly string[] = [
  ...["addOrganisation", "setAdmin", "removeOrganisation", "setLimits"],
  ...["addNode", "activateNode", "deactivateNode", "retireNode", "retireStandby"],
  ...["discardDraft", "cancelCommit"],
];

export function encodeDraftCall({ name, args }: DraftCall): Hex {
  return abiOf("consortium").encodeFunctionData(name, args) as Hex;
}

/** What `draftHash()` is once the owner has made these calls, each to one of {@link HASHED_FUNCTIONS}. */
export function draftHashAfter(draftHash: Hex, calldata: readonly Hex[]): Hex {
  return calldata.reduce((hash, data) => keccak256Hex(hexToBytes(`${hash}${data.slice(2)}`)), draftHash);
}

/**
 * `edits` and their commit. A draft that is open is discarded first, so that nothing else comes in with them.
 * If a commit is pending, the calls succeed once it has taken effect.
 * @returns The calls, and the hash that the last of them commits.
 */
export function withCommit(
  start: Pick<ConsortiumValidatorsState, "draftHash" | "pending">,
  edits: readonly DraftCall[],
): { calls: DraftCall[]; draftHash: Hex } {
  const calls = [...(start.pending?.kind === "draft" ? [{ name: "discardDraft", args: [] }] : []), ...edits];
  const draftHash = draftHashAfter(start.draftHash, calls.map(encodeDraftCall));
  return { calls: [...calls, { name: "commit", args: [draftHash] }], draftHash };
}
