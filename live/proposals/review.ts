/** Where a proposal stands on a running chain: what it does, who has approved, and whose approval is missing. */
import { type FunctionFragment, Interface } from "ethers/abi";
import { recoverAddress } from "ethers/transaction";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { applyChange } from "../../consensus/policy/change";
import { findAssignment } from "../../consensus/policy/evaluate";
import { decodeKind } from "../../consensus/policy/flat";
import {
  ACTION_KINDS,
  type ActionKind,
  type Consortium,
  type ConsortiumMember,
} from "../../consensus/policy/policy";
import { explainShortfall, type Shortfall } from "../../consensus/policy/shortfall";
import type { RpcClient } from "../rpc-client";
import { checkChainId } from "../write/writer";
import { assertRunsBatches, callsInBatch } from "./batch";
import { explainBatch, explainCall, type Meaning } from "./meaning";
import { OwnerView } from "./owner";
import { type OwnerCall, type Proposal, proposalId, type SignedApproval } from "./proposal";

export interface Approval extends SignedApproval {
  readonly member: ConsortiumMember | undefined;
  /** Only the first two count. */
  readonly status: "on-chain" | "signed" | "withdrawn" | "not-member" | "invalid";
}

export interface ReviewedCall extends OwnerCall {
  /** Whose rule it falls under. */
  readonly kind: ActionKind;
  readonly meaning: Meaning;
}

export interface ProposalReview {
  readonly id: Hex;
  readonly proposal: Proposal;
  readonly consortium: Consortium;
  /** The last of `kinds`. */
  readonly kind: ActionKind;
  /** The approvals must meet the rule of each. Only a batch has more than one. */
  readonly kinds: readonly ActionKind[];
  readonly meaning: Meaning;
  readonly isBatch: boolean;
  /** Those of a batch in their order, or else the action's one call. */
  readonly calls: readonly ReviewedCall[];
  /** "void" once a rule or a policy has changed. */
  readonly state: "pending" | "ready" | "executed" | "expired" | "void";
  readonly approvals: readonly Approval[];
  /** One of these two, by whether the approvals satisfy every rule. The assignment is for `kind`. */
  readonly assignment: readonly Address[] | undefined;
  readonly shortfall: Shortfall | undefined;
}

const ERC_1271 = new Interface(["function isValidSignature(bytes32, bytes) returns (bytes4)"]);
const ERC_1271_YES = "0x1626ba7e".padEnd(66, "0");
/** By the contract's `Stance`. */
const RECORDED = [undefined, "on-chain", "withdrawn"] as const;

/** @param functions For decoding a call to a contract that is not one of quorate's. */
export async function reviewProposal(
  rpc: RpcClient,
  proposal: Proposal,
  functions: readonly FunctionFragment[] = [],
): Promise<ProposalReview> {
  await checkChainId(rpc, proposal.chainId);
  const { action } = proposal;
  const id = proposalId(proposal);
  const owner = await OwnerView.open(rpc, proposal.owner);
  const [consortium, policyVersion, isExecuted, salt] = await Promise.all([
    owner.consortium(),
    owner.policyVersion(),
    owner.read<boolean>("isExecuted", id),
    owner.salt(),
  ]);
  if (salt !== proposal.salt) {
    throw new InputError("OWNER_MISMATCH", {
      problem: `The proposal was made for another network, which has the same chain id and a policy owner at ${proposal.owner} too`,
      fix: "Check the node, or create the proposal again on this network",
    });
  }
  const batch = callsInBatch(proposal);
  if (batch) assertRunsBatches(owner);
  const reviewCall = async ({ target, value, data }: OwnerCall): Promise<ReviewedCall> => {
    const meaning = await explainCall(rpc, owner.address, { target, value, data }, functions);
    return {
      target,
      value,
      data,
      meaning,
      kind: decodeKind(await owner.read<bigint>("kindOf", target, data)),
    };
  };
  const calls = await Promise.all((batch ?? [action]).map(reviewCall));
  const meaning = (batch ? undefined : calls[0]?.meaning) ?? explainBatch(calls);
  const kinds = ACTION_KINDS.filter((kind) => calls.some((call) => call.kind === kind));
  const kind = kinds.at(-1) ?? "policies";

  const approvals = await approvalsOf(proposal, owner, consortium);
  const approvers = approvals.filter(counts).map(({ account }) => account);
  const shortfall = shortfallOf(kinds, consortium, approvers);
  const assignment = shortfall ? undefined : findAssignment(consortium.rules[kind], consortium, approvers);

  let state: ProposalReview["state"] = assignment === undefined ? "pending" : "ready";
  // The next block is at least a second later.
  if (owner.timestamp >= action.expiry) state = "expired";
  if (policyVersion !== action.policyVersion) state = "void";
  if (isExecuted) state = "executed";
  const isBatch = batch !== undefined;
  return {
    id,
    proposal,
    consortium,
    kind,
    kinds,
    meaning,
    isBatch,
    calls,
    state,
    approvals,
    assignment,
    shortfall,
  };
}

