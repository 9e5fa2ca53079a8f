import { TypedDataEncoder } from "ethers/hash";

import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { TypedData } from "../write/signer";

/** One call by a PolicyOwner. */
export interface OwnerCall {
  readonly target: Address;
  /** In wei. */
  readonly value: bigint;
  readonly data: Hex;
}

/** What members approve, as the contract's `Action`. A batch is a call of the PolicyOwner's own `runBatch`. */
export interface Action extends OwnerCall {
  readonly nonce: bigint;
  /** The last second in which it may run, since 1970. */
  readonly expiry: number;
  readonly policyVersion: number;
}

export interface SignedApproval {
  readonly account: Address;
  readonly signature: Hex;
}

/** The proposer's own words. Nobody signs them, so what an action does is always decoded from the action. */
export interface ProposerWords {
  readonly title?: string | undefined;
  readonly reason?: string | undefined;
}

export interface Proposal extends ProposerWords {
  readonly chainId: bigint;
  /** The PolicyOwner's address. */
  readonly owner: Address;
  /** Binds it to one network among those with this chain id. Absent if the PolicyOwner has none. */
  readonly salt?: Hex | undefined;
  readonly action: Action;
  readonly signatures: readonly SignedApproval[];
}

const ACTION_FIELDS = [
  { name: "target", type: "address" },
  { name: "value", type: "uint256" },
  { name: "data", type: "bytes" },
  { name: "nonce", type: "uint256" },
  { name: "expiry", type: "uint64" },
  { name: "policyVersion", type: "uint64" },
];

/** What a member signs. */
export function typedDataOf({ chainId, owner, salt, action }: Proposal): TypedData {
  return {
    domain: { name: "PolicyOwner", version: "1", chainId, verifyingContract: owner, ...(salt && { salt }) },
    types: { Action: ACTION_FIELDS },
    message: { ...action },
  };
}

export function proposalId(proposal: Proposal): Hex {
  const { domain, types, message } = typedDataOf(proposal);
  return TypedDataEncoder.hash(domain, types, message) as Hex;
}

/** `proposal` with `approval` in place of any earlier one by that account. */
export function withSignature(proposal: Proposal, approval: SignedApproval): Proposal {
  const others = proposal.signatures.filter(({ account }) => account !== approval.account);
  const signatures = [...others, approval].sort((one, other) => (one.account < other.account ? -1 : 1));
  return { ...proposal, signatures };
}