/** What the approvers lack for all of these rules together. */
function shortfallOf(
  kinds: readonly ActionKind[],
  consortium: Consortium,
  approvers: readonly Address[],
): Shortfall | undefined {
  const unmet = kinds.flatMap((kind) => {
    const shortfall = explainShortfall(consortium.rules[kind], consortium, approvers);
    return shortfall ? { kind, shortfall } : [];
  });
  if (kinds.length === 1 || unmet.length === 0) return unmet[0]?.shortfall;
  const joined = (part: "candidates" | "sufficient"): ConsortiumMember[] => [
    ...new Set(unmet.flatMap(({ shortfall }) => shortfall[part])),
  ];
  return {
    summary: unmet.map(({ kind, shortfall }) => `for ${kind}, ${shortfall.summary}`).join("; and "),
    candidates: joined("candidates"),
    sufficient: joined("sufficient"),
  };
}

/** The consortium once the proposal has been executed. Nothing if that leaves it as it is. */
export function consortiumAfter({ consortium, calls }: ProposalReview): Consortium | undefined {
  const changes = calls.flatMap(({ meaning }) => meaning.change ?? []);
  return changes.length > 0 ? changes.reduce(applyChange, consortium) : undefined;
}

export function counts({ status }: Approval): boolean {
  return status === "on-chain" || status === "signed";
}

async function approvalsOf(
  proposal: Proposal,
  owner: OwnerView,
  { members }: Consortium,
): Promise<Approval[]> {
  const id = proposalId(proposal);
  const accounts = [...new Set([...members, ...proposal.signatures].map(({ account }) => account))];
  const stances = await owner.read<bigint[]>("stancesOf", id, accounts);
  const judge = async (account: Address, index: number): Promise<Approval[]> => {
    const member = members.find((each) => each.account === account);
    const recorded = member === undefined ? "not-member" : RECORDED[Number(stances[index])];
    if (recorded !== undefined) return [{ account, member, status: recorded, signature: "0x" }];
    const signed = proposal.signatures.filter((each) => each.account === account);
    for (const approval of signed) {
      if (await isValid(approval, id, owner)) return [{ ...approval, member, status: "signed" }];
    }
    return signed.slice(0, 1).map((approval) => ({ ...approval, member, status: "invalid" }));
  };
  return (await Promise.all(accounts.map(judge))).flat();
}

/** As the contract judges it: ECDSA in 65 bytes with a v of 27 or 28, or else ERC-1271. */
async function isValid({ account, signature }: SignedApproval, id: Hex, owner: OwnerView): Promise<boolean> {
  if (isHex(signature, 65) && /1[bc]$/.test(signature) && signerOf(id, signature) === account) return true;
  const call = {
    from: owner.address,
    to: account,
    data: ERC_1271.encodeFunctionData("isValidSignature", [id, signature]),
  };
  const answer = await owner.rpc.tryCall("eth_call", call, owner.block);
  return isHex(answer) && answer.startsWith(ERC_1271_YES);
}

export function signerOf(id: Hex, signature: Hex): string | undefined {
  try {
    return recoverAddress(id, signature).toLowerCase();
  } catch {
    return undefined;
  }
}
